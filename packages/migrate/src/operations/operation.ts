import type { ObjectName } from '@athanor/core/internal';
import { labelOf } from '../reflect/snapshot.js';
import type {
  CheckSpec,
  ColumnChange,
  ColumnSpec,
  CopySpec,
  FillOptions,
  ForeignKeySpec,
  IndexOptions,
  IndexSpec,
  KeepOptions,
  KeySpec,
  Name,
  ObjectSpec,
  TableOptionsSpec,
  TableSpec,
  ViewSpec,
} from './specs.js';

/** The steps that change a schema. */
export interface SchemaSteps {
  createSchema(name: string): void;
  /** Drops a schema that is empty. On MySQL, where a schema is a whole database, it does nothing. */
  dropSchema(name: string): void;
  createTable(table: Name, definition: TableSpec): void;
  dropTable(table: Name): void;
  renameTable(table: Name, to: Name): void;
  /** Changes the table's comment and options. */
  alterTable(table: Name, change: { readonly from: TableOptionsSpec; readonly to: TableOptionsSpec }): void;
  addColumn(table: Name, column: ColumnSpec, options?: FillOptions): void;
  dropColumn(table: Name, column: string, options?: IndexOptions & KeepOptions): void;
  renameColumn(table: Name, column: string, to: string): void;
  /** Changes a column in place, keeping its values. */
  alterColumn(table: Name, column: string, change: ColumnChange): void;
  addPrimaryKey(table: Name, key: KeySpec, options?: IndexOptions): void;
  dropPrimaryKey(table: Name, key: KeySpec): void;
  /** PostgreSQL only. */
  renameConstraint(table: Name, name: string, to: string): void;
  addUnique(table: Name, key: KeySpec, options?: IndexOptions): void;
  dropUnique(table: Name, key: KeySpec): void;
  addForeignKey(table: Name, key: ForeignKeySpec, options?: IndexOptions): void;
  dropForeignKey(table: Name, key: KeySpec & Partial<ForeignKeySpec>): void;
  addCheck(table: Name, check: CheckSpec, options?: IndexOptions): void;
  dropCheck(table: Name, check: CheckSpec): void;
  createIndex(table: Name, index: IndexSpec, options?: IndexOptions): void;
  dropIndex(table: Name, index: IndexSpec, options?: IndexOptions): void;
  createView(view: Name, definition: ViewSpec): void;
  dropView(view: Name, options?: { readonly materialized?: boolean | undefined } & KeepOptions): void;
  /** PostgreSQL only. */
  createEnum(type: Name, values: readonly string[]): void;
  /** PostgreSQL only. It fails if a row holds a label that is taken away. */
  alterEnum(
    type: Name,
    change: { readonly from: readonly string[]; readonly to: readonly string[] },
    options?: IndexOptions,
  ): void;
  /** PostgreSQL only. */
  dropEnum(type: Name): void;
  /** PostgreSQL only. The rows that hold the label follow. */
  renameLabel(type: Name, label: string, to: string): void;
  /** Copies values from another table, as when a subclass moves into its parent's table or out of it. */
  copyRows(table: Name, copy: CopySpec): void;
  createObject(name: Name, object: ObjectSpec): void;
  alterObject(name: Name, object: ObjectSpec): void;
  dropObject(name: Name, object: ObjectSpec & KeepOptions): void;
}

export type StepKind = keyof SchemaSteps;

/** One call of a `SchemaSteps` method. */
export type Step = { [K in StepKind]: { readonly kind: K; readonly args: Parameters<SchemaSteps[K]> } }[StepKind];

/** A step that a diff found. */
export type Operation = Step & {
  /** Such as `add column users.age`. */
  readonly description: string;
  /** It can lose data. */
  readonly destructive: boolean;
  /** The steps that undo it. */
  readonly undo: readonly Step[];
};

export function step<K extends StepKind>(kind: K, ...args: Parameters<SchemaSteps[K]>): Step {
  return { kind, args } as Step;
}

export function objectName(name: Name): ObjectName {
  return typeof name === 'string' ? { name, schema: undefined } : name;
}

export function toName({ name, schema }: ObjectName): Name {
  return schema === undefined ? name : { name, schema };
}

export function label(name: Name): string {
  return labelOf(objectName(name));
}

/** The name of the index, constraint or new column that a step is about. */
export const nameIn = ({ args }: Step): string | undefined => (args[1] as { name?: string } | undefined)?.name;

/** What a step does, in a few words. */
export function describeStep({ kind, args }: Step): string {
  const [subject, detail, to] = args;
  const action = kind.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  const table = label(subject);
  if (kind === 'renameTable') return `${action} ${table} to ${label(args[1])}`;
  if (kind === 'copyRows')
    return `copy ${args[1].columns.join(', ') || 'keys'} from ${label(args[1].from)} to ${table}`;
  if (kind === 'createObject' || kind === 'alterObject' || kind === 'dropObject') {
    const { kind: what, on } = args[1];
    return `${what === 'sql' ? action : action.replace('object', what)} ${table}${on ? ` on ${label(on)}` : ''}`;
  }
  if (kind === 'addColumn') return `${action} ${table}.${args[1].name}`;
  if (typeof detail === 'string') return `${action} ${table}.${detail}${typeof to === 'string' ? ` to ${to}` : ''}`;
  if (!/Key|Unique|Check|Index/.test(kind)) return `${action} ${table}`;
  const { name, columns, condition } = detail as Partial<KeySpec & CheckSpec>;
  return `${action} ${name ?? `(${columns?.join(', ') ?? condition})`} on ${table}`;
}
