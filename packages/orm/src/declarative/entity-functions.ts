import type { Column, Table } from '@athanor/core';
import { setOwn } from '@athanor/core/internal';
import type { Catalog } from '../mapping/catalog.js';
import { layoutOf } from '../mapping/configure.js';
import type { Cascade, RelationshipType } from '../mapping/fields.js';
import { findMapper, type Mapper, relationshipsIn } from '../mapping/mapper.js';
import { currentBranch } from '../state/any-parents.js';
import { assign } from '../state/assign.js';
import { entityState, findState, notAnEntity } from '../state/entities.js';
import { copyValue } from '../state/foreign-keys.js';
import { isLoaded } from '../state/graph.js';
import { detectInPlace } from '../state/in-place.js';
import type { InstanceState, Status } from '../state/instance-state.js';
import type { Values } from '../state/tokens.js';
import type { Model, SessionTypes } from './model-types.js';
import type { FieldsOf, Patch, PrimaryKey } from './types.js';

/** The state of an argument that must be an entity. */
export function requireState(entity: unknown, use: string, catalog?: Catalog): InstanceState {
  const state = findState(entity) ?? entityState(entity, catalog?.mapperFor(entity));
  if (state) return state;
  throw notAnEntity(entity, use);
}

type DataFor<E> = [FieldsOf<E>] extends [never] ? Readonly<Record<string, unknown>> : Patch<E>;

/** Sets attributes from data, which may be nested. If any of it is refused, nothing is set. */
export function set<E extends object>(entity: E, data: NoInfer<DataFor<E>>): E {
  assign(requireState(entity, 'set()'), data);
  return entity;
}

/** The primary key: a value, or an array for a composite key. A part that is not generated yet is `undefined`. */
export function pk<E extends object>(entity: E): [FieldsOf<E>] extends [never] ? unknown : PrimaryKey<FieldsOf<E>> {
  const { mapper, values } = requireState(entity, 'pk()');
  const parts = mapper.key.map((attribute) => copyValue(attribute, values[attribute.name]));
  return (parts.length === 1 ? parts[0] : parts) as never;
}

/** What the session knows of an entity. Each member is read afresh. */
export interface EntityInfo {
  readonly state: Status;
  /** The columns that the next flush will write. */
  readonly changes: Record<string, { readonly from: unknown; readonly to: unknown }>;
  readonly session: (SessionTypes extends { readonly session: infer S } ? S : never) | null;
  readonly model: Model;
  /** Whether reading the attribute gives its value at once. */
  isLoaded(name: string): boolean;
}

/** A relationship as it was resolved. */
export interface RelationshipInfo {
  readonly name: string;
  readonly kind: RelationshipType;
  readonly target: Model;
  /** For a `manyToAny`, the model of each kind. `target` is the first. */
  readonly targets?: readonly Model[];
  readonly inverse: string | undefined;
  readonly cascade: readonly Cascade[];
  readonly viewOnly: boolean;
  readonly through: Table | undefined;
}

/** How a model is mapped. */
export interface ModelInfo {
  readonly table: Table;
  readonly columns: Readonly<Record<string, Column>>;
  /** The names of the attributes in the primary key. */
  readonly primaryKey: readonly string[];
  readonly relationships: Readonly<Record<string, RelationshipInfo>>;
}

function modelInfo(mapper: Mapper): ModelInfo {
  layoutOf(mapper);
  const relationships = [...mapper.members.values()].flatMap((member): [string, RelationshipInfo][] => {
    const all = relationshipsIn(member);
    if (all.length === 0) return [];
    const [{ name, field, inverse, cascades, viewOnly, junction, branchOf }] = all;
    const cascade = Object.keys(cascades).filter((key) => cascades[key as keyof typeof cascades]) as Cascade[];
    const targets = all.map(({ target }) => target.model as Model);
    const info = { name, target: targets[0], inverse: inverse?.name, cascade, viewOnly, through: junction?.table };
    return [[name, branchOf ? { ...info, kind: 'manyToAny', targets } : { ...info, kind: field.type }]];
  });
  return {
    table: mapper.table,
    columns: Object.fromEntries(mapper.attributes.map(({ name }) => [name, mapper.view.c[name] as Column])),
    primaryKey: [...mapper.keyNames],
    relationships: Object.fromEntries(relationships),
  };
}

function changesOf(state: InstanceState): EntityInfo['changes'] {
  const changes = {};
  if (!state.releasedBy) detectInPlace(state);
  const changed = state.isNew
    ? state.mapper.attributes.filter(({ name }) => state.hasValue(name))
    : state.changedAttributes();
  const entity = state.entity as Values;
  for (const { name } of changed) setOwn(changes, name, { from: state.assigned?.get(name), to: entity[name] });
  return changes;
}

function entityInfo(state: InstanceState): EntityInfo {
  return {
    get state() {
      return state.status;
    },
    get changes() {
      return changesOf(state);
    },
    get session() {
      return (state.unit?.owner.session ?? null) as never;
    },
    model: state.mapper.model as Model,
    isLoaded(name) {
      const member = state.mapper.members.get(name);
      if (member?.kind === 'relationship') return isLoaded(state, member);
      if (member?.kind === 'anyParent') return isLoaded(state, currentBranch(state, member));
      if (member?.kind === 'column' || member?.kind === 'computed')
        return (state.isNew ? (state.entity as Values)[name] : state.values[name]) !== undefined;
      return member !== undefined && (member.kind !== 'proxy' || this.isLoaded(member.via as string));
    },
  };
}

/** Describes how a model is mapped, or what the session knows of an entity. */
export function inspect(model: Model): ModelInfo;
export function inspect(entity: object): EntityInfo;
export function inspect(subject: object): ModelInfo | EntityInfo {
  const mapper = findMapper(subject);
  return mapper ? modelInfo(mapper) : entityInfo(requireState(subject, 'inspect()'));
}
