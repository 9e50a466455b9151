import * as core from '@athanor/core';
import type { TableSchema } from '@athanor/core/internal';
import type { Connectable } from '../channel.js';
import type { Note } from '../reflect/snapshot.js';
import type { Blueprint } from './blueprint.js';
import { type ReflectOptions, survey } from './survey.js';
import { evaluate, type Scope } from './terms.js';

/** What a database holds. Outside the default schema, a name is `schema.table`. */
export interface Reflection {
  /** Tables and views that queries can use. */
  readonly tables: Record<string, core.Table>;
  /** The same as plain data, with types and expressions as the database spells them. */
  readonly definitions: Record<string, TableSchema>;
  /** Triggers, routines and other objects, for the option `objects` of a `Database`. */
  readonly objects: core.SchemaObject[];
  /** What the tables do not say, or what was left out. */
  readonly notes: readonly Note[];
}

export function buildTables(blueprints: readonly Blueprint[]): Map<string, core.Table> {
  const tables = new Map<string, core.Table>();
  const scope: Scope = { exports: core, table: (label) => tables.get(label) as core.Table };
  for (const { label, table, columns, constraints, settings } of blueprints) {
    const builders = evaluate(columns, scope) as core.ColumnBuilders;
    const declare = (own: Scope['own']) => evaluate(constraints, { ...scope, own }) as core.Constraint[];
    const built = table.view
      ? core.view(table.name, core.sql.raw(table.view.query), { ...settings, columns: builders })
      : core.table(table.name, builders, { ...settings, constraints: declare });
    tables.set(label, built);
  }
  return tables;
}

/**
 * Reads the tables, views and objects of a database.
 *
 * @example
 * const { tables } = await reflect(db);
 * await db.execute(select(tables.users));
 */
export async function reflect(db: Connectable, options: ReflectOptions = {}): Promise<Reflection> {
  const { blueprints, objects, notes } = await survey(db, options);
  const tables = buildTables(blueprints);
  const made = new Map<string, core.SchemaObject>();
  const scope: Scope = { exports: core, table: (label) => (tables.get(label) ?? made.get(label)) as core.Table };
  for (const { label, term } of objects) made.set(label, evaluate(term, scope) as core.SchemaObject);
  return {
    tables: Object.fromEntries(tables),
    objects: [...made.values()],
    definitions: Object.fromEntries(blueprints.map(({ label, table }) => [label, table])),
    notes,
  };
}
