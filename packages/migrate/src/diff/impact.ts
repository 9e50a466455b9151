import { type DataType, type Dialect, isTextType } from '@athanor/core/internal';
import { addsInPlace } from '../edit/postgres-conversions.js';
import { label, type Step } from '../operations/operation.js';
import type { ColumnChange, ColumnSpec, FillOptions } from '../operations/specs.js';
import { readType } from '../reflect/types.js';
import { literalOf } from '../sql/literals.js';
import { isWidening } from './type-changes.js';

/** What a step does to an application that is running. */
export interface Impact {
  /** How it holds up the table's users for a time that grows with the table. */
  readonly blocks?: string | undefined;
  /** What of the application's previous version fails afterwards. */
  readonly breaks?: string | undefined;
  /** With `concurrently`, it holds up nobody. */
  readonly hasOnlineForm?: boolean | undefined;
  /** How to get there without downtime, where this step cannot. */
  readonly instead?: string | undefined;
}

const REWRITES = 'rewrites the table and blocks its writes meanwhile';
const SCANS = 'blocks writes while it reads the whole table';

const BY_COPY =
  'First deploy a new nullable column that the application writes too, and fill it in batches. Then deploy the version that reads it, and drop the old one.';
const IN_TWO: Readonly<Record<string, string>> = {
  renameColumn: `To rename only the attribute, keep the column with .named(). Otherwise: ${BY_COPY}`,
  renameTable:
    'First deploy a view of the new name over the table, and the version that uses it. Then drop the view and rename the table in one migration.',
  label:
    'First deploy a version that has both labels, and update the rows in batches. Then deploy the one without the old label.',
  required:
    'First deploy it as .nullable(), or with a constant .serverDefault(), and fill it in batches. Then make it required.',
  quiet: 'Deploy the other changes first. Then make this one by itself, without --online, at a quiet time.',
};

/** Defaults that give each row its own value, so that every row is written. */
const VOLATILE = /\b(nextval|random|rand|uuid\w*|gen_random_\w+|clock_timestamp|sysdate)\s*\(/i;

/** Whether a server changes only its catalog for this change of type. */
function isInPlace(from: DataType, to: DataType, { name }: Dialect): boolean {
  if (name === 'postgres') {
    if (from.kind === 'numeric' && to.kind === 'numeric')
      return isWidening(from, to) && (from.scale === to.scale || !!to.unsized);
    if (from.kind === 'timestamp' && to.kind === 'timestamp')
      return isWidening(from, to) && (from.zone ?? true) === (to.zone ?? true);
    return isTextType(from) && isTextType(to) && isWidening(from, to);
  }
  if (from.kind === 'enum' && to.kind === 'enum') return from.values.every((value, at) => to.values[at] === value);
  // Past 255 bytes, MySQL stores a length in two bytes rather than one.
  return (
    from.kind === 'string' && to.kind === 'string' && from.length <= to.length && from.length < 64 === to.length < 64
  );
}

function ofAlteredColumn({ from, to, using, labels, items }: ColumnChange, dialect: Dialect): Impact {
  if (labels) return { blocks: REWRITES, breaks: 'uses the old labels', instead: IN_TWO.label };
  const [a, b] = [from, to].map(({ type }) => readType(type, dialect.name));
  const isRetyped = from.type !== to.type;
  const isRequired = !!from.nullable && !to.nullable;
  const readsAlike =
    a.kind === b.kind || (isTextType(a) && isTextType(b)) || (/int/.test(a.kind) && /^(small)?int/.test(b.kind));
  const breaks =
    using !== undefined ||
    items !== undefined ||
    (isRetyped && !(readsAlike && isWidening(a, b)) && !(a.kind === 'integer' && b.kind === 'bigint'))
      ? 'reads and writes the old type'
      : isRequired || (from.default !== undefined && to.default === undefined && !to.nullable)
        ? 'may leave the column out, or write NULL to it'
        : undefined;
  const rewrites =
    (isRetyped && !isInPlace(a, b, dialect)) ||
    using !== undefined ||
    from.collation !== to.collation ||
    (dialect.name === 'mysql' && (!from.autoIncrement !== !to.autoIncrement || from.generated !== to.generated));
  if (rewrites) return { blocks: REWRITES, breaks, instead: BY_COPY };
  if (dialect.name === 'mysql')
    return { blocks: !from.nullable === !to.nullable ? undefined : 'rewrites the table', breaks, hasOnlineForm: true };
  return isRequired ? { blocks: SCANS, breaks, hasOnlineForm: true } : { breaks };
}

function ofNewColumn(column: ColumnSpec, { fill, numbered }: FillOptions, dialect: Dialect): Impact {
  const isStored = column.generated !== undefined && !column.virtual;
  const isComputed =
    VOLATILE.test(column.default ?? '') ||
    (fill !== undefined && literalOf(fill, dialect.name) === undefined && !/^X'/.test(fill));
  if (isStored || numbered || isComputed)
    return { blocks: REWRITES, instead: isStored ? IN_TWO.quiet : IN_TWO.required };
  if (column.nullable || column.default !== undefined || column.generated !== undefined)
    return { hasOnlineForm: dialect.name === 'mysql' };
  return { breaks: 'inserts rows without the column', instead: IN_TWO.required };
}

function onServer(one: Step, rest: readonly Step[], dialect: Dialect): Impact {
  const { kind, args } = one;
  const isPostgres = dialect.name === 'postgres';
  switch (kind) {
    case 'addColumn':
      return ofNewColumn(args[1], args[2] ?? {}, dialect);
    case 'alterColumn':
      return ofAlteredColumn(args[2], dialect);
    case 'createIndex': {
      const hasColumns =
        dialect.system === 'mariadb' &&
        (!!(args[1].unique && args[1].where) ||
          args[1].on.some((part) => typeof part !== 'string' && 'expression' in part));
      if (!isPostgres && (args[1].fullText || hasColumns)) return { blocks: SCANS, instead: IN_TWO.quiet };
      return { blocks: isPostgres ? SCANS : undefined, hasOnlineForm: true };
    }
    case 'addUnique':
      return { blocks: isPostgres ? SCANS : undefined, hasOnlineForm: true };
    case 'addPrimaryKey':
      return { blocks: isPostgres ? SCANS : 'rewrites the table', hasOnlineForm: true };
    case 'dropPrimaryKey':
      return { blocks: isPostgres ? undefined : REWRITES, instead: IN_TWO.quiet };
    case 'addForeignKey':
      return { blocks: isPostgres ? SCANS : REWRITES, hasOnlineForm: true };
    case 'addCheck':
      return isPostgres ? { blocks: SCANS, hasOnlineForm: true } : { blocks: REWRITES, instead: IN_TWO.quiet };
    case 'dropIndex':
      return { hasOnlineForm: isPostgres };
    case 'dropColumn':
      return { hasOnlineForm: !isPostgres };
    case 'alterTable': {
      const { from, to } = args[1];
      const rewrites = (['unlogged', 'engine', 'rowFormat', 'partitionBy'] as const).some(
        (key) => from[key] !== to[key],
      );
      return rewrites ? { blocks: REWRITES, instead: IN_TWO.quiet } : {};
    }
    case 'alterEnum': {
      const rewrites = 'rewrites the tables that use it and blocks their writes meanwhile';
      if (!addsInPlace(args[1], []))
        return { blocks: rewrites, instead: `Keep the labels that it has, in their order. Otherwise: ${BY_COPY}` };
      return { blocks: addsInPlace(args[1], rest) ? undefined : rewrites, hasOnlineForm: true };
    }
    case 'alterObject':
      return /\b(ATTACH PARTITION|ADD CONSTRAINT|SET NOT NULL)\b/.test(args[1].kind === 'routine' ? '' : args[1].sql)
        ? { blocks: SCANS, instead: IN_TWO.quiet }
        : {};
    case 'createObject':
      return args[1].kind === 'constraint' ? { blocks: SCANS, instead: IN_TWO.quiet } : {};
    case 'copyRows':
      return { blocks: 'locks the rows that it copies', breaks: 'keeps the values where they were', instead: BY_COPY };
    default:
      return {};
  }
}

/** SQLite has one writer, who waits for any step that reads a whole table. No step has another form. */
function onSqlite(one: Step, dialect: Dialect): Impact {
  const { kind, args } = one;
  const { breaks, instead } =
    kind === 'alterColumn' || kind === 'addColumn' || kind === 'copyRows' ? onServer(one, [], dialect) : ({} as Impact);
  const isSimple =
    kind === 'addColumn' &&
    !args[2] &&
    args[1].generated === undefined &&
    literalOf(args[1].default ?? '0', 'sqlite') !== undefined;
  const rebuilds =
    !isSimple && /^(add|alter(Table|Column)|copyRows|drop(Column|PrimaryKey|Unique|ForeignKey|Check))/.test(kind);
  return {
    blocks: kind === 'createIndex' ? SCANS : rebuilds ? REWRITES : undefined,
    breaks,
    instead: breaks && instead,
  };
}

/** What a step does to a table that is in use. `rest` has the steps after it. */
export function impactOf(one: Step, rest: readonly Step[], dialect: Dialect): Impact {
  const { kind, args } = one;
  const impact = dialect.name === 'sqlite' ? onSqlite(one, dialect) : onServer(one, rest, dialect);
  if (kind === 'renameColumn' || kind === 'renameTable') return { breaks: 'uses the old name', instead: IN_TWO[kind] };
  if (kind === 'renameLabel') return { breaks: 'uses the old label', instead: IN_TWO.label };
  const comesBack = rest.some(
    (other) =>
      label(other.args[0]) === label(args[0]) &&
      (kind === 'dropColumn'
        ? other.kind === 'addColumn' && other.args[1].name === args[1]
        : /^create(Table|View)/.test(other.kind)),
  );
  return /^drop(Column|Table|View)$/.test(kind) && !comesBack ? { ...impact, breaks: 'may still use it' } : impact;
}
