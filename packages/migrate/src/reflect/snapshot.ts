import type {
  CheckSchema,
  ColumnSchema,
  Deferrable,
  ForeignKeySchema,
  IndexSchema,
  ObjectName,
  ReferentialAction,
  TableSchema,
} from '@athanor/core/internal';
import { type Clause, namesIn } from '../sql/table-text.js';
import { keyword, textOf } from '../sql/tokens.js';

/** The table that records which migrations have run. Reflection leaves it out. */
export const HISTORY_TABLE = 'athanor_migrations';

/** Something in the database that models cannot say, and what was done about it. */
export interface Note {
  /** The table or view that it concerns, as `tables` names it. */
  readonly table: string;
  readonly message: string;
}

/** An enum type of PostgreSQL. */
export interface EnumSchema extends ObjectName {
  readonly values: readonly string[];
}

/** What a database holds. What is in the default schema has no `schema`. */
export interface Snapshot {
  readonly defaultSchema: string;
  readonly schemas: readonly string[];
  /** The schemas that were read. */
  readonly read: string[];
  /** On PostgreSQL, the schema of each table that the search path finds after the default one. */
  readonly visible: Map<string, string>;
  readonly tables: TableSchema[];
  readonly enums: EnumSchema[];
  readonly triggers: { readonly name: string; readonly owner: ObjectName }[];
  readonly notes: Note[];
  /** Indexes and foreign keys that no model can declare. Models omit them, and a diff leaves them alone. */
  readonly unmapped: Set<IndexSchema | ForeignKeySchema>;
  /** Columns and checks that a table of PostgreSQL has from its parent. */
  readonly inherited: Set<ColumnSchema | CheckSchema>;
}

export function emptySnapshot(defaultSchema: string, schemas: readonly string[]): Snapshot {
  const lists = { read: [], tables: [], enums: [], triggers: [], notes: [] };
  return { defaultSchema, schemas, ...lists, visible: new Map(), unmapped: new Set(), inherited: new Set() };
}

/** `users`, or `audit.events` outside the default schema. */
export function labelOf({ name, schema }: ObjectName): string {
  return schema === undefined ? name : `${schema}.${name}`;
}

export function isSameName(a: ObjectName, b: ObjectName): boolean {
  return a.name === b.name && a.schema === b.schema;
}

export function addNote(snapshot: Snapshot, table: ObjectName, message: string): void {
  snapshot.notes.push({ table: labelOf(table), message });
}

export function addTrigger(snapshot: Snapshot, owner: ObjectName, name: string): void {
  snapshot.triggers.push({ name, owner });
}

/** A table with nothing in it, to be filled in. */
export function bareTable({ name, schema }: ObjectName): TableSchema {
  return { name, schema, columns: [], foreignKeys: [], uniques: [], indexes: [], checks: [] };
}

const ACTIONS: Record<string, ReferentialAction> = { CASCADE: 'cascade', 'SET NULL': 'setNull', RESTRICT: 'restrict' };

const DEFERRAL = /\s*(?<!NOT )\bDEFERRABLE(?: INITIALLY (DEFERRED|IMMEDIATE))?/i;

/** When a key is checked, by the clauses that end it, and those of them that say something else. */
export function deferralOf(extra = ''): { deferrable: Deferrable | undefined; rest: string } {
  const found = DEFERRAL.exec(extra);
  const deferrable = found ? (found[1]?.toUpperCase() === 'DEFERRED' ? 'deferred' : 'immediate') : undefined;
  return { deferrable, rest: extra.replace(DEFERRAL, '').trim() };
}

/** Reads a foreign key from its REFERENCES on. */
export function readReference({ name, tokens }: Pick<Clause, 'name' | 'tokens'>, columns: string[]): ForeignKeySchema {
  const rest = tokens.slice(tokens.findIndex((token) => keyword(token) === 'REFERENCES') + 1);
  const isQualified = rest[1]?.text === '.';
  const after = rest.slice(isQualified ? 3 : 1);
  const hasColumns = after[0]?.kind === 'group';
  const actions: Record<string, ReferentialAction | undefined> = {};
  const extra = textOf(after.slice(hasColumns ? 1 : 0))
    .replace(/\s+/g, ' ')
    .replace(/ON (DELETE|UPDATE) (CASCADE|SET NULL(?! \()|RESTRICT|NO ACTION)/gi, (_, event, action) => {
      actions[event.toUpperCase()] = ACTIONS[action.toUpperCase()];
      return '';
    })
    .trim();
  return {
    name,
    columns,
    target: { name: rest[isQualified ? 2 : 0].value, schema: isQualified ? rest[0].value : undefined },
    targetColumns: hasColumns ? namesIn(after) : [],
    onDelete: actions.DELETE,
    onUpdate: actions.UPDATE,
    extra: extra || undefined,
  };
}
