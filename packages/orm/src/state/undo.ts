import type { ChangeRecord } from './change-record.js';
import type { CollectionContents, CollectionState } from './collection-state.js';
import type { InstanceState } from './instance-state.js';
import type { Moment } from './transaction.js';

/** One change to a collection's list. */
export type CollectionRecord =
  | { readonly kind: 'joined'; readonly collection: CollectionState; readonly member: InstanceState }
  | {
      readonly kind: 'left';
      readonly collection: CollectionState;
      readonly member: InstanceState;
      readonly position: number;
    }
  /** The whole list was set. If by a load that met no unflushed change, `loadedAt` says when. */
  | {
      readonly kind: 'filled';
      readonly collection: CollectionState;
      readonly before: CollectionContents;
      readonly loadedAt: Moment | undefined;
    };

/**
 * One step of a transaction's effect on memory, with what it takes to go back. To have a rollback restore something
 * more, add a kind here, pass it to `unit.record` where the change is made, and undo it in `Rollback.run`. Savepoints
 * need nothing further. `Rollback` knows the records of values and of collections by their `state` and `collection`.
 */
export type UndoRecord =
  | CollectionRecord
  /** Values were replaced: by the user, by a flush that generated them, or by a read. */
  | {
      readonly kind: 'assigned' | 'generated' | 'read';
      readonly state: InstanceState;
      readonly before: ReadonlyMap<string, unknown>;
    }
  /** Rows were inserted, and these attributes, which had no value, got one. */
  | { readonly kind: 'inserted'; readonly states: readonly InstanceState[]; readonly generated: readonly string[] }
  | { readonly kind: 'deleted'; readonly states: readonly InstanceState[] }
  /** The session took over the changes of entities from outside it. A rollback hands them back. */
  | { readonly kind: 'takenOver'; readonly changes: readonly ChangeRecord[] };
