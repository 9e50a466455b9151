import type { Dialect } from '@athanor/core';

const MAX_LENGTH = 4000;
const TOKEN = /"(?:[^"]|"")+"|`(?:[^`]|``)+`|[\w$\x80-\uffff]+|[().]/g;
const VERB = /^(?:select|insert|update|delete|merge|replace)$/i;
const BEFORE_TABLE = /^(?:from|into|update)$/i;

/** The index after the parenthesis that closes the one at `start`. */
function endOfGroup(tokens: readonly string[], start: number): number {
  let at = start;
  for (let depth = 0; at < tokens.length; ) {
    const token = tokens[at++];
    if (token === '(') depth++;
    else if (token === ')' && --depth === 0) break;
  }
  return at;
}

/** The table that a statement reads or writes. Subqueries are passed over, unless one stands in the table's place. */
function tableOf(tokens: readonly string[]): string | undefined {
  for (let at = 0; at < tokens.length; ) {
    const isSource = at === 0 || BEFORE_TABLE.test(tokens[at - 1]);
    if (tokens[at] === '(') {
      const end = endOfGroup(tokens, at);
      if (isSource) return tableOf(tokens.slice(at + 1, end - 1));
      at = end;
    } else if (isSource && at > 0 && !/^(?:distinct|for|key)$/i.test(tokens[at - 2] ?? '')) {
      return (tokens[at + 1] === '.' ? tokens[at + 2] : tokens[at])?.replace(/^["`]|["`]$/g, '');
    } else at++;
  }
  return undefined;
}

/** The verb and table of a statement, such as `SELECT users`. */
export function summaryOf(sanitized: string): string | undefined {
  let tokens: string[] = sanitized.match(TOKEN) ?? [];
  if (/^with$/i.test(tokens[0])) {
    let at = 0;
    while (at < tokens.length && !VERB.test(tokens[at])) at = tokens[at] === '(' ? endOfGroup(tokens, at) : at + 1;
    if (at < tokens.length) tokens = tokens.slice(at);
  }
  const verb = tokens.find((token) => token !== '(')?.toUpperCase();
  const table = tableOf(tokens);
  return verb && table ? `${verb} ${table}` : verb;
}

/** A statement, cut short and without the literals and comments that raw SQL may hold. */
export function sanitize(sql: string, dialect: Dialect): string {
  const text = dialect.maskLiterals(sql.slice(0, MAX_LENGTH));
  return sql.length > MAX_LENGTH ? `${text}…` : text;
}
