export * from '@athanor/core';
export { Database, type DatabaseEvents, type DatabaseOptions, type SchemaOptions } from './database/database.js';
export type { HeldConnection } from './database/execute.js';
export type { BoundModel, BoundModels, Models } from './database/models.js';
export type { Services } from './database/service-methods.js';
export { type RefreshOptions, Session } from './database/session.js';
export {
  type EntityInfo,
  inspect,
  type ModelInfo,
  pk,
  type RelationshipInfo,
  set,
} from './declarative/entity-functions.js';
export { mapper } from './declarative/imperative.js';
export { abstractModel, model } from './declarative/model.js';
export type {
  AbstractModel,
  Entity,
  EntityMethods,
  Mapped,
  MappedModel,
  Model,
  ModelClass,
  ModelStatics,
  SubclassOptions,
} from './declarative/model-types.js';
export type {
  Collection,
  ColumnsOf,
  FieldsOf,
  FilterOf,
  Include,
  IncludeOptions,
  Init,
  KeyOf,
  Lazy,
  LazyCollection,
  LazyOrderedCollection,
  Loaded,
  OrderedCollection,
  Patch,
  RowOfEntity,
} from './declarative/types.js';
export type { Strategy } from './loading/includes.js';
export {
  type AssociationProxy,
  type Cascade,
  type Computed,
  type ConstraintsField,
  computed,
  constraints,
  declared,
  type Field,
  type Fields,
  type Hybrid,
  type HybridMethod,
  type HybridSides,
  hybrid,
  manyThrough,
  manyToAny,
  manyToMany,
  manyToOne,
  type OrderedToMany,
  type Owner,
  oneToMany,
  oneToOne,
  type RelationshipOptions,
  type Synonym,
  type ToAny,
  type ToMany,
  type ToOne,
} from './mapping/fields.js';
export { audit, timestamps, uuidKey } from './mapping/mixins.js';
export type { Adapter, Inheritance, ModelEvent, ModelOptions } from './mapping/options.js';
export type { RelationshipPath } from './mapping/relationship-path.js';
export type { CursorOptions, CursorPage } from './query/cursor-pages.js';
export type { Page, PageOptions } from './query/pages.js';
export { type Changes, type DictOf, Query, type QueryOf } from './query/query.js';
export type { SearchOptions } from './query/runnable.js';
export { SelectQuery } from './query/session-select.js';
export type { DictShape, ShapedDict } from './query/shape-types.js';
export { type Dict, type JsonOf, type ToDictOptions, toDict, toJSON } from './serialization/to-dict.js';
export type {
  BulkOptions,
  DestroyOptions,
  DiffCounts,
  ModelServices,
  SaveOptions,
  UpsertOptions,
} from './services/types.js';
export type { SessionEvents } from './session/events.js';
export type { GetOptions } from './session/get.js';
export type { SessionOptions, TransactionOptions } from './session/options.js';
export type { Observer } from './session/session-factory.js';
export type { Status } from './state/instance-state.js';
