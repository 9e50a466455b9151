import { NONE } from '@athanor/core/internal';
import type { Catalog } from '../mapping/catalog.js';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Link } from '../mapping/relationship.js';
import { meetsFixed } from '../state/foreign-keys.js';
import { tokenOf } from '../state/tokens.js';
import type { FlushPlan } from './plan.js';
import type { RowWrite } from './row-write.js';
import { updateAction } from './update-action.js';

// The order that foreign keys demand: a row comes after the one that it points at, and goes before it.

const reasons = new WeakMap<Link, string>();

function reasonOf(link: Link): string {
  if (!reasons.has(link)) reasons.set(link, `the foreign key ${link.child.name}.${link.childNames.join('+')}`);
  return reasons.get(link) as string;
}

const plannedToken = ({ state }: RowWrite, names: readonly string[]): unknown =>
  tokenOf(state.mapper, names, state.values);
const hasAll = ({ state }: RowWrite, names: readonly string[]): boolean =>
  names.every((name) => state.mapper.members.has(name));

/** Writes of a link's parents by the key that they bring or take away. It is built on first use. */
class KeyIndex {
  readonly #byRoot: ReadonlyMap<Mapper, readonly RowWrite[]>;
  readonly #tokenOf: (write: RowWrite, link: Link) => unknown;
  #indexes: Map<Link, Map<unknown, RowWrite>> | undefined;

  constructor(byRoot: ReadonlyMap<Mapper, readonly RowWrite[]>, tokenFor: (write: RowWrite, link: Link) => unknown) {
    this.#byRoot = byRoot;
    this.#tokenOf = tokenFor;
  }

  of(link: Link): ReadonlyMap<unknown, RowWrite> {
    this.#indexes ??= new Map();
    let index = this.#indexes.get(link);
    if (!index) {
      index = new Map();
      for (const write of this.#byRoot.get(link.parent) ?? NONE)
        if (hasAll(write, link.parentNames)) index.set(this.#tokenOf(write, link), write);
      index.delete(undefined);
      this.#indexes.set(link, index);
    }
    return index;
  }
}

const brings = (write: RowWrite, link: Link): boolean => write.kind === 'insert' || write.sets(link.parentNames);

const takesAway = ({ executor }: FlushPlan, write: RowWrite, link: Link): boolean =>
  write.kind === 'delete' || (write.sets(link.parentNames) && !updateAction(executor, link));

/** Whether the key points at a table of the same entity that is written after its own. */
function pointsAhead({ parts }: Mapper, { childColumns, constraint }: Link): boolean {
  const placeOf = (table: unknown): number => parts.findIndex((part) => part.table === table);
  return placeOf(constraint?.target) > placeOf(childColumns[0].table);
}

function needParent(write: RowWrite, link: Link, parent: RowWrite): void {
  const isKnown = plannedToken(write, link.childNames) !== undefined;
  const { mapper } = write.state;
  if (isKnown && parent === write && !pointsAhead(mapper, link)) return;
  const way = isKnown && !link.constraint ? 'drop' : link.nullable.length > 0 ? 'later' : undefined;
  const inline =
    isKnown &&
    write.kind === 'insert' &&
    parent.kind === 'insert' &&
    parent.state.mapper === mapper &&
    mapper.parts.length === 1;
  write.dependOn({ on: parent, way, names: link.nullable, reason: reasonOf(link), inline });
}

function needRelease(parent: RowWrite, link: Link, child: RowWrite): void {
  const isCarried =
    parent.kind === 'delete' &&
    (link.constraint?.onDelete === 'setNull' || (link.constraint?.onDelete === 'cascade' && child.kind === 'delete'));
  const way = link.nullable.length > 0 ? 'sooner' : isCarried ? 'drop' : undefined;
  // MySQL refuses to delete a row that points at itself.
  if (parent !== child || way === 'sooner')
    parent.dependOn({ on: child, way, names: link.nullable, reason: reasonOf(link), inline: false });
}

function needsOrder({ kind, dependencies, attributes, state }: RowWrite): boolean {
  if (kind === 'delete' || dependencies) return true;
  for (let at = 0; at < attributes.length; at++)
    if (layoutOf(state.mapper).referenced.has(attributes[at].name)) return true;
  return false;
}

/** Whether writing table after table, parents first, meets every dependency: nothing is deleted or rekeyed, and no link leads back. */
export function isOrderedByRank(catalog: Catalog, byRoot: ReadonlyMap<Mapper, readonly RowWrite[]>): boolean {
  for (const [root, writes] of byRoot) {
    for (const { parent } of root.linksOut)
      if (byRoot.has(parent) && catalog.rankOf(parent) >= catalog.rankOf(root)) return false;
    if (writes.some(needsOrder)) return false;
  }
  return true;
}

/** Adds the dependencies, unless `byRank`, and gives the writes that point at a new row by its key alone. */
export function addForeignKeyDependencies(
  plan: FlushPlan,
  byRoot: ReadonlyMap<Mapper, readonly RowWrite[]>,
  byRank: boolean,
): (readonly [RowWrite, Link])[] {
  const brought = new KeyIndex(byRoot, (write, link) =>
    brings(write, link) ? plannedToken(write, link.parentNames) : undefined,
  );
  const taken = new KeyIndex(byRoot, (write, link) =>
    takesAway(plan, write, link) ? write.heldToken(link.parentNames) : undefined,
  );
  const unlinked: (readonly [RowWrite, Link])[] = [];
  const addNeedsOf = (write: RowWrite): void => {
    const { links } = layoutOf(write.state.mapper);
    for (let at = 0; at < links.length; at++) {
      const link = links[at];
      if (!byRoot.has(link.parent) || (write.kind === 'update' && !write.sets(link.childNames))) continue;
      if (write.kind !== 'delete' && meetsFixed(write.state, link)) {
        const chosen = write.parentAlong(link);
        if (byRank && chosen) continue;
        const own = chosen && plan.writeOf(chosen);
        const parent = own && brings(own, link) ? own : brought.of(link).get(plannedToken(write, link.childNames));
        if (parent && !byRank) needParent(write, link, parent);
        if (parent && parent !== own) unlinked.push([write, link]);
      }
      const former =
        write.kind !== 'insert' && link.constraint && taken.of(link).size > 0
          ? taken.of(link).get(write.heldToken(link.childNames))
          : undefined;
      // A row that is overwritten keeps its key all the time.
      if (former && !(former.isReplaced && write.kind === 'update')) needRelease(former, link, write);
    }
  };
  plan.writes.forEach(addNeedsOf);
  return unlinked;
}
