import type { DialectName } from '../types/data-type.js';

/** A piece of SQL text. A `group` is a pair of brackets with what they hold. */
export interface Token {
  readonly kind: 'word' | 'name' | 'string' | 'number' | 'symbol' | 'group';
  /** As written. */
  readonly text: string;
  /** A name or string without its quotes and escapes. */
  readonly value: string;
  readonly items: readonly Token[];
  readonly source: string;
  readonly start: number;
}

const pattern = (string: string, name: string, comment = String.raw`--[^\n]*`): RegExp =>
  new RegExp(
    String.raw`\s+|${comment}|(?<string>${string})|/\*.*?(?:\*/|$)|(?<name>"(?:[^"]|"")*"${name})|(?<number>0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?![\w$]))|(?<word>[\w$\u0080-\uffff]+)|(?<symbol>.)`,
    'gis',
  );

const PLAIN = "'(?:[^']|'')*'";
const ESCAPED = String.raw`'(?:[^'\\]|''|\\.)*'`;
const BACKTICKS = '|`(?:[^`]|``)*`';
const DOLLARS = String.raw`\$(?<tag>[a-z_]\w*|)\$.*?\$\k<tag>\$`;
const PATTERNS: Record<DialectName, RegExp> = {
  sqlite: pattern(PLAIN, String.raw`${BACKTICKS}|\[[^\]]*\]`),
  postgres: pattern(`E${ESCAPED}|${PLAIN}|${DOLLARS}`, ''),
  // To MySQL `1--2` is a sum, and a comment that starts with `/*!` is SQL.
  mysql: pattern(String.raw`${ESCAPED}|/\*M?!.*?\*/`, BACKTICKS, String.raw`(?:#|--(?=\s|$))[^\n]*`),
};

const ESCAPES: Record<string, string> = { 0: '\0', b: '\b', n: '\n', r: '\r', t: '\t', Z: '\x1a' };

function unquote(text: string, backslashes: boolean): string {
  if (text[0] === '$') return text.slice(text.indexOf('$', 1) + 1, -text.indexOf('$', 1) - 1);
  if (/^e/i.test(text)) return unquote(text.slice(1), true);
  const [mark, inner] = [text[0], text.slice(1, -1)];
  if (backslashes) return inner.replace(/''|\\(.)/gs, (_, next = "'") => ESCAPES[next] ?? next);
  return mark === '[' ? inner : inner.replaceAll(mark + mark, mark);
}

/** Splits SQL into tokens, without its comments. */
export function tokenize(source: string, dialect: DialectName): Token[] {
  const open: { start: number; outer: Token[] }[] = [];
  let tokens: Token[] = [];
  for (const { 0: text, index: start, groups = {} } of source.matchAll(PATTERNS[dialect])) {
    const kind = (['string', 'name', 'number', 'word', 'symbol'] as const).find((name) => groups[name] !== undefined);
    if (!kind) continue;
    const closed = text === ')' ? open.pop() : undefined;
    if (text === '(') {
      open.push({ start, outer: tokens });
      tokens = [];
    } else if (closed) {
      const whole = source.slice(closed.start, start + 1);
      closed.outer.push({ kind: 'group', text: whole, value: whole, items: tokens, source, start: closed.start });
      tokens = closed.outer;
    } else {
      const isQuoted = kind === 'string' || kind === 'name';
      const value = isQuoted ? unquote(text, kind === 'string' && dialect === 'mysql') : text;
      tokens.push({ kind, text, value, items: [], source, start });
    }
  }
  return [...open.flatMap(({ outer }) => outer), ...tokens];
}

/** A keyword in upper case, or else the empty string. */
export function keyword(token: Token | undefined): string {
  return token?.kind === 'word' ? token.text.toUpperCase() : '';
}

/** The text from the first of these tokens to the last. */
export function textOf(tokens: readonly Token[]): string {
  const last = tokens.at(-1);
  return last ? last.source.slice(tokens[0].start, last.start + last.text.length) : '';
}

/** The items of a list with commas. */
export function splitList(tokens: readonly Token[]): Token[][] {
  const items: Token[][] = [[]];
  for (const token of tokens) {
    if (token.text === ',') items.push([]);
    else items[items.length - 1].push(token);
  }
  return items.filter((item) => item.length > 0);
}

/** Without brackets around the whole. */
export function unwrap(tokens: readonly Token[]): readonly Token[] {
  return tokens.length === 1 && tokens[0].kind === 'group' ? unwrap(tokens[0].items) : tokens;
}

/** The first pair of brackets among these tokens, as what it holds. */
export function firstGroup(tokens: readonly Token[]): readonly Token[] {
  return tokens.find((token) => token.kind === 'group')?.items ?? [];
}

/** The tokens in order, without their brackets. */
export function leaves(tokens: readonly Token[]): Token[] {
  return tokens.flatMap((token) => (token.kind === 'group' ? leaves(token.items) : token));
}

/** Whether SQL uses this name, outside strings. */
export function mentions(sql: string | undefined, name: string, dialect: DialectName): boolean {
  const wanted = name.toLowerCase();
  return leaves(tokenize(sql ?? '', dialect)).some(
    ({ kind, value }) => (kind === 'word' || kind === 'name') && value.toLowerCase() === wanted,
  );
}

/** Equal for two spellings that differ only in spacing, comments, quotes, outer brackets and the case of names. */
export function normalize(sql: string, dialect: DialectName): string {
  const spell = (token: Token): string => {
    if (token.kind === 'group') return `(${token.items.map(spell).join(' ')})`;
    if (token.kind === 'string') return JSON.stringify(token.value);
    return token.kind === 'name' && dialect === 'postgres' ? token.value : token.value.toLowerCase();
  };
  return unwrap(tokenize(sql, dialect)).map(spell).join(' ');
}
