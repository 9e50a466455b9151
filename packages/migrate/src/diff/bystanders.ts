import type { Dialect, TableSchema } from '@athanor/core/internal';
import { labelOf, type Snapshot } from '../reflect/snapshot.js';
import { mentions } from '../sql/tokens.js';
import type { TableChanges } from './constraints.js';

/** Warnings about the triggers, and the views without a model, that the database would let these changes break. */
export function bystanders(
  changes: readonly TableChanges[],
  unknown: readonly TableSchema[],
  triggers: Snapshot['triggers'],
  { name: dialect }: Dialect,
): string[] {
  const triggersOn = (table: string): string[] =>
    triggers.filter(({ owner }) => labelOf(owner) === table).map(({ name }) => name);
  // SQLite rewrites them, or refuses the change.
  if (dialect === 'sqlite') return [];
  return changes.flatMap(({ before, after, columns }) => {
    const gone = before.columns
      .map(({ name }) => name)
      .filter(
        (name) => ![...columns.added, ...columns.kept.map((kept) => kept.after)].some((one) => one.name === name),
      );
    const isRenamed = labelOf(before) !== labelOf(after);
    const reads = ({ view }: TableSchema): boolean =>
      mentions(view?.query, before.name, dialect) &&
      (isRenamed || gone.some((name) => mentions(view?.query, name, dialect)));
    const suspects = [
      ...(gone.length > 0 ? triggersOn(labelOf(before)).map((name) => `trigger ${name}`) : []),
      ...(dialect === 'mysql' ? unknown.filter(reads).map((view) => `view ${labelOf(view)}`) : []),
    ];
    const names = [...(isRenamed ? [labelOf(before)] : []), ...gone.map((name) => `${labelOf(before)}.${name}`)];
    return suspects.map(
      (suspect) => `The ${suspect} is not rewritten. If it uses ${names.join(' or ')}, replace it with m.execute().`,
    );
  });
}
