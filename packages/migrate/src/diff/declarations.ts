import type { Dialect, ObjectName, ObjectSchema, TableSchema } from '@athanor/core/internal';
import { deferralOf, labelOf } from '../reflect/snapshot.js';
import { isSpecial } from './index-options.js';

/**
 * What the models of earlier migrations declared, where the database cannot tell: that a policy or a special index came
 * from a model, and so goes when the model drops it, and how SQLite stores a timestamp. Each migration exports what
 * it adds as `declared`, such as `{ 'tickets.own': 'policy', 'events.at': 'unix' }`.
 */
export class Declarations {
  readonly all: Readonly<Record<string, string>>;

  /** `files` has what each applied migration exports, oldest first. */
  constructor(files: readonly Readonly<Record<string, string>>[] = []) {
    this.all = Object.assign(Object.create(null), ...files);
  }

  get(table: ObjectName, name: string): string | undefined {
    return this.all[`${labelOf(table)}.${name}`];
  }

  /** Whether a model declared this index, key or policy. */
  has(table: ObjectName, name: string): boolean {
    return /^(index|key|policy|constraint)$/.test(this.get(table, name) ?? '');
  }

  /** Whether any policy or exclusion constraint was declared. */
  get hasObjects(): boolean {
    return Object.values(this.all).some((kind) => kind === 'policy' || kind === 'constraint');
  }

  /** What these models declare that is not known yet. */
  changesFor(
    tables: readonly TableSchema[],
    objects: readonly ObjectSchema[],
    dialect: Dialect,
  ): Record<string, string> {
    const changes: Record<string, string> = {};
    const note = (table: ObjectName, name: string, value: string): void => {
      if (this.get(table, name) !== value) changes[`${labelOf(table)}.${name}`] = value;
    };
    for (const table of tables.filter(({ view }) => !view)) {
      for (const index of table.indexes.filter(isSpecial)) note(table, index.name, 'index');
      for (const key of [...table.uniques, ...table.foreignKeys]) {
        if (key.nullsNotDistinct || deferralOf(key.extra).deferrable) note(table, key.name, 'key');
      }
      for (const { name, type, extra } of table.columns) {
        if (dialect.name === 'sqlite' && type.kind === 'timestamp') note(table, name, type.storage);
        if (extra !== undefined) note(table, name, 'onUpdate');
      }
    }
    for (const { kind, on, name } of objects)
      if (on && (kind === 'policy' || kind === 'constraint')) note(on, name, kind);
    return changes;
  }
}
