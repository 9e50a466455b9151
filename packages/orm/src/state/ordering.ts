import { NONE } from '@athanor/core/internal';
import type { Link } from '../mapping/relationship.js';
import type { CollectionState, OrderEdit } from './collection-state.js';
import { compareKeys } from './entities.js';
import { meetsFixed } from './foreign-keys.js';
import type { InstanceState } from './instance-state.js';
import { mayRedo, noteChange } from './replay.js';
import { tokenOf } from './tokens.js';

// The order of a collection that has a `position`. `flush/positions.ts` stores it.

type Rearrangement = OrderEdit & { readonly kind: 'place' | 'order' };

/** Puts an item at an index of a list, and takes it from where it was. */
function putAt(list: InstanceState[], item: InstanceState, index: number): void {
  const at = list.indexOf(item);
  if (at >= 0) list.splice(at, 1);
  list.splice(index, 0, item);
}

function applyEdit(list: InstanceState[], edit: Rearrangement): InstanceState[] {
  if (edit.kind === 'place') {
    putAt(list, edit.placed, edit.index);
    return list;
  }
  const named = new Set(edit.order);
  let next = 0;
  return [...new Set([...list, ...edit.order])].map((each) => (named.has(each) ? edit.order[next++] : each));
}

/** Changes the order of a collection: at once in its list, and in the rows at the next flush. */
export function reorder(collection: CollectionState, edit: Rearrangement): void {
  if (collection.isLoaded) {
    const order = applyEdit(collection.members(), edit).filter((member) => collection.has(member));
    collection.fill([...order]);
    // An index counts in the list that the user sees, which may be partial or out of date.
    collection.reorder({ kind: 'order', order: edit.kind === 'order' ? edit.order : order });
  } else collection.reorder(edit);
  const { unit } = collection.owner;
  if (mayRedo(unit)) noteChange(unit, () => reorder(collection, edit));
}

/** Whether the stored row of a child points at that of a parent. */
export function wasChildOf(child: InstanceState, link: Link, parent: InstanceState): boolean {
  if (child.isNew || parent.isNew) return false;
  const values = child.storedValues();
  return (
    tokenOf(child.mapper, link.childNames, values) ===
      tokenOf(parent.mapper, link.parentNames, parent.storedValues()) && meetsFixed(child, link, values)
  );
}

/** The position in a member's row. One that has none comes last. */
export const storedPosition = (member: InstanceState, name: string): number =>
  Number(member.storedValue(member.mapper.attribute(name)) ?? Number.MAX_SAFE_INTEGER);

/** All the members of a collection in the order that the user's edits give, starting from that of their rows. */
export function editedOrder(collection: CollectionState, members: readonly InstanceState[]): InstanceState[] {
  const { owner, relationship } = collection;
  const edits = collection.edits();
  if (owner.isNew && !collection.isReordered) return [...members];
  const name = relationship.position as string;
  const named = edits.flatMap((edit) => ('member' in edit ? edit.member : 'placed' in edit ? edit.placed : NONE));
  let list = [...new Set([...members, ...named])]
    .filter((member) => wasChildOf(member, relationship.link as Link, owner))
    .sort((a, b) => storedPosition(a, name) - storedPosition(b, name) || compareKeys(a, b));
  // Members join and leave in runs, so that many of them take one pass over the list.
  let run: Set<InstanceState> | undefined;
  for (const edit of edits) {
    if (edit.kind === 'place' || edit.kind === 'order') {
      list = applyEdit(run ? [...run] : list, edit);
      run = undefined;
    } else if ('member' in edit || 'placed' in edit) {
      run ??= new Set(list);
      run[edit.kind === 'add' || edit.kind === 'came' ? 'add' : 'delete']('member' in edit ? edit.member : edit.placed);
    }
  }
  const present = new Set(members);
  return [...new Set([...(run ?? list), ...members])].filter((member) => present.has(member));
}
