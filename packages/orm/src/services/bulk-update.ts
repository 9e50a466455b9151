import { isDeepStrictEqual } from 'node:util';
import { QueryError, StaleDataError, update } from '@athanor/core';
import {
  acceptRow,
  chunks,
  fitColumn,
  invalidValue,
  nodeOf,
  pushTo,
  setOwn,
  tokenText,
  uniqueKeys,
  valueToken,
  type Writable,
} from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import { branchesOf } from '../mapping/expansion.js';
import { type Mapper, mapperOf } from '../mapping/mapper.js';
import type { Values } from '../state/tokens.js';
import { attributesNamed } from './arguments.js';
import { insertRows } from './bulk-insert.js';
import { batchesOf, type Row } from './bulk-rows.js';
import { hasIdentity, type Identity, identityToken } from './identity.js';
import type { ServiceContext } from './service-context.js';
import type { DiffCounts } from './types.js';

/** Finds the rows of one list by their keys, which may not repeat. */
class Keys {
  readonly #mapper: Mapper;
  readonly #attributes: readonly Attribute[];
  readonly #seen = new Set<string>();

  constructor(mapper: Mapper, attributes: readonly Attribute[]) {
    this.#mapper = mapper;
    this.#attributes = attributes;
  }

  /** The attribute that a row has no key for. */
  lacking({ values }: Row): Attribute | undefined {
    return this.#attributes.find(({ name }) => (values[name] ?? null) === null);
  }

  read(row: Row): { readonly identity: Identity; readonly token: string } {
    const { name } = this.#mapper;
    const path = [row.index];
    const lacking = this.lacking(row);
    if (lacking) throw invalidValue(name, lacking.name, 'it finds the row, so it must have a value', path);
    const identity = this.#attributes.map((each) => fitColumn(each.rules, row.values[each.name], name, path));
    const token = identityToken(this.#attributes, identity);
    if (this.#seen.has(token))
      throw invalidValue(name, this.#attributes[0].name, 'two rows of the list have this key', path);
    this.#seen.add(token);
    return { identity, token };
  }
}

interface Change {
  readonly values: Values;
  /** The key, and then the version if one is to be compared. */
  readonly identity: Identity;
}

/** Changes to rows, grouped by the values that they set. */
class Updates {
  readonly #mapper: Mapper;
  readonly #keys: readonly Attribute[];
  readonly #writable: Writable;
  readonly #groups = new Map<string, Change[]>();
  readonly #expressions = new Map<unknown, number>();

  constructor(mapper: Mapper, keys: readonly Attribute[]) {
    this.#mapper = mapper;
    this.#keys = keys;
    this.#writable = { name: mapper.name, columns: new Map(mapper.attributes.map(({ name, rules }) => [name, rules])) };
  }

  /** Notes what a row sets: all its values, or those that differ from `previous`. */
  add({ values: given, index }: Row, key: Identity, previous: Values = {}): void {
    const mapper = this.#mapper;
    const version = mapper.version?.attribute;
    const values: Values = {};
    for (const [name, value] of Object.entries(given)) {
      if (name === version?.name || this.#keys.some((each) => each.name === name)) continue;
      if (!Object.hasOwn(previous, name) || !isSame(value, previous[name])) setOwn(values, name, value);
    }
    // The statement checks the values again, so it is given them as they came: a validator may convert them.
    const checked = acceptRow(this.#writable, values, [index]);
    const names = Object.keys(checked).sort();
    if (names.length === 0) return;
    const expected = version && (given[version.name] ?? previous[version.name]);
    const identity =
      version && expected !== undefined
        ? [...key, expected === null ? null : fitColumn(version.rules, expected, mapper.name, [index])]
        : key;
    const token = names.map((name) => tokenText(name) + this.#tokenOf(name, checked[name])).join();
    pushTo(this.#groups, `${identity.length},${token}`, { values, identity });
  }

  /** Sends the UPDATEs, and gives the number of rows that they matched. */
  async send({ session, unit }: ServiceContext): Promise<number> {
    const mapper = this.#mapper;
    const findsOneRow =
      branchesOf(unit.catalog.familyOf(mapper)).length === 1 &&
      mapper.parts.some(({ table }) =>
        uniqueKeys(table).some((key) => key.every((column) => this.#keys.some(({ name }) => name === column.key))),
      );
    // A stale row shows as a count that is too low, which a key that finds two rows would make up for.
    const groups = [...this.#groups.values()].flatMap((group) =>
      findsOneRow || group[0].identity.length === this.#keys.length ? [group] : chunks(group, 1),
    );
    let count = 0;
    for (const group of groups) {
      const [{ values, identity }] = group;
      const version = identity.length > this.#keys.length ? mapper.version?.attribute : undefined;
      const where = hasIdentity(
        mapper.view,
        version ? [...this.#keys, version] : this.#keys,
        group.map((each) => each.identity),
      );
      const { rowCount } = await session.execute(
        update(mapper.model as never)
          .set(values as never)
          .where(where),
      );
      if (version && rowCount < group.length) {
        throw new StaleDataError(
          `${group.length - rowCount} of the ${mapper.name} rows were changed or deleted since the ${version.name} that was given. Read them again.`,
        );
      }
      count += rowCount;
    }
    return count;
  }

  #tokenOf(name: string, value: unknown): string {
    if (value === null) return '!';
    if (!nodeOf(value)) return `=${typeof value}${tokenText(valueToken(this.#mapper.attribute(name).type, value))}`;
    if (!this.#expressions.has(value)) this.#expressions.set(value, this.#expressions.size);
    return `#${this.#expressions.get(value)}`;
  }
}

/** Objects that show no properties would all look equal, so they count as changed: a spare write loses nothing. */
function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  const isOpaque =
    Object.prototype.toString.call(a) === '[object Object]' &&
    Object.keys(a as object).length === 0 &&
    Object.getPrototypeOf(a) !== Object.prototype;
  return !isOpaque && isDeepStrictEqual(a, b);
}

/** The attributes that find a row. A generated key does so only within one table. */
function keysOf({ unit }: ServiceContext, mapper: Mapper, names: unknown, use: string): Attribute[] {
  const attributes = attributesNamed(mapper, names, `The keys of ${use}`);
  unit.catalog.admit(mapper);
  const [first, second] = branchesOf(unit.catalog.familyOf(mapper));
  if (second && attributes.some(({ name }) => first.attribute(name).column === first.root.table.autoIncrement)) {
    throw new QueryError(
      `The concrete classes of ${mapper.name} count their keys apart, so ${use} cannot tell which row a key means. Name a subclass, find the rows by other columns, or use save().`,
    );
  }
  return attributes;
}

export async function bulkCommonUpdate(
  service: ServiceContext,
  model: unknown,
  keyNames: unknown,
  rows: unknown,
): Promise<number> {
  const use = 'bulkCommonUpdate()';
  const mapper = mapperOf(model, use);
  const attributes = keysOf(service, mapper, keyNames, use);
  const keys = new Keys(mapper, attributes);
  const updates = new Updates(mapper, attributes);
  for await (const batch of batchesOf(mapper, rows, use))
    for (const row of batch) updates.add(row, keys.read(row).identity);
  return await service.atomically(() => updates.send(service));
}

export async function bulkDiffUpdate(
  service: ServiceContext,
  model: unknown,
  keyNames: unknown,
  previous: unknown,
  next: unknown,
): Promise<DiffCounts> {
  const use = 'bulkDiffUpdate()';
  const mapper = mapperOf(model, use);
  const attributes = keysOf(service, mapper, keyNames, use);
  const before = new Map<string, Values>();
  const oldKeys = new Keys(mapper, attributes);
  for await (const batch of batchesOf(mapper, previous, use))
    for (const row of batch) before.set(oldKeys.read(row).token, row.values);

  const keys = new Keys(mapper, attributes);
  const updates = new Updates(mapper, attributes);
  const added: Row[] = [];
  for await (const batch of batchesOf(mapper, next, use)) {
    for (const row of batch) {
      const key = keys.lacking(row) ? undefined : keys.read(row);
      const old = key && before.get(key.token);
      if (old) updates.add(row, key.identity, old);
      else added.push(row);
    }
  }
  return await service.atomically(async () => {
    // An update may free a unique value that a new row takes.
    const updated = await updates.send(service);
    for (const batch of chunks(added, 1000)) await insertRows(service, mapper, batch);
    return { updated, inserted: added.length };
  });
}
