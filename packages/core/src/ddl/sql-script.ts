import type { DialectName } from '../types/data-type.js';
import type { ObjectName } from './ddl-compiler.js';
import { keyword, type Token, textOf, tokenize } from './sql-tokens.js';

/** The kinds of object whose definition may hold statements of its own. */
const HAS_BODY = /^(FUNCTION|PROCEDURE|TRIGGER|EVENT)$/;

const KINDS =
  /^(TABLE|VIEW|INDEX|SEQUENCE|DOMAIN|TYPE|FUNCTION|PROCEDURE|AGGREGATE|TRIGGER|EVENT|POLICY|RULE|STATISTICS|COLLATION|EXTENSION|SCHEMA)$/;

/** What the start of a CREATE statement says. */
export interface Heading extends ObjectName {
  /** Such as `FUNCTION`. */
  readonly kind: string;
  /** The tokens of the name, with its schema. */
  readonly named: readonly Token[];
  /** The tokens after the name. */
  readonly rest: readonly Token[];
}

/** The name that starts at `tokens[at]`, as the database keeps it, and the tokens that spell it. */
export function readName(
  tokens: readonly Token[],
  at: number,
  dialect: DialectName,
): ObjectName & { readonly named: readonly Token[] } {
  const named = tokens.slice(at, at + (tokens[at + 1]?.text === '.' ? 3 : 1));
  const [name = '', , schema] = named
    .map(({ kind, value }) => (kind === 'word' && dialect === 'postgres' ? value.toLowerCase() : value))
    .reverse();
  return { name, schema, named };
}

/** Reads `CREATE OR REPLACE FUNCTION audit.touch(...) ...` as far as the name. Other statements have no heading. */
export function headingOf(sql: string, dialect: DialectName): Heading | undefined {
  const tokens = tokenize(sql, dialect);
  const kind = tokens.slice(0, 16).findIndex((token) => KINDS.test(keyword(token)));
  if (keyword(tokens[0]) !== 'CREATE' || kind < 0 || keyword(tokens[1]) === 'CAST') return undefined;
  let at = kind + 1;
  if (keyword(tokens[at]) === 'CONCURRENTLY') at++;
  if (keyword(tokens[at]) === 'IF') at += 3;
  const name = readName(tokens, at, dialect);
  return { ...name, kind: keyword(tokens[kind]), rest: tokens.slice(at + name.named.length) };
}

/** Whether the statement so far has opened a block that it has not closed, so that a semicolon does not end it. */
function isInBlock(tokens: readonly Token[], dialect: DialectName): boolean {
  const words = tokens.map(keyword);
  const kind = words.slice(0, 16).find((word) => KINDS.test(word)) ?? '';
  const isAnonymous = words[0] === 'BEGIN' && words[1] === 'NOT';
  if (!isAnonymous && !(words[0] === 'CREATE' && HAS_BODY.test(kind))) return false;
  const open: string[] = [];
  for (const [at, word] of words.entries()) {
    const before = words[at - 1] || tokens[at - 1]?.text;
    // In `NEW.end` the word is a column, and in `END IF` it closes.
    if (before === '.' || (before === 'END' && word !== 'END')) continue;
    // IF and REPEAT are also functions, which start no statement.
    const startsStatement =
      /^(;|:|BEGIN|ATOMIC|DO|LOOP|REPEAT|ROW)$/.test(before ?? '') ||
      (/^(THEN|ELSE)$/.test(before ?? '') && open.at(-1) !== 'expression');
    if (word === 'BEGIN' && (dialect !== 'postgres' || words[at + 1] === 'ATOMIC')) open.push('block');
    else if (word === 'CASE') open.push(startsStatement && dialect === 'mysql' ? 'block' : 'expression');
    else if (word === 'END') {
      const isColumn = open.at(-1) === 'block' && before !== ';' && before !== 'BEGIN' && words[at + 1] !== 'REPEAT';
      if (!isColumn) open.pop();
    } else if (dialect === 'mysql' && /^(IF|LOOP|WHILE|REPEAT|FOR)$/.test(word) && startsStatement) open.push('block');
  }
  return open.length > 0;
}

/** Cuts text at each `delimiter` that is outside strings, comments and the bodies of routines and triggers. */
function cut(text: string, delimiter: string, dialect: DialectName): string[] {
  if (delimiter !== ';') {
    const mark = delimiter.replace(/\W/g, '\\$&');
    const pieces = new RegExp(
      String.raw`'(?:[^'\\]|\\.)*'|"[^"]*"|\x60[^\x60]*\x60|(?:--|#)[^\n]*|/\*.*?\*/|(${mark})`,
      'gs',
    );
    const parts = text.replace(pieces, (all, found) => (found ? '\0' : all)).split('\0');
    return parts.map((part) => textOf(tokenize(part, dialect))).filter(Boolean);
  }
  const statements: Token[][] = [[]];
  for (const token of tokenize(text, dialect)) {
    const current = statements[statements.length - 1];
    if (token.text === ';' && !isInBlock(current, dialect)) statements.push([]);
    else current.push(token);
  }
  return statements.map(textOf).filter(Boolean);
}

/** The statements of a script. On MySQL it may change the `DELIMITER`, as the scripts of its client do. */
export function splitScript(script: string, dialect: DialectName): string[] {
  const [first, ...rest] = dialect === 'mysql' ? script.split(/^[ \t]*DELIMITER[ \t]+(\S+)[ \t\r]*$/im) : [script];
  const later = rest.flatMap((text, at) => (at % 2 === 1 ? cut(text, rest[at - 1], dialect) : []));
  return [...cut(first, ';', dialect), ...later];
}
