import { type DialectName, headingOf } from '@athanor/core/internal';
import { keyword, leaves, splitList, type Token, textOf, tokenize } from '../sql/tokens.js';

// SQLite and MySQL keep the body of a trigger or routine as it was written, and reword only its head.

/** The case of a word does not count, unless it is in double quotes, which on MySQL make a string. */
function spell(tokens: readonly Token[], dialect: DialectName): string {
  const one = (token: Token): string => {
    if (token.kind === 'group') return `(${spell(token.items, dialect)})`;
    const isString = token.kind === 'string' || (dialect === 'mysql' && token.text.startsWith('"'));
    return isString ? JSON.stringify(token.value) : token.value.toLowerCase();
  };
  return tokens.map(one).join(' ');
}

const SYNONYMS: [RegExp, string][] = [
  [/\binteger\b/g, 'int'],
  [/\bbool(ean)?\b/g, 'tinyint'],
  [/\b(numeric|dec|fixed)\b/g, 'decimal'],
  [/\bdecimal\b(?! \()/g, 'decimal (10 , 0)'],
  [/\bdecimal \((\d+)\)/g, 'decimal ($1 , 0)'],
  [/\b(real|double precision)\b/g, 'double'],
  [/\bchar\b(?! \()/g, 'char (1)'],
  [/\bjson\b/g, 'longtext'],
  [/\b(\w*int|year) \(\d+\)/g, '$1'],
  [/ (charset|character set|collate) \w+/g, ''],
];

const typeOf = (tokens: readonly Token[]): string =>
  SYNONYMS.reduce((text, [pattern, name]) => text.replace(pattern, name), spell(tokens, 'mysql'));

const TRAIT =
  /^(language sql|(not )?deterministic|contains sql|no sql|(reads|modifies) sql data|sql security \w+|comment "(?:[^"\\]|\\.)*")/;
const USUAL = ['language sql', 'not deterministic', 'contains sql', 'sql security definer'];
const OF_TYPE = /^(UNSIGNED|SIGNED|ZEROFILL|PRECISION|BINARY|CHARSET|CHARACTER|COLLATE)$/;

function mysqlRoutine([parameters, ...rest]: readonly Token[]): string[] {
  let end = keyword(rest[0]) === 'RETURNS' ? 2 : 0;
  while (end > 0 && (rest[end]?.kind === 'group' || OF_TYPE.test(keyword(rest[end])))) {
    end += { CHARSET: 2, COLLATE: 2, CHARACTER: 3 }[keyword(rest[end])] ?? 1;
  }
  let body = spell(rest.slice(end), 'mysql');
  const traits: string[] = [];
  for (let found = TRAIT.exec(body); found; found = TRAIT.exec(body)) {
    if (!USUAL.includes(found[0])) traits.push(found[0]);
    body = body.slice(found[0].length + 1);
  }
  const list = splitList(parameters?.items ?? []).map((tokens) => typeOf(tokens).replace(/^in /, ''));
  return [...list, typeOf(rest.slice(0, end)), ...traits.sort(), body];
}

function trigger(rest: readonly Token[], dialect: DialectName): string {
  const on = rest.findIndex((token) => keyword(token) === 'ON');
  const when = spell(rest.slice(0, on), dialect).replace(/^(?=insert|update|delete)/, 'before ');
  const what = spell(rest.slice(on + (rest[on + 2]?.text === '.' ? 4 : 2)), dialect);
  return `${when} ${what.replace(/^for each row ((follows|precedes) \S+ )?/, '')}`;
}

/** Text that is equal for two spellings of one CREATE statement. */
export function meaningOf(sql: string, dialect: DialectName): string {
  const heading = headingOf(sql, dialect);
  const tokens = heading?.rest ?? tokenize(sql, dialect);
  const rest = leaves(tokens).at(-1)?.text === ';' ? tokens.slice(0, -1) : tokens;
  if (dialect === 'postgres') return `${heading?.kind} ${textOf(rest)}`;
  if (heading?.kind === 'TRIGGER') return trigger(rest, dialect);
  const isRoutine = heading?.kind === 'FUNCTION' || heading?.kind === 'PROCEDURE';
  return JSON.stringify([heading?.kind, isRoutine ? mysqlRoutine(rest) : spell(rest, dialect)]);
}
