import {
  type DataType,
  type DialectName,
  formatDecimal,
  isNumberType,
  parseDecimal,
  rescale,
} from '@athanor/core/internal';
import { keyword, normalize, tokenize, unwrap } from './tokens.js';

/** The text of a default that is a plain string, number or truth value. A truth value is `1` or `0`. */
export function literalOf(sql: string, dialect: DialectName): string | undefined {
  const all = unwrap(tokenize(sql, dialect));
  const cast = all.findIndex((token) => token.text === ':');
  const isOneCast =
    cast > 0 && all.slice(cast + 2).every(({ kind, text }) => kind !== 'symbol' || '[].'.includes(text));
  const tokens = isOneCast ? all.slice(0, cast) : all;
  const [first, second] = tokens;
  if (tokens.length === 2 && /^[-+]$/.test(first.text) && second.kind === 'number') return first.text + second.text;
  if (tokens.length !== 1) return undefined;
  if (first.kind === 'string' || first.kind === 'number') return first.value;
  return { TRUE: '1', FALSE: '0' }[keyword(first)];
}

/** Whether two defaults are plainly the same value of this type. */
export function isSameLiteral(a: string, b: string, type: DataType, dialect: DialectName): boolean {
  const [x, y] = [literalOf(a, dialect), literalOf(b, dialect)];
  if (x === undefined || y === undefined) return false;
  const [m, n] = [parseDecimal(x), parseDecimal(y)];
  if (!m || !n || !isNumberType(type)) return x === y;
  const scale = Math.max(m.scale, n.scale);
  return formatDecimal(rescale(m, scale)) === formatDecimal(rescale(n, scale));
}

const NOW = [
  /^(current_timestamp|now|utc_timestamp|transaction_timestamp|statement_timestamp)( \(\d?\))?$/,
  /^datetime \("now"\)$/,
  /^date_trunc \("milliseconds"( : : text)? , statement_timestamp \(\)\)$/,
  /^replace \(strftime \("%Y-%m-%d %H:%M:%f" , "now"\) , "\.000" , ""\)$/,
];

/** Whether a default is one of the spellings of the current time. */
export function isNow(sql: string, dialect: DialectName): boolean {
  const spelled = normalize(sql, dialect);
  return NOW.some((pattern) => pattern.test(spelled));
}

/** Whether a default is the current time as `now()` spells it. SQLite's spellings all give the same text. */
export function isOwnNow(sql: string, dialect: DialectName): boolean {
  return (
    isNow(sql, dialect) && (dialect === 'sqlite' || /^\W*(utc_timestamp|date_trunc|statement_timestamp)/i.test(sql))
  );
}

/** MySQL's clause that sets a column to the time whenever its row changes. */
export const ON_UPDATE = /ON UPDATE \w+(\(\d?\))?/i;
