import type { ObjectName, ObjectSchema } from '@athanor/core/internal';
import { labelOf, type Note } from '../reflect/snapshot.js';

/** Anything that a database holds, tables and views included, with the SQL that makes it exactly. */
export interface StoredObject extends ObjectSchema {
  /** Session settings that it must be made under, such as MySQL's `sql_mode`. */
  readonly settings?: Readonly<Record<string, string>> | undefined;
  /** Statements that complete it, such as its comment. */
  readonly after?: readonly string[] | undefined;
  /** Statements that give it its owner and grants. */
  readonly access?: readonly string[] | undefined;
  /** It comes with something else, as the sequence of a serial key does, so no model declares it. */
  readonly implied?: boolean | undefined;
}

/** What a database holds, each object after those that it needs, and what could not be read. */
export interface Inventory<T extends StoredObject = StoredObject> {
  readonly objects: readonly T[];
  readonly notes: readonly Note[];
}

/** `touch`, `audit.touch`, or for what belongs to a table, `tickets.touch`. */
export function objectLabel(object: ObjectName & Pick<ObjectSchema, 'kind' | 'on'>): string {
  return object.on && object.kind !== 'partition' ? `${labelOf(object.on)}.${object.name}` : labelOf(object);
}
