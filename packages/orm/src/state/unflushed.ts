import type { Link } from '../mapping/relationship.js';
import type { ChangeRecord } from './change-record.js';
import type { CollectionState } from './collection-state.js';
import type { InstanceState } from './instance-state.js';
import type { PendingEntities } from './pending.js';
import type { LaterChanges } from './replay.js';

/** What the next flush has to do. Each member is made when first needed, since many sessions only read. */
export class UnflushedChanges {
  /** New entities to insert. */
  pending: PendingEntities | undefined = undefined;
  /** Stored entities that may have changed. */
  dirty: Set<InstanceState> | undefined = undefined;
  /** Stored entities to delete. */
  removed: Set<InstanceState> | undefined = undefined;
  /** Collections that have edits. */
  edited: Set<CollectionState> | undefined = undefined;
  /** Those with an edit that waits for their rows. */
  unresolved: Set<CollectionState> | undefined = undefined;
  /** What was assigned while such an edit waited. */
  laterChanges: LaterChanges | undefined = undefined;
  /** Collections that were given an entity which is not in the session. */
  notInSession: Set<CollectionState> | undefined = undefined;
  /** New entities that an owning to-one had, and has given up, with the link. Unless another takes one, it is not inserted. */
  disowned: Map<InstanceState, Link> | undefined = undefined;
  /**
   * Children whose foreign key names a key that changes hands in this flush, with those links. They belong to its new
   * holder: after `oldUser.id = 9`, `add(new User({ id: 1 }))` and `post.userId = 1`, the post is the new user's.
   */
  childrenOfReusedKeys: Map<InstanceState, Link[]> | undefined = undefined;
  /** Detached entities whose changes were copied onto the session's own, which they catch up with after the flush. */
  copies: Map<ChangeRecord, InstanceState> | undefined = undefined;

  get hasChanges(): boolean {
    return !!(this.pending?.size || this.dirty?.size || this.removed?.size || this.unresolved?.size);
  }

  markDirty(state: InstanceState): void {
    this.dirty ??= new Set();
    this.dirty.add(state);
  }

  /** Forgets all of it, once a flush has planned it or a rollback has dropped it. The flush deals with `notInSession` and `copies` at its end. */
  clearChanges(): void {
    if (this.edited) for (const collection of this.edited) collection.clearEdits();
    this.pending = this.dirty = this.removed = this.edited = this.unresolved = undefined;
    this.laterChanges = this.disowned = this.childrenOfReusedKeys = undefined;
  }
}
