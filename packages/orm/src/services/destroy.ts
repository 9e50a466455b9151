import { MultipleResultsError, QueryError, StaleDataError, ValidationError } from '@athanor/core';
import {
  checkFlag,
  describeValue,
  fitColumn,
  groupBy,
  isPlainObject,
  isSameValue,
  NONE,
  type Path,
  pushTo,
  showName,
  showPath,
} from '@athanor/core/internal';
import { branchesOf } from '../mapping/expansion.js';
import { findMapper, type Mapper } from '../mapping/mapper.js';
import { filterValuesOf } from '../mapping/restrictions.js';
import { keyValues } from '../query/keys.js';
import { newQuery } from '../query/query.js';
import { describeEntity, entityState, stateOf } from '../state/entities.js';
import type { InstanceState } from '../state/instance-state.js';
import { tokenOf, type Values } from '../state/tokens.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { checkOptions } from './arguments.js';
import { hasIdentity, meantByKey, ownRows } from './identity.js';
import type { ServiceContext } from './service-context.js';
import type { DestroyOptions } from './types.js';

/** A row to delete, with the version that it must have if one was given. */
interface Wanted {
  readonly mapper: Mapper;
  readonly key: Values;
  readonly version: unknown;
  /** An entity gave the key, so it means no row of another table. */
  readonly isOfEntity?: boolean;
}

function refusal({ name }: Mapper, path: Path, reason: string): ValidationError {
  const place = path.length > 0 ? ` (at ${showPath(path)})` : '';
  return new ValidationError(`destroy() cannot tell which ${name} is meant${place}. ${reason}`, { model: name, path });
}

/** The row that a key names, or nothing if no row can have that key. */
function rowOfKey(mapper: Mapper, given: unknown, version: unknown, path: Path): Wanted[] {
  try {
    const key = keyValues(mapper, given);
    return key ? [{ mapper, key, version }] : [];
  } catch (error) {
    throw error instanceof QueryError ? refusal(mapper, path, error.message) : error;
  }
}

function rowOfValues(unit: UnitOfWork, mapper: Mapper, values: Values, version: unknown, path: Path): Wanted[] {
  const parts = mapper.keyNames.map(
    (name) =>
      values[name] ??
      filterValuesOf(mapper, unit.environment).filterValues.find((filtered) => filtered.attribute.name === name)?.value,
  );
  const missing = mapper.keyNames[parts.indexOf(undefined)];
  if (missing) throw refusal(mapper, [...path, missing], `Give its ${missing}, or use query().where().delete().`);
  return rowOfKey(mapper, parts, version, path);
}

function rowOfData(unit: UnitOfWork, mapper: Mapper, data: Values, path: Path): Wanted[] {
  const stray = Object.keys(data).find((name) => !mapper.descendants().some(({ members }) => members.has(name)));
  if (stray !== undefined) throw refusal(mapper, [...path, stray], `It has no attribute ${showName(stray)}.`);
  const rules = mapper.version?.attribute.rules;
  const version =
    rules && data[rules.key] !== undefined ? fitColumn(rules, data[rules.key], mapper.name, path) : undefined;
  return rowOfValues(unit, mapper, data, version, path);
}

function rowOfEntity(unit: UnitOfWork, state: InstanceState, path: Path): Wanted[] {
  const { mapper, values } = state;
  const version = mapper.version && values[mapper.version.attribute.name];
  return rowOfValues(unit, mapper, state.storedValues(), version, path).map((row) => ({ ...row, isOfEntity: true }));
}

/** Finds the rows of one whole table. They are locked, so that one which someone else deletes first is skipped rather than stale. */
async function lockRows(
  service: ServiceContext,
  branch: Mapper,
  rows: readonly Wanted[],
  hard: boolean,
): Promise<[Wanted, InstanceState][]> {
  const { keyNames } = branch;
  const view = ownRows(branch);
  const keys = rows.map(({ key }) => keyNames.map((name) => key[name]));
  const query = newQuery(service.core, view)
    .where(hasIdentity(view, branch.key, keys))
    .forUpdate();
  const states = ((await (hard ? query.withDeleted() : query).all()) as object[]).map(stateOf);
  if (rows.length === 1) return states.map((state) => [rows[0], state]);
  const byKey = groupBy(rows, ({ key }) => tokenOf(branch, keyNames, key));
  if (states.every(({ identityKey: token }) => byKey.has(token)))
    return states.flatMap((state) =>
      (byKey.get(state.identityKey) ?? []).map((row): [Wanted, InstanceState] => [row, state]),
    );
  // The database's collation took keys for equal that JavaScript does not, so it is asked by halves.
  const half = rows.length >> 1;
  return [
    ...(await lockRows(service, branch, rows.slice(0, half), hard)),
    ...(await lockRows(service, branch, rows.slice(half), hard)),
  ];
}

function checkVersion(state: InstanceState, given: unknown): void {
  const attribute = state.mapper.version?.attribute;
  if (!attribute || given === undefined || isSameValue(attribute.type, given, state.values[attribute.name])) return;
  throw new StaleDataError(
    `${describeEntity(state)} has changed since the ${attribute.name} that was given. Read it again.`,
  );
}

async function deleteRows(service: ServiceContext, wanted: readonly Wanted[], hard: boolean): Promise<number> {
  const { session, unit } = service;
  const candidates = new Map<Wanted, InstanceState[]>();
  for (const [mapper, rows] of groupBy(wanted, (row) => row.mapper)) {
    unit.catalog.admit(mapper);
    for (const branch of branchesOf(unit.catalog.familyOf(mapper)))
      for (const [row, state] of await lockRows(service, branch, rows, hard)) pushTo(candidates, row, state);
  }
  const found = new Set<object>();
  for (const [{ mapper, version, isOfEntity }, states] of candidates) {
    const [state, other] = meantByKey(mapper, states, !!isOfEntity);
    if (other) {
      throw new MultipleResultsError(
        `destroy() got a key that several concrete classes of ${mapper.name} have. Name the class that is meant.`,
      );
    }
    if (!state) continue;
    checkVersion(state, version);
    found.add(state.entity);
  }
  session.deleteAll(found, { hard });
  await service.flush();
  return found.size;
}

export async function destroy(service: ServiceContext, ...args: unknown[]): Promise<number> {
  const { unit, session } = service;
  const model = findMapper(args[0]);
  const [given, options = {}] = (model ? args.slice(1) : args) as [unknown, DestroyOptions?];
  checkOptions(options, 'destroy()', [], ['hard']);
  const hard = checkFlag(options.hard, 'hard', 'destroy()');
  const isPart = (part: unknown): boolean => !Array.isArray(part) && !isPlainObject(part) && !entityState(part, model);
  const isList = Array.isArray(given) && !(model && model.key.length > 1 && given.length > 0 && given.every(isPart));
  const unwritten: object[] = [];
  const tracked: InstanceState[] = [];
  const wanted = Array.from(isList ? given : [given]).flatMap((each, at) => {
    const path = isList ? [at] : NONE;
    const state = entityState(each, model);
    if (state && (!model || state.mapper.isA(model))) {
      if (state.unit !== unit) return rowOfEntity(unit, state, path);
      if (state.isNew) unwritten.push(state.entity);
      else tracked.push(state);
      return [];
    }
    if (!model)
      throw new QueryError(
        `destroy() needs an entity, and got ${describeValue(each)}. For a key or data, write destroy(Model, key).`,
      );
    if (state || each === null) throw refusal(model, path, `It got ${state ? `a ${state.mapper.name}` : 'null'}.`);
    return isPlainObject(each) ? rowOfData(unit, model, each, path) : rowOfKey(model, each, undefined, path);
  });
  session.deleteAll(unwritten);
  return await service.atomically(async () => {
    // The flush may give the session's own entities new keys and versions.
    if (unit.hasChanges) await service.flush();
    return await deleteRows(service, [...wanted, ...tracked.flatMap((state) => rowOfEntity(unit, state, NONE))], hard);
  });
}
