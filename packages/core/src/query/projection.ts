import type { Codec } from '../compiler/codec.js';
import { call, compare, constant, test } from '../nodes/build.js';
import type { Expr, JoinNode, OutputList, Source } from '../nodes/nodes.js';
import { columnsIn } from '../nodes/walk.js';
import { nestRow, valueOfParts } from '../schema/embedded-values.js';
import { types } from '../types/data-type.js';
import { NONE, setOwn } from '../util/values.js';
import { type Field, membersOf, namedOutputs, sourcesIn } from './selection.js';
import { columnsOf } from './sources.js';

/** Makes a result from a row of the driver. */
export type Reader = (row: unknown[]) => unknown;

/** Adds an output and gives its place in the row. */
export type AddOutput = (node: Expr, key?: string) => number;

/** What a selection needs to know of its query. */
export interface Surroundings {
  readonly joins?: readonly JoinNode[] | undefined;
  readonly groupBy?: readonly Expr[] | undefined;
}

/** The outputs of a selection, and how to read them back. */
export interface Projection {
  readonly outputs: OutputList;
  readonly read: Reader;
}

/** Expressions that have a value even when the row that they read is missing. */
const ALWAYS_THERE = /^(count|sum|avg|min|max|stringAgg|row_number|rank|dense_rank|lag|lead)$/;
const followsItsRow = (node: Expr): boolean =>
  node.kind === 'call'
    ? node.portable &&
      !ALWAYS_THERE.test(node.name) &&
      (node.name !== 'coalesce' || followsItsRow(node.args.at(-1) as Expr))
    : !['case', 'raw', 'logical', 'not', 'isNull', 'isNotNull', 'subquery', 'exists'].includes(node.kind) &&
      columnsIn(node).length > 0;

/** What makes the object that was read for a field hold its embedded values as objects, if it has any. */
function nesting(
  field: Field & { kind: 'source' | 'group' },
  unlistsHidden: boolean,
): ((read: Record<string, unknown>) => unknown) | undefined {
  if (field.kind === 'group') {
    const { embedded } = field;
    return embedded && ((parts) => valueOfParts(embedded, parts));
  }
  const shapes = new Map(
    membersOf(field).flatMap(([key, member]) =>
      member.kind === 'value' && member.embedded ? [[key, member.embedded] as const] : [],
    ),
  );
  return shapes.size > 0
    ? (row) => nestRow(row, (key) => shapes.get(key), { withClass: true, unlistsHidden })
    : undefined;
}

/** Plans a selection. `custom` may read a whole source in its own way, as the orm does for entities. */
export function project(
  selection: Field,
  { joins = NONE, groupBy }: Surroundings,
  codec: Codec,
  custom?: (source: Source, add: AddOutput) => Reader | undefined,
): Projection {
  const leaves: [string, Expr][] = [];
  const add: AddOutput = (node, key = '') => leaves.push([key, node]) - 1;
  const isOuter = (source: Source): boolean =>
    joins.some(({ join, source: joined }) => join === 'full' || (join === 'left' && joined.range === source.range));

  // A missing row is told from one whose selected values are all NULL by a column that a real row must have.
  function presence(source: Source, first: number): (row: unknown[]) => boolean {
    const own = leaves.slice(first).map(([, node]) => node);
    const isRequired = (node: Expr): boolean => node.kind === 'column' && node.definition?.nullable === false;
    const known = own.findIndex(isRequired);
    if (known >= 0) return (row) => row[first + known] !== null;
    const join = joins.find((each) => each.join === 'left' && each.source.range === source.range)?.on;
    const matched = (join?.kind === 'logical' && join.operator === 'and' ? join.terms : [join])
      .flatMap((term) => (term?.kind === 'compare' && term.operator !== 'distinct' ? [term.left, term.right] : []))
      .find((side) => side.kind === 'column' && side.range === source.range);
    const marker = columnsOf(source).find(([, node]) => isRequired(node))?.[1] ?? matched;
    if (!marker) return (row) => own.some((_, at) => row[first + at] !== null);
    const counted = compare('>', call('count', types.count, [marker]), constant(0, types.integer));
    const at = add(groupBy?.length ? counted : test('isNotNull', marker));
    const decode = codec.decoder(types.boolean);
    return (row) => decode(row[at]) as boolean;
  }

  function plan(field: Field, key: string, isRoot: boolean): Reader {
    if (field.kind === 'value') {
      const at = add(field.node, key);
      const decode = codec.decoder(field.node.type);
      return (row) => (row[at] === null ? null : decode(row[at]));
    }
    const own = field.kind === 'source' ? custom?.(field.source, add) : undefined;
    if (own) return own;
    const first = leaves.length;
    const members: (readonly [string, Reader])[] = [];
    const unlisted: typeof members = [];
    for (const [name, member] of membersOf(field)) {
      const list = member.kind === 'value' && member.unlisted ? unlisted : members;
      list.push([name, plan(member, isRoot ? name : `${key}_${name}`, false)]);
    }
    const readObject = (row: unknown[]): Record<string, unknown> => {
      const result = {};
      for (const [name, member] of members) setOwn(result, name, member(row));
      for (const [name, member] of unlisted)
        Object.defineProperty(result, name, { value: member(row), writable: true, configurable: true });
      return result;
    };
    const nest = nesting(field, unlisted.length > 0);
    const read: Reader = nest ? (row) => nest(readObject(row)) : readObject;
    const sources = isRoot ? NONE : sourcesIn(field);
    const isOneRow =
      sources.length === 1 && isOuter(sources[0]) && leaves.slice(first).every(([, node]) => followsItsRow(node));
    if (!isOneRow) return read;
    const isPresent = presence(sources[0], first);
    return (row) => (isPresent(row) ? read(row) : null);
  }

  const read = plan(selection, '', true);
  return { outputs: namedOutputs(leaves), read };
}
