import type { CollectionState } from './collection-state.js';
import type { InstanceState } from './instance-state.js';

/** What a collection was before it changed or was loaded. */
export interface MembersRecord {
  readonly kind: 'members';
  readonly members: CollectionState;
  readonly items: readonly object[];
  readonly loaded: boolean;
  readonly partial: boolean;
  readonly stamp: number;
  /** For a load, when it happened. One that followed no write stays valid. */
  readonly readAt: number;
}

/** One step of a transaction's effect on memory, with what it takes to go back. */
export type UndoRecord =
  | MembersRecord
  /** Values were replaced: by the user, by a flush that generated them, or by a read. */
  | {
      readonly kind: 'assigned' | 'generated' | 'read';
      readonly state: InstanceState;
      readonly before: ReadonlyMap<string, unknown>;
    }
  /** Rows were inserted, and these attributes, which had no value, got one. */
  | { readonly kind: 'inserted'; readonly states: readonly InstanceState[]; readonly generated: readonly string[] }
  | { readonly kind: 'deleted'; readonly states: readonly InstanceState[] };

/** A point to which a rollback goes back. */
export interface Mark {
  readonly records: number;
  readonly stamp: number;
}
