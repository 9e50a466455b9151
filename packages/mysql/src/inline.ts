import { type Parameter, QueryError, ValidationError } from '@athanor/core';

function literal(value: Parameter, backslashEscapes: boolean): string {
  if (value === null) return 'NULL';
  if (typeof value === 'string') {
    const quoted = value.replaceAll("'", "''");
    return `'${backslashEscapes ? quoted.replaceAll('\\', '\\\\') : quoted}'`;
  }
  if (value instanceof Uint8Array) return `X'${Buffer.from(value).toString('hex')}'`;
  if (typeof value !== 'number' || Number.isSafeInteger(value)) return String(value);
  if (!Number.isFinite(value)) throw new ValidationError(`MySQL cannot hold ${value}. Pass a finite number, or null.`);
  // Without an exponent the server would read a decimal, where a bound value is a double.
  return value.toExponential();
}

/** The index after the quoted text that starts at `start`. A doubled quote reads as two texts in a row. */
function skipQuoted(sql: string, start: number, backslashEscapes: boolean): number {
  const quote = sql[start];
  let at = start + 1;
  while (at < sql.length && sql[at] !== quote) at += backslashEscapes && quote !== '`' && sql[at] === '\\' ? 2 : 1;
  return at + 1;
}

function skipPast(sql: string, ending: string, from: number): number {
  const at = sql.indexOf(ending, from);
  return at < 0 ? sql.length : at + ending.length;
}

/** Writes parameters into SQL, for the text protocol. A `?` in a literal, a quoted name or a comment is left alone. */
export function inlineParameters(
  sql: string,
  parameters: readonly Parameter[],
  backslashEscapes: boolean,
  collationOf?: (value: Parameter) => string | undefined,
): string {
  // What `/*!` and `/*M!` enclose is code.
  const token = /[?'"`#]|--(?=\s)|\/\*(?!M?!)/g;
  let text = '';
  let copied = 0;
  let count = 0;
  for (let match = token.exec(sql); match; match = token.exec(sql)) {
    const { 0: found, index } = match;
    if (found === '?') {
      // The spaces keep a value from fusing with its neighbours, as in `LIMIT?` or `x?`.
      const value = parameters[count++] ?? null;
      const collation = collationOf?.(value);
      text += `${sql.slice(copied, index)} ${literal(value, backslashEscapes)} ${collation ? `COLLATE ${collation} ` : ''}`;
      copied = index + 1;
    } else if (found === '/*') {
      token.lastIndex = skipPast(sql, '*/', index + 2);
    } else if (found === '#' || found === '--') {
      token.lastIndex = skipPast(sql, '\n', index);
    } else {
      token.lastIndex = skipQuoted(sql, index, backslashEscapes);
    }
  }
  if (count !== parameters.length) {
    throw new QueryError(`The statement has ${count} placeholders and ${parameters.length} values. Give one for each.`);
  }
  return text + sql.slice(copied);
}
