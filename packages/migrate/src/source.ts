// Prints JavaScript the way a person would lay it out. Every name and string goes through here, and so is escaped.

const WIDTH = 120;

/** Source text that is printed as it is. */
export class Code {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export const isIdentifier = (name: string): boolean => /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name);

const escapeUnprintable = (text: string): string =>
  text.replace(
    /(?![\n\t])[\p{Cc}\p{Cs}\u2028\u2029\ufeff]/gu,
    (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

export function template(text: string): string {
  return `\`${escapeUnprintable(text.replace(/[\\`]|\$(?=\{)/g, '\\$&'))}\``;
}

export function quoted(text: string): string {
  if (text.includes('\n') || (text.includes("'") && text.includes('"') && !text.includes('`'))) return template(text);
  const mark = text.includes("'") && !text.includes('"') ? '"' : "'";
  return mark + escapeUnprintable(text.replaceAll('\\', '\\\\').replaceAll(mark, `\\${mark}`)) + mark;
}

export function propertyKey(name: string): string {
  if (name === '__proto__' || name.includes('\n')) return `[${quoted(name)}]`;
  const text = isIdentifier(name) ? name : quoted(name);
  return text.startsWith('`') ? `[${text}]` : text;
}

/** `.name` or `['the name']`. */
export function member(name: string): string {
  return isIdentifier(name) ? `.${name}` : `[${quoted(name)}]`;
}

/** Text that is safe in a line comment. */
export function comment(text: string): string {
  return `// ${text.replace(/[\s\p{Cc}]+/gu, ' ')}`;
}

/** A value, on one line if that fits after `taken` characters. */
export function printValue(value: unknown, indent = '', taken = indent.length): string {
  if (value instanceof Code) return value.text;
  if (typeof value === 'string') return quoted(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (value instanceof Date) return `new Date(${quoted(value.toISOString())})`;
  if (typeof value !== 'object' || value === null) return String(value);
  const isList = Array.isArray(value);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  const print = (width: (head: string) => number): string[] =>
    entries.map(([key, item]) => {
      const head = isList ? '' : `${propertyKey(key)}: `;
      return head + printValue(item, `${indent}  `, width(head));
    });
  const items = print(() => Number.NEGATIVE_INFINITY).join(', ');
  const line = isList ? `[${items}]` : items === '' ? '{}' : `{ ${items} }`;
  const isTable = isList && value.length > 1 && value.every((item) => item?.type && item.name);
  if (!isTable && !line.includes('\n') && taken + line.length + 2 <= WIDTH) return line;
  const lines = print((head) => indent.length + 2 + head.length).map((item) => `${indent}  ${item},\n`);
  return `${isList ? '[' : '{'}\n${lines.join('')}${indent}${isList ? ']' : '}'}`;
}

/** A call, whose object and list arguments spread over lines when they must. */
export function printCall(callee: string, args: readonly unknown[], indent = ''): string {
  let text = `${callee}(`;
  for (const [at, value] of args.entries()) {
    const taken = text.includes('\n') ? text.length - text.lastIndexOf('\n') : indent.length + text.length;
    text += `${at > 0 ? ', ' : ''}${printValue(value, indent, taken + 2)}`;
  }
  return `${text})`;
}
