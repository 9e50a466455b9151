import { MappingError } from '@athanor/core';
import {
  describeObject,
  headingOf,
  impliedExtensions,
  isRecorded,
  type ObjectName,
  type ObjectSchema,
  splitScript,
  type TableSchema,
  tableObjects,
} from '@athanor/core/internal';
import type { Channel, Migratable } from '../channel.js';
import { MigrationError } from '../errors.js';
import { changeOf } from '../objects/changes.js';
import { probe } from '../objects/postgres-probe.js';
import { readObjects, readRecords } from '../objects/read-objects.js';
import { objectLabel, type StoredObject } from '../objects/stored-object.js';
import { compact } from '../operations/convert.js';
import { type Operation, step, toName } from '../operations/operation.js';
import { isSameName, labelOf, type Snapshot } from '../reflect/snapshot.js';
import { normalize } from '../sql/tokens.js';
import type { TablePair } from './columns.js';
import type { Declarations } from './declarations.js';
import { storedName } from './desired.js';
import { operation, reversed } from './operations.js';
import type { ObjectChange } from './order.js';

/** The work on objects: what goes before the tables change, what is made or changed, and what goes at the end. */
export interface ObjectChanges {
  readonly first: Operation[];
  readonly changed: ObjectChange[];
  readonly last: Operation[];
  /** The objects that are new. */
  readonly made: ObjectSchema[];
}

/** Dropping one of these can lose data. */
const HOLDS_DATA = ['sequence', 'partition', 'extension', 'table', 'virtual table'];

/** The operation that makes an object as it is described. */
export function makeObject(object: StoredObject, keepDependents = false): Operation {
  const { on, create, drop, after = [], settings } = object;
  // An object that a query finds needs no record.
  const kind = object.kind === 'sql' && !isRecorded(object) ? 'object' : object.kind;
  const name = toName(object);
  const sql = [create, ...after].filter(Boolean).join(';\n');
  const place = { kind, ...(on && { on: toName(on) }) };
  const dropSettings = settings?.foreign_key_checks === undefined ? undefined : settings;
  return operation(
    step('createObject', name, { ...place, sql, ...compact({ drop: kind === 'sql' ? drop : undefined, settings }) }),
    step('dropObject', name, { ...place, sql: drop, ...compact({ keepDependents, settings: dropSettings }) }),
  );
}

/** Compares the objects of a `Database`, and the policies and exclusion constraints of its tables, with the stored ones. */
export class ObjectDiff {
  declared: readonly ObjectSchema[];
  /** The extensions that only a column's type asks for. Other things may use them, so nothing drops them. */
  readonly #implied: readonly string[];
  readonly #channel: Channel;
  readonly #declarations: Declarations;
  readonly #changes: ObjectChanges = { first: [], changed: [], last: [], made: [] };
  /** The stored objects that nothing declares so far. */
  #unclaimed = new Set<StoredObject>();
  #stored: readonly StoredObject[] = [];
  /** The stored objects that are dropped for good. */
  #going: readonly StoredObject[] = [];
  /** The tables that lose their last policy. */
  readonly #unguarded = new Set<string>();

  constructor(channel: Channel, { tables, objects = [], engine }: Migratable, declarations: Declarations) {
    const { dialect } = channel;
    const environment = engine?.gateway.schemaEnvironment;
    this.#channel = channel;
    this.#declarations = declarations;
    const implied = impliedExtensions(tables, objects);
    this.#implied = implied.map(({ name }) => name);
    this.declared = [
      ...[...implied, ...objects].flatMap((object) => describeObject(object, dialect, environment) ?? []),
      ...tables.flatMap((table) => tableObjects(table, dialect, environment)),
    ];
  }

  /** `drop` names objects that are not declared, and are to go. */
  async compare(
    snapshot: Snapshot,
    pairs: readonly TablePair[],
    removed: readonly TableSchema[],
    drop: readonly string[],
  ): Promise<ObjectChanges> {
    const { dialect } = this.#channel;
    if (this.declared.length + removed.length + drop.length === 0 && !this.#declarations.hasObjects)
      return this.#changes;
    const local = (name: ObjectName): ObjectName => storedName(name, dialect, snapshot);
    this.declared = this.declared.map((one) => ({
      ...one,
      schema: one.schema === snapshot.defaultSchema ? undefined : one.schema,
      on: one.on && local(one.on),
    }));
    this.#stored = [...(await readObjects(this.#channel, snapshot)).objects, ...(await readRecords(this.#channel))];
    this.#unclaimed = new Set(this.#stored);
    for (const wanted of this.declared) {
      if (wanted.kind === 'sql') await this.#compareSql(wanted, snapshot);
      else await this.#compare(wanted, pairs.find(({ after }) => wanted.on && isSameName(after, wanted.on))?.before);
    }
    this.#dropUnclaimed(pairs, removed, drop);
    return this.#changes;
  }

  /** A table and its model without what a `sqlObject` makes or `drop` names, and with row security off if its last policy goes. */
  tablePair({ before, after, renames }: TablePair): TablePair {
    const { name } = this.#channel.dialect;
    const made = this.declared
      .filter(({ kind }) => kind === 'sql')
      .flatMap(({ create }) => splitScript(create, name))
      .map((sql) => headingOf(sql, name)?.name ?? /\bADD\s+CONSTRAINT\s+["`]?([^\s"`]+)/i.exec(sql)?.[1]);
    made.push(...this.#going.filter(({ on }) => on && isSameName(on, before)).map((one) => one.name));
    const own = <T extends { name: string }>(list: readonly T[]): T[] => list.filter((one) => !made.includes(one.name));
    const { indexes, uniques, checks } = before;
    const open = { ...after, postgres: { rowSecurity: false, forceRowSecurity: false, ...after.postgres } };
    return {
      before:
        made.length > 0 ? { ...before, indexes: own(indexes), uniques: own(uniques), checks: own(checks) } : before,
      after: this.#unguarded.has(labelOf(before)) ? open : after,
      renames,
    };
  }

  get warnings(): string[] {
    return [...this.#unguarded].map(
      (name) =>
        `${name} loses its last policy, so row security goes off, unless its model has postgres: { rowSecurity: true }.`,
    );
  }

  undeclared(triggers: Snapshot['triggers']): Snapshot['triggers'] {
    return triggers.filter(({ name }) => !this.declared.some((one) => one.kind === 'trigger' && one.name === name));
  }

  #add(object: ObjectSchema, ...operations: Operation[]): void {
    this.#changes.changed.push({ object, operations });
  }

  #make(wanted: ObjectSchema): void {
    this.#changes.made.push(wanted);
    const stays = wanted.kind === 'extension' && this.#implied.includes(wanted.name);
    this.#add(wanted, stays ? { ...makeObject(wanted), undo: [] } : makeObject(wanted));
  }

  /** The stored object that a declared one stands for. `table` is its table before any rename. */
  async #find(wanted: ObjectSchema, table: ObjectName | undefined): Promise<StoredObject | undefined> {
    const { kind } = wanted;
    const fold = (text: string): string => (this.#channel.dialect.name === 'postgres' ? text : text.toLowerCase());
    const key = (one: ObjectSchema): string => fold(kind === 'extension' ? one.name : objectLabel(one));
    const goal = key({ ...wanted, on: table ?? wanted.on });
    const found = [...this.#unclaimed].filter((one) => one.kind === kind && key(one) === goal);
    const namesakes = this.declared.filter((one) => one.kind === kind && key(one) === goal);
    if (found.length <= 1 && namesakes.length <= 1) return found[0];
    if (kind !== 'routine') throw new MappingError(`The ${kind} ${goal} is declared twice. Remove one.`);
    const exact = found.find(({ create, drop }) => create === wanted.create || drop === wanted.drop);
    if (exact || this.#channel.dialect.name !== 'postgres') return exact;
    const types = (one: ObjectSchema | undefined): unknown => (one?.options as { types?: string } | undefined)?.types;
    const probed = await probe(this.#channel, wanted);
    return found.find((one) => types(one) === types(probed));
  }

  async #compare(wanted: ObjectSchema, table: ObjectName | undefined): Promise<void> {
    const stored = await this.#find(wanted, table);
    if (!stored) return this.#make(wanted);
    this.#unclaimed.delete(stored);
    const isMoved = wanted.kind !== 'partition' && !!table && !!wanted.on && !isSameName(table, wanted.on);
    const asBefore = wanted.kind === 'partition' && table && !isSameName(table, wanted.on ?? table);
    const change = isMoved ? 'replace' : asBefore ? 'same' : await changeOf(stored, wanted, this.#channel);
    if (change === 'same') return;
    const { kind, on } = wanted;
    // On MySQL a body keeps the modes that it was made under. On PostgreSQL an overload goes by the server's words for its parameters.
    const isOverload =
      kind === 'routine' && this.#stored.some((one) => one !== stored && one.kind === kind && isSameName(one, stored));
    const next = {
      ...wanted,
      settings: stored.settings,
      drop: isOverload && this.#channel.dialect.name === 'postgres' ? stored.drop : wanted.drop,
    };
    if (change !== 'replace') {
      const alter = (sql: string) =>
        step('alterObject', toName(stored), {
          kind,
          ...compact({ on: on && toName(on), sql, settings: stored.settings }),
        });
      this.#add(wanted, operation(alter(change.up), alter(change.down)));
    } else if (kind === 'routine') {
      const keep = this.#channel.dialect.name === 'postgres';
      this.#add(wanted, reversed(makeObject({ ...stored, after: [] }, keep)), makeObject(next, keep));
    } else {
      this.#changes.first.push(reversed(makeObject(stored)));
      this.#add(wanted, makeObject(next));
    }
  }

  async #compareSql(wanted: ObjectSchema, { tables }: Snapshot): Promise<void> {
    const { name: dialect } = this.#channel.dialect;
    const heading = headingOf(wanted.create, dialect);
    const isIt = ({ name }: ObjectName): boolean => name === heading?.name;
    const real = this.#stored.filter((one) => one.kind !== 'sql' && (isIt(one) || one.create === wanted.create));
    const record = this.#stored.find(({ kind, name }) => kind === 'sql' && name === wanted.name);
    for (const one of [...real, record]) this.#unclaimed.delete(one as StoredObject);
    if (wanted.exists !== undefined) {
      if ((await this.#channel.rows(wanted.exists)).length === 0) this.#make(wanted);
      return;
    }
    const isSame = ({ create }: ObjectSchema): boolean =>
      normalize(create, dialect) === normalize(wanted.create, dialect);
    const isThere = real.length > 0 || tables.some((table) => isIt(table) || table.indexes.some(isIt));
    // The record does not hear of a drop by hand, but the catalog shows what a CREATE statement should have left.
    if (heading && heading.kind !== 'SCHEMA' && !isThere) return this.#make(wanted);
    if (record ? isSame(record) : real.some(isSame)) return;
    const old = record ?? (isThere ? wanted : undefined);
    const canLose = /\bDROP\s+(TABLE|SEQUENCE|SCHEMA|COLUMN)\b|\b(DELETE\s+FROM|TRUNCATE)\b/i.test(old?.drop ?? '');
    if (old) this.#changes.first.unshift(reversed(makeObject(old), canLose));
    this.#make(wanted);
  }

  #dropUnclaimed(pairs: readonly TablePair[], removed: readonly TableSchema[], names: readonly string[]): void {
    const candidates = [...this.#unclaimed].filter(
      ({ kind, drop, implied }) => drop && !implied && !/^(table|view|schema)$/.test(kind),
    );
    const named = names.flatMap((name) => {
      const exact = candidates.filter((one) => objectLabel(one) === name);
      const found = exact.length > 0 ? exact : candidates.filter((one) => one.name === name);
      if (found.length > 0 && found.every((one) => objectLabel(one) === objectLabel(found[0]))) return found;
      throw new MigrationError(
        found.length > 0
          ? `Cannot drop ${name}, which may be ${found.map(objectLabel).join(' or ')}. Name one of those.`
          : `Cannot drop ${name}. It must be a table, view or object of the database that has no model or declaration.`,
      );
    });
    const isOfTable = ({ kind, options }: StoredObject): boolean =>
      /^(trigger|policy|rule|partition)$/.test(kind) || (options as { type?: string } | undefined)?.type === 'x';
    const going = candidates.filter((one) => {
      const { on, name } = one;
      // A table that `down` makes again has its own indexes and keys.
      if (!on || !isOfTable(one))
        return named.includes(one) && !removed.some((table) => on && !table.view && isSameName(table, on));
      if (named.includes(one)) return true;
      const isGivenUp =
        this.#declarations.get(on, name) === one.kind && pairs.some(({ before }) => isSameName(before, on));
      // These would go with their table anyway, and `down` should bring them back.
      return isGivenUp || removed.some((table) => isSameName(table, on));
    });
    this.#going = going;
    for (const one of going.toReversed()) {
      const isUsedByTables = !one.on && one.kind !== 'sql';
      const dropped = reversed(makeObject(one), HOLDS_DATA.includes(one.kind) || one.kind === 'sql');
      this.#changes[isUsedByTables ? 'last' : 'first'].push(dropped);
      const isGuard = ({ kind, on }: ObjectSchema): boolean =>
        kind === 'policy' && labelOf(on ?? one) === labelOf(one.on ?? one);
      const guards = [...this.#stored.filter((other) => !going.includes(other)), ...this.declared].filter(isGuard);
      if (one.on && one.kind === 'policy' && guards.length === 0) this.#unguarded.add(labelOf(one.on));
    }
  }
}
