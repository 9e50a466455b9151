import { bodyUses, type Dependent, type Dialect, inDependencyOrder, type ObjectSchema } from '@athanor/core/internal';
import { type Operation, objectName, type Step } from '../operations/operation.js';

/** The operations that make or change one object, which stay together. */
export interface ObjectChange {
  readonly object: ObjectSchema;
  readonly operations: readonly Operation[];
}

const textsIn = (value: unknown): string[] =>
  typeof value === 'string' ? [value] : value instanceof Object ? Object.values(value).flatMap(textsIn) : [];

function dependent({ kind, args }: Operation): Dependent {
  const [{ name }, sql] = [objectName(args[0]), textsIn(args.slice(1))];
  if (kind === 'createEnum') return { kind: 'enum', name, sql: [] };
  if (kind === 'createView') return { kind: 'view', name, sql };
  if (kind === 'renameTable') return { kind: 'table', name: objectName(args[1]).name, sql: [] };
  if (kind !== 'createTable') return { kind: 'table', sql: kind.startsWith('drop') ? [] : sql };
  const parents = [...(args[1].foreignKeys ?? []).map(({ target }) => target), ...(args[1].options?.inherits ?? [])];
  return { kind: 'table', name, sql, needs: parents.map((parent) => objectName(parent).name) };
}

/** PostgreSQL looks for what a routine's body names as it makes it, unless it is told not to. */
function unchecked(step: Step): Step {
  if (step.kind !== 'createObject' && step.kind !== 'alterObject') return step;
  return { ...step, args: [step.args[0], { ...step.args[1], settings: { check_function_bodies: 'off' } }] };
}

/** Puts the work on each object among the operations on tables and views: after what it needs, and before what needs it. */
export function withObjects(
  operations: readonly Operation[],
  changes: readonly ObjectChange[],
  dialect: Dialect,
): Operation[] {
  if (changes.length === 0) return [...operations];
  const items = [
    ...operations.map((one) => ({ operations: [one], ...dependent(one) })),
    ...changes.map(({ object, operations }) => ({ operations, ...object, sql: [object.create] })),
  ];
  return inDependencyOrder(items, (item) => item, dialect.name).flatMap(({ kind, sql, operations }, at, all) => {
    if (kind !== 'routine' || dialect.name !== 'postgres') return operations;
    const later = all.slice(at + 1).flatMap((item) => item.operations.map(({ args }) => objectName(args[0]).name));
    // Going down, the old body comes back before the old columns do.
    const forward = bodyUses(sql[0], later)
      ? operations.map((one) => ({ ...one, ...unchecked(one) }) as Operation)
      : operations;
    return forward.map((one) => ({ ...one, undo: one.undo.map(unchecked) }));
  });
}
