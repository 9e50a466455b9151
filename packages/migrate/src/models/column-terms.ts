import {
  type CheckSchema,
  type ColumnSchema,
  type DataType,
  type Dialect,
  dataType,
  isIntegerType,
  isMisfit,
  shortName,
  storedTimeOf,
  type TableSchema,
  toStored,
} from '@athanor/core/internal';
import { isImplicitCounter } from '../reflect/sqlite.js';
import { isSameTypeName } from '../reflect/types.js';
import { isNow, isOwnNow, isSameLiteral, literalOf, ON_UPDATE } from '../sql/literals.js';
import { keyword, splitList, textOf, tokenize } from '../sql/tokens.js';
import { ownTypeTerm } from './own-types.js';
import { call, options, sqlTerm, type Term } from './terms.js';

const isLabel = (value: unknown): boolean => typeof value === 'number' || !String(value).endsWith(' ');

/** Whether a model has a type for this. */
export function isKnown(type: DataType): boolean {
  if (ownTypeTerm(type)) return true;
  if (type.kind === 'array') return isKnown(type.item);
  if (type.kind === 'enum') return type.values.length > 0 && type.values.every(isLabel);
  return type.kind === 'custom' ? !!type.declaration : type.kind !== 'unknown';
}

/** `place` is where the column is, which gives an enum type the name that need not be stated. */
export function typeTerm(type: DataType, sqlType: string, place?: { table: TableSchema; column: string }): Term {
  const own = ownTypeTerm(type);
  if (own) return own;
  if (!isKnown(type)) return call('t.custom', { sql: sqlType });
  if (type.declaration) {
    const [name, ...args] = type.declaration;
    return call(name, ...args.map((arg) => (typeof arg === 'object' ? typeTerm(arg as DataType, sqlType) : arg)));
  }
  switch (type.kind) {
    case 'bigint':
      return call('t.bigint', type.as === 'number' ? { as: 'number' } : undefined);
    case 'numeric':
      return type.unsized ? call('t.numeric') : call('t.numeric', type.precision, type.scale);
    case 'string':
    case 'binary':
      return call(`t.${type.kind}`, type.length);
    case 'time':
      return call('t.time', options(type.storage ? { storage: type.storage } : { precision: type.precision }));
    case 'date':
      return call('t.date', options({ storage: type.storage }));
    case 'timestamp': {
      const { precision, zone, storage } = type;
      const stated = Object.entries({ precision, zone, storage: storage === 'text' ? undefined : storage }).filter(
        ([, value]) => value !== undefined,
      );
      return call('t.timestamp', stated.length > 0 ? Object.fromEntries(stated) : undefined);
    }
    case 'array':
      return call('t.array', typeTerm(type.item, sqlType, place));
    case 'enum': {
      const { name, schema } = type;
      const isUsual =
        place && name === shortName(`${place.table.name}_${place.column}`) && schema === place.table.schema;
      return call('t.enum', type.values, isUsual ? undefined : options({ name, schema }));
    }
    default:
      return call(`t.${type.kind}`);
  }
}

/** The enum that a check makes of a column, where the database has no type for it. */
export function enumFromCheck(column: ColumnSchema, check: CheckSchema, dialect: Dialect): DataType | undefined {
  const list = /^(.+?) (?:IN ?\((.*)\)|= ANY \(ARRAY\[(.*)\]\))$/is.exec(check.condition);
  const subject = tokenize(list?.[1] ?? '', dialect.name);
  const isNumeric = column.type.kind === 'integer';
  const mayBe = isNumeric || (column.type.kind === 'text' && dialect.name === 'sqlite');
  if (!list || !mayBe || subject.length !== 1 || subject[0].value !== column.name) return undefined;
  if (check.name !== '' && !/_(enum|[\da-f]{8})$/.test(check.name)) return undefined;
  const items = splitList(tokenize(list[2] ?? list[3], dialect.name)).map(textOf);
  const texts = items.map((item) => literalOf(item, dialect.name));
  const isItem = (item: string, at: number): boolean =>
    texts[at] !== undefined && (isNumeric ? /^(-?[1-9]\d{0,8}|0)$|::integer$/.test(item) : item.startsWith("'"));
  if (!items.every(isItem) || new Set(texts).size < texts.length) return undefined;
  const values = texts.map((text) => (isNumeric ? Number(text) : String(text)));
  const type = dataType({ kind: 'enum', values, name: undefined, schema: undefined });
  return isKnown(type) ? type : undefined;
}

/** Whether source code can say all of a value. It cannot for a Date with microseconds, or a `JsonNumber`. */
function isPrintable(value: unknown): boolean {
  if (value instanceof Date) return !storedTimeOf(value);
  if (typeof value === 'number') return Number.isFinite(value);
  return (
    typeof value !== 'object' ||
    value === null ||
    (!(value instanceof Number) && Object.values(value).every(isPrintable))
  );
}

/** A default as a plain value if that means exactly the same, and else as SQL. */
function defaultOf(sql: string, type: DataType, { name, codec, ddl }: Dialect): unknown {
  if (type.kind === 'timestamp' && type.storage === 'text' && isOwnNow(sql, name)) return call('now');
  const text = literalOf(sql, name);
  if (text === undefined || !isKnown(type) || ownTypeTerm(type) || type.kind === 'binary') return sqlTerm(sql);
  try {
    const value = codec.decoder(type)(text);
    const isPlain = value !== null && isPrintable(value) && !isMisfit(toStored(type, value));
    if (isPlain && isSameLiteral(sql, ddl.literal(codec.encoder(type)(value)), type, name)) return value;
  } catch {
    // It is not a value of the type, which SQLite allows.
  }
  return sqlTerm(sql);
}

/** Says whether the database generates a key, where that is not what a model would assume. */
function withKey(term: Term, column: ColumnSchema, table: TableSchema, dialect: Dialect): Term {
  const key = table.primaryKey?.columns ?? [];
  if (!key.includes(column.name)) return column.nullable ? term.with('nullable') : term;
  const keyed = term.with('primaryKey');
  if (!isIntegerType(column.type)) return keyed;
  const isAssumed =
    key.length === 1 &&
    column.type.kind !== 'enum' &&
    column.default === undefined &&
    column.generated === undefined &&
    !table.sqlite?.withoutRowid &&
    !table.foreignKeys.some(({ columns }) => columns.includes(column.name));
  const isGenerated =
    column.autoIncrement ||
    (isAssumed && dialect.name === 'sqlite' && isImplicitCounter(table, column.name, column.sqlType ?? ''));
  if (isGenerated === isAssumed) return keyed;
  return isGenerated ? keyed.with('autoIncrement') : keyed.with('autoIncrement', false);
}

/** The collation that a column has of its own, unless an enum's labels are the reason for it. */
function collationOf({ type, collation }: ColumnSchema, dialect: Dialect): string | undefined {
  if (collation === undefined || (type.kind === 'enum' && collation.endsWith('_bin'))) return undefined;
  const tokens = tokenize(collation, dialect.name);
  return keyword(tokens.at(-2)) === 'COLLATE' ? tokens.at(-1)?.value : undefined;
}

/** A column's type, with all that it takes to make that very column again on this database. */
function exactTypeTerm(column: ColumnSchema, table: TableSchema, dialect: Dialect): Term {
  const { name, type, sqlType = '' } = column;
  let term = typeTerm(type, sqlType, { table, column: name });
  const usual = (): string => dialect.ddl.columnType({ ...column, sqlType: undefined }, table);
  const isNamedByLabels = type.kind === 'enum' && dialect.ddl.hasNativeEnum(type);
  if (isKnown(type) && sqlType !== '' && !isNamedByLabels && !isSameTypeName(sqlType, usual(), dialect.name))
    term = term.with('sqlType', { [dialect.name]: sqlType });
  const collation = collationOf(column, dialect);
  if (collation !== undefined) term = term.with('collate', { [dialect.name]: collation });
  return type.special ? term.with('allowSpecial') : term;
}

/** A column's declaration, apart from its constraints. */
export function columnBuilder(column: ColumnSchema, attribute: string, table: TableSchema, dialect: Dialect): Term {
  const { name, type, generated, comment } = column;
  let term = exactTypeTerm(column, table, dialect);
  if (attribute !== name) term = term.with('named', name);
  term = withKey(term, column, table, dialect);
  if (column.default !== undefined) term = term.with('serverDefault', defaultOf(column.default, type, dialect));
  // SQLite's own spelling of the time would stand among values of another, which no filter could then compare.
  if (type.kind === 'timestamp' && !/^(text|mixed)$/.test(type.storage) && isNow(column.default ?? '', dialect.name))
    term = term.with('default', call('now'));
  if (generated !== undefined) term = term.with('generated', sqlTerm(generated));
  const countsAlone = column.autoIncrement && !table.primaryKey?.columns.includes(name);
  const isTouched = ON_UPDATE.test(column.extra ?? '');
  if (isTouched && type.kind === 'timestamp') term = term.with('onUpdateNow');
  else if (countsAlone || isTouched) term = term.with('serverUpdated');
  return comment ? term.with('comment', comment) : term;
}

/** What a column has that its declaration does not say. */
export function columnNotes(column: ColumnSchema, table: TableSchema): string[] {
  const { name, type, sqlType, collation, extra, virtual, autoIncrement } = column;
  const unsaid = [
    /\bCOLLATE (\S+|"[^"]*")$/i.test(collation ?? '') && !collation?.includes('"."') ? undefined : collation,
    type.kind === 'timestamp' ? extra?.replace(ON_UPDATE, '').trim() : extra,
    virtual && 'VIRTUAL',
    autoIncrement && !table.primaryKey?.columns.includes(name) && 'a counter',
  ].filter(Boolean);
  return [
    ...(unsaid.length > 0 && !table.view ? [`The model does not say that ${name} is ${unsaid.join(', ')}.`] : []),
    ...(isKnown(type)
      ? []
      : [
          `${name} has ${sqlType ? `the type ${sqlType}, which Athanor does not know` : 'no type'}. Its values are given as the driver reads them.`,
        ]),
  ];
}
