import { chunks, outputList, SOURCE, type Task } from '@athanor/core/internal';
import { channelFor, KEYS_PER_STATEMENT, keyCondition, type QueryExecutor, selectRows } from '../loading/executor.js';
import { cellValue } from '../loading/hydrator.js';
import { unfilteredView } from '../loading/related.js';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Link } from '../mapping/relationship.js';
import { tokenOf, type Values } from '../state/tokens.js';
import { reachedByDelete } from './referential-actions.js';
import { nodesOf } from './row-keys.js';

// ON DELETE CASCADE on a column of a joined subclass removes only that table's part of an entity, and the rest could
// then not be loaded. So those entities are deleted whole, before their parent is.

const cascades = ({ constraint }: Link): boolean => constraint?.onDelete === 'cascade';
const isInJoinedTable = ({ childColumns, child }: Link): boolean => childColumns[0].table !== child.parts[0].table;

/** The cascading foreign keys that point at a root class and that are, or lead on to, one in a joined table. */
export function linksToJoinedCascades(root: Mapper): Link[] {
  const leadsOn = (link: Link): boolean =>
    isInJoinedTable(link) ||
    [link.child, ...reachedByDelete(link.child)].some(({ linksIn }) =>
      linksIn.some((each) => cascades(each) && isInJoinedTable(each)),
    );
  return root.linksIn.filter((link) => cascades(link) && leadsOn(link));
}

/** The keys, and the values that others point at, of the rows whose `columns` hold one of `keys`. It locks those rows. */
function* lockRows(
  executor: QueryExecutor,
  mapper: Mapper,
  columns: readonly string[],
  keys: readonly (readonly unknown[])[],
): Task<Values[]> {
  const view = executor.unit.catalog.derive(unfilteredView, mapper);
  const channel = channelFor(executor, mapper);
  const referenced = [...layoutOf(mapper).referenced].filter((name) => mapper.members.has(name));
  const names = [...new Set([...mapper.keyNames, ...referenced])];
  const decoders = names.map((name) => channel.gateway.dialect.codec.decoder(mapper.attribute(name).type));
  const whole = keys.filter((key) => !key.includes(null) && !key.includes(undefined));
  const found: Values[] = [];
  for (const chunk of chunks(whole, KEYS_PER_STATEMENT)) {
    const where = [keyCondition(view.named(columns), chunk)];
    const outputs = outputList(view.named(names));
    const node = { kind: 'select', outputs, from: [view.source], where, lock: { wait: 'wait' } } as const;
    for (const row of yield* selectRows(executor, channel, node))
      found.push(Object.fromEntries(names.map((name, at) => [name, cellValue({ at, decode: decoders[at] }, row, 0)])));
  }
  return found;
}

const pick = (rows: readonly Values[], names: readonly string[]): unknown[][] =>
  rows.map((values) => names.map((name) => values[name]));

/** Those values for the rows with these keys. */
export const referencedValues = (executor: QueryExecutor, mapper: Mapper, keys: readonly Values[]): Task<Values[]> =>
  lockRows(executor, mapper, mapper.keyNames, pick(keys, mapper.keyNames));

/** Deletes the rows with these keys from every table of a hierarchy, the subclasses' first. */
export function* deleteFromAllTables(executor: QueryExecutor, mapper: Mapper, keys: readonly Values[]): Task {
  const { catalog, environment } = executor.unit;
  const channel = channelFor(executor, mapper);
  const family = catalog.familyOf(mapper).filter(({ root }) => root === mapper.root);
  for (const table of [...new Set(family.flatMap(({ parts }) => parts.map((part) => part.table)))].reverse()) {
    for (const chunk of chunks(keys, KEYS_PER_STATEMENT)) {
      const values = chunk.map((key) => table.primaryKey.map((column) => key[column.key]));
      const where = [keyCondition(nodesOf(table, table.primaryKey), values)];
      yield* channel.run(channel.gateway.bind({ kind: 'delete', target: table[SOURCE], where }, environment));
    }
  }
}

/** Deletes the joined entities that the deletion of these rows would cut in half. Call it before they are deleted. */
export function* deleteJoinedChildren(
  executor: QueryExecutor,
  root: Mapper,
  rows: readonly Values[],
  seen = new Map<Mapper, Set<unknown>>(),
): Task {
  const known = seen.get(root) ?? new Set();
  seen.set(root, known);
  for (const values of rows) known.add(tokenOf(root, root.keyNames, values));
  for (const link of executor.unit.catalog.derive(linksToJoinedCascades, root)) {
    const { child } = link;
    const holder = executor.unit.catalog.familyOf(child).find((each) => layoutOf(each).links.includes(link)) as Mapper;
    const found = yield* lockRows(executor, holder, link.childNames, pick(rows, link.parentNames));
    const children = found.filter((values) => !seen.get(child)?.has(tokenOf(child, child.keyNames, values)));
    if (children.length === 0) continue;
    yield* deleteJoinedChildren(executor, child, children, seen);
    if (isInJoinedTable(link)) yield* deleteFromAllTables(executor, child, children);
  }
}
