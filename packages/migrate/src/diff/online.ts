import type { Dialect } from '@athanor/core/internal';
import { MigrationError } from '../errors.js';
import { label, nameIn, type Operation, type Step } from '../operations/operation.js';
import { type Impact, impactOf } from './impact.js';

/** The impact of each operation. One on a table that is new has none, as nobody uses that yet. */
function impacts(operations: readonly Operation[], dialect: Dialect): Impact[] {
  const made = new Set<string>();
  return operations.map((one, at) => {
    const { kind, args } = one;
    if (kind === 'createTable' || kind === 'createView') made.add(label(args[0]));
    const table = (kind === 'createObject' && args[1].on) || args[0];
    return kind !== 'copyRows' && made.has(label(table)) ? {} : impactOf(one, operations.slice(at + 1), dialect);
  });
}

const breaking = ({ description }: Operation, { breaks }: Impact): string =>
  `The step "${description}" breaks the previous version of the application, which ${breaks}.`;

/** A warning for each step that rewrites a table, blocks its writes, or breaks the version of the application that is running. */
export function downtimeWarnings(
  operations: readonly Operation[],
  objections: readonly string[],
  dialect: Dialect,
): string[] {
  return impacts(operations, dialect).flatMap((impact, at) => {
    const { blocks, breaks, hasOnlineForm } = impact;
    const one = operations[at];
    // A column whose rows refuse the step has a warning already, and the step must change before it runs.
    const column = `${one.description.replace(/^\w+ column /, '')} `;
    if (objections.some((objection) => objection.startsWith(column))) return [];
    const waits = blocks && !isConcurrent(one);
    return [
      ...(waits
        ? [
            `The step "${one.description}" ${blocks}.${hasOnlineForm ? ' --online writes a form that lets writes go on.' : ''}`,
          ]
        : []),
      ...(breaks ? [breaking(one, impact)] : []),
    ];
  });
}

export function isConcurrent({ args }: Step): boolean {
  return Boolean((args[2] as { concurrently?: boolean } | undefined)?.concurrently);
}

function concurrently<T extends Step>(one: T): T {
  return { ...one, args: [one.args[0], one.args[1], { ...(one.args[2] as object), concurrently: true }] };
}

/**
 * On PostgreSQL each concurrent step commits by itself. They go around the others, which so stay in one transaction, and
 * an index is dropped only once the one that follows it is there.
 */
function aroundTransaction(operations: readonly Operation[]): Operation[] {
  const touches = (one: Step, test: (other: Step) => boolean): boolean =>
    operations.some((other) => label(other.args[0]) === label(one.args[0]) && test(other));
  const place = (one: Operation): number => {
    if (one.kind === 'dropIndex' || one.kind === 'dropUnique') {
      const isInTheWay = touches(
        one,
        (other) =>
          other.kind === 'dropColumn' || (/^(createIndex|addUnique)/.test(other.kind) && nameIn(other) === nameIn(one)),
      );
      return !isInTheWay ? 4 : isConcurrent(one) ? 0 : 1;
    }
    if (!isConcurrent(one))
      return one.kind === 'addForeignKey' &&
        operations.some((other) => isConcurrent(other) && /^(createIndex|addUnique|addPrimaryKey)/.test(other.kind))
        ? 3
        : 1;
    return one.kind === 'alterEnum' ? 0 : one.kind === 'addCheck' ? 2 : 3;
  };
  return operations.toSorted((a, b) => place(a) - place(b));
}

/** The operations in the forms that let reads and writes go on. `divided` has the partitioned tables. */
export function onlineForms(
  operations: readonly Operation[],
  divided: readonly string[],
  dialect: Dialect,
): Operation[] {
  const all = impacts(operations, dialect);
  const refusals = operations.flatMap((one, at) => {
    const { blocks, breaks, instead, hasOnlineForm } = all[at];
    const { kind, args, description } = one;
    if (instead) {
      const harm =
        blocks && dialect.name !== 'sqlite'
          ? blocks
          : breaks
            ? `breaks the previous version, which ${breaks}`
            : 'leaves the table without a key for a time';
      return `  ${description}: it ${harm}. ${instead}`;
    }
    if (dialect.name !== 'postgres') return [];
    if (hasOnlineForm && divided.includes(label(args[0])) && /Index|Unique|Key/.test(kind) && blocks)
      return `  ${description}: PostgreSQL cannot do that concurrently on a partitioned table. First deploy it on each partition, with m.execute(). Then generate this step without --online.`;
    const isUnique = kind === 'dropUnique' || (kind === 'dropIndex' && args[1].unique);
    const isRemade =
      isUnique &&
      operations.some((other) => /^(createIndex|addUnique)/.test(other.kind) && nameIn(other) === nameIn(one));
    return isRemade
      ? `  ${description}: until it is made again, rows could repeat. Give the new one another name, so that it is built first.`
      : [];
  });
  if (refusals.length > 0) {
    throw new MigrationError(
      ['Nothing was written, because these steps cannot run online, and take two deployments:', ...refusals].join('\n'),
    );
  }
  const online = operations.map((one, at) => {
    if (!all[at].hasOnlineForm || (one.kind === 'dropIndex' && divided.includes(label(one.args[0])))) return one;
    const undo = one.undo.map((step) =>
      impactOf(step, [], dialect).hasOnlineForm && !divided.includes(label(step.args[0])) ? concurrently(step) : step,
    );
    return { ...concurrently(one), undo };
  });
  return dialect.name === 'postgres' ? aroundTransaction(online) : online;
}
