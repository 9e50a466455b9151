import { isUtf8 } from 'node:buffer';
import { type Dialect, isNumberType, isTextType, plainStatement } from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { MigrationError } from '../errors.js';
import { label, objectName, type Step } from '../operations/operation.js';
import type { ColumnChange } from '../operations/specs.js';
import { readType } from '../reflect/types.js';
import { isConvertible } from './conversions.js';
import type { Hazard } from './editor.js';
import { fitsItems, readItems } from './list-items.js';
import { traced } from './origins.js';

/** A hazard, or a query for values that only a program can judge, such as bytes that must be UTF-8. */
type Check = Hazard | { readonly values: string; readonly fits: (value: never) => boolean; readonly message: string };

const UUID = '^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$';
const PAGE = 200;

/** The form that text must have to become a type. MySQL would round it, or keep as much of it as fits the form. */
function formOf(from: string, to: string): string | undefined {
  const isJson = /^json/i.test(from);
  if (!isJson && !/^(\w*(char|text|binary|blob)|enum|set)/i.test(from)) return undefined;
  const forms: [RegExp, string][] = [
    [/^(dec|numeric|fixed)/i, '[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?'],
    [/^((tiny|small|medium|big)?int|bool)/i, '[-+]?[0-9]+([.]0*)?'],
    [/^time\b/i, '([0-9-]+[ T])?-?[0-9]+(:[0-9]+){0,2}([.][0-9]*)?'],
  ];
  const form = forms.find(([type]) => type.test(to))?.[1];
  return form && isJson ? `"?${form}"?` : form;
}

/** The values that a database would keep or change without a word, as conditions, with what to say about each. */
function* misfits(
  column: string,
  change: ColumnChange,
  { name: dialect, system, ddl }: Dialect,
): Generator<[string, string]> {
  const { from, to, fill } = change;
  if (from.nullable && !to.nullable && fill === undefined) {
    yield [
      `${column} IS NULL`,
      'is to be NOT NULL, but some rows hold NULL. Update them, or add fill: "<SQL value>" to its alterColumn step.',
    ];
  }
  if (from.type === to.type) return;
  const [was, type] = [readType(from.type, dialect), readType(to.type, dialect)];
  const refusal = `has values that cannot become ${to.type}. Update them first.`;
  if (!isConvertible(was, type, dialect)) {
    const how =
      dialect === 'mysql' ? 'add a column with a fill, and drop this one' : 'give the step using: "<SQL value>"';
    yield [
      `${column} IS NOT NULL`,
      `has values, and ${from.type} has no conversion to ${to.type}. To say what they become, ${how}.`,
    ];
    return;
  }
  if (was.kind === 'array' && type.kind === 'binary') yield [`cardinality(${column}) <> 1`, refusal];
  if (dialect === 'postgres' && was.kind === 'json' && type.kind === 'array') {
    const items = `jsonb_array_elements(${column}::jsonb) item`;
    const isLong = type.item.kind === 'string' ? ` OR char_length(item #>> '{}') > ${type.item.length}` : '';
    const isOdd = `jsonb_typeof(item) IN (${type.item.kind === 'json' ? "'null'" : "'null', 'array', 'object'"})${isLong}`;
    yield [
      `CASE WHEN jsonb_typeof(${column}::jsonb) = 'array' THEN EXISTS (SELECT FROM ${items} WHERE ${isOdd}) ELSE ${column} IS NOT NULL END`,
      refusal,
    ];
  }
  if (dialect === 'mysql') {
    const text = `CAST(${column} AS CHAR)`;
    // MySQL would take a number that is no label for the place of one, and fail halfway at a label that is no number.
    if (type.kind === 'enum') {
      const labels = type.values.map((value) => ddl.literal(String(value)));
      yield [`${text} COLLATE utf8mb4_bin NOT IN (${labels.join(', ')})`, refusal];
    }
    if (was.kind === 'enum' && isNumberType(type)) yield [`${text} NOT REGEXP '^-?[0-9]+([.][0-9]+)?$'`, refusal];
    const form = system === 'mysql' ? formOf(from.type, to.type) : undefined;
    if (form) yield [`${text} NOT REGEXP '^[[:space:]]*(${form})[[:space:]]*$'`, refusal];
    // MySQL would read '12' as twelve seconds.
    if (type.kind === 'time' && (isTextType(was) || was.kind === 'enum'))
      yield [`${text} NOT REGEXP ':|^[0-9]{6}'`, refusal];
    if (type.kind === 'uuid') yield [`${text} NOT REGEXP '${UUID}'`, refusal];
    if (type.kind === 'boolean' && !isNumberType(was)) yield [`${text} NOT IN ('0', '1')`, refusal];
  }
  if (type.kind === 'boolean' && isNumberType(was)) yield [`${column} NOT IN (0, 1)`, refusal];
  // SQLite's INTEGER has 64 bits, which is more than a float keeps.
  if (dialect === 'sqlite' && was.kind === 'integer' && type.kind === 'float') {
    yield [`typeof(${column}) = 'integer' AND CAST(${column} AS REAL) <> ${column} + 0`, refusal];
  }
  const isList = was.kind === 'array' && type.kind === 'array';
  const [a, b] = isList ? [was.item, type.item] : [was, type];
  if (b.kind === 'string' && (a.kind === 'text' || (a.kind === 'string' && a.length > b.length))) {
    const isLong = (value: string): string => `${dialect === 'sqlite' ? '' : 'char_'}length(${value}) > ${b.length}`;
    yield [
      isList ? `EXISTS (SELECT 1 FROM unnest(${column}) item WHERE ${isLong('item')})` : isLong(column),
      `is to hold ${b.length} characters, but some values are longer. Shorten them first.`,
    ];
  }
}

function* checks(steps: readonly Step[], dialect: Dialect): Generator<Check> {
  for (const { step, table: origin, stored } of traced(steps)) {
    const { kind, args } = step;
    if (!origin) continue;
    const name = label(args[0]);
    const table = (): string => dialect.ddl.name(objectName(origin));

    if (kind === 'addColumn') {
      const [, column, { fill, numbered } = {}] = args;
      const hasValue = (column.default ?? column.generated ?? fill) !== undefined || numbered || column.autoIncrement;
      if (column.nullable || hasValue) continue;
      yield {
        query: `SELECT 1 FROM ${table()}`,
        message:
          `${name}.${column.name} is NOT NULL and has no default, but the table has rows. Make it .nullable(), give it ` +
          `a constant .default() or a .serverDefault(), or add { fill: "<SQL value>" } to its addColumn step.`,
      };
    }
    const column = kind === 'alterColumn' ? stored(args[1]) : undefined;
    if (kind !== 'alterColumn' || column === undefined) continue;
    const { from, to, using, labels, items } = args[2];
    if (using !== undefined || labels !== undefined || to.generated !== undefined) continue;
    const [quoted, subject] = [dialect.quote(column), `${name}.${args[1]}`];
    for (const [condition, problem] of misfits(quoted, args[2], dialect)) {
      yield { query: `SELECT 1 FROM ${table()} WHERE ${condition}`, message: `${subject} ${problem}` };
    }
    const [was, type] = [from, to].map((one) => readType(one.type, dialect.name));
    if (
      dialect.name !== 'postgres' &&
      was.kind === 'binary' &&
      type.kind !== 'binary' &&
      isConvertible(was, type, dialect.name)
    ) {
      yield {
        values: `SELECT ${quoted} AS value FROM ${table()} WHERE ${dialect.name === 'sqlite' ? `typeof(${quoted}) = 'blob'` : `${quoted} IS NOT NULL`}`,
        fits: isUtf8,
        message: `${subject} has values that are not UTF-8 text. Update them first.`,
      };
    }
    if (items !== undefined) {
      yield {
        values: `SELECT CAST(${quoted} AS CHAR) AS value FROM ${table()} WHERE ${quoted} IS NOT NULL`,
        fits: fitsItems(readItems(items, dialect), dialect),
        message: `${subject} has values that are not lists of ${items}. Update them first.`,
      };
    }
  }
}

async function applies(check: Check, channel: Channel): Promise<boolean> {
  if ('query' in check) return (await channel.rows(`${check.query} LIMIT 1`)).length > 0;
  const cursor = await channel.connection.cursor(plainStatement(check.values, 'read').compiled.statement, []);
  try {
    for (;;) {
      const { rows } = await cursor.read(PAGE);
      if (rows.length === 0) return false;
      if (!rows.every(([value]) => check.fits(value as never))) return true;
    }
  } finally {
    await cursor.close();
  }
}

/** What a script is to look for before these steps. */
export function hazards(steps: readonly Step[], dialect: Dialect): Hazard[] {
  return [...checks(steps, dialect)].filter((check) => 'query' in check);
}

/**
 * What the rows would refuse, found before any of the steps runs. MySQL could not undo the earlier steps, and it
 * would put zeros in a new NOT NULL column without a word.
 */
export async function objections(steps: readonly Step[], channel: Channel): Promise<string[]> {
  const found: string[] = [];
  for (const check of checks(steps, channel.dialect)) {
    if (await applies(check, channel)) found.push(check.message);
  }
  return found;
}

/** Refuses steps that the rows do not allow. */
export async function preflight(steps: readonly Step[], channel: Channel): Promise<void> {
  const found = await objections(steps, channel);
  if (found.length > 0) throw new MigrationError(found.join('\n'));
}

/** Warnings of the changes of type that have no conversion. A column may be empty here, and not in production. */
export function unconvertible(steps: readonly Step[], { name: dialect }: Dialect): string[] {
  return steps.flatMap(({ kind, args }) => {
    if (kind !== 'alterColumn' || args[2].using !== undefined) return [];
    const { from, to } = args[2];
    if (isConvertible(readType(from.type, dialect), readType(to.type, dialect), dialect)) return [];
    return `${label(args[0])}.${args[1]}: ${from.type} has no conversion to ${to.type}, so the migration runs only where the column has no values.`;
  });
}
