export type { Capabilities, Dialect } from './compiler/dialect.js';
export { type MysqlServer, mysqlDialect } from './dialects/mysql/index.js';
export { postgresDialect } from './dialects/postgres/index.js';
export { type SqliteFunctions, sqliteDialect, sqliteFunctions } from './dialects/sqlite/index.js';
export type * from './driver/driver.js';
export type { HandleOptions, PoolOptions, ServerOptions } from './driver/server-options.js';
export type { TlsOptions } from './driver/tls.js';
export { Engine, type Executor } from './engine/engine.js';
export type {
  ConnectEvent,
  EngineEvents,
  FailureEvent,
  QueryEvent,
  TransactionEvent,
  WarningEvent,
} from './engine/events.js';
export type { Executable, ExecuteOptions, Result, ResultOf } from './engine/execute.js';
export type { EngineOptions } from './engine/gateway.js';
export * from './errors/index.js';
export { type FrameBounds, FunctionCall, type SortKey, type WindowOptions } from './expressions/aggregate.js';
export { byDialect } from './expressions/by-dialect.js';
export {
  type Condition,
  Expression,
  type Operand,
  Ordering,
  type OrderOptions,
  type TextSearchOptions,
  type Typed,
} from './expressions/expression.js';
export * from './expressions/functions.js';
export type { IndexKey } from './expressions/index-key.js';
export type { Subquery } from './expressions/operands.js';
export { escapeLike } from './expressions/operators.js';
export type { RangeMethods } from './expressions/range-methods.js';
export { Sql, sql, text } from './expressions/sql.js';
export type { VectorMethods } from './expressions/vector-methods.js';
export { limits } from './limits.js';
export type { LockOptions } from './query/clauses.js';
export type { Criterion, Filter, Sort } from './query/criteria.js';
export { cte, recursiveCte } from './query/cte.js';
export { Select, select } from './query/select.js';
export type { Selected, Selection } from './query/selection.js';
export { type Alias, alias, type Derived, type Selectable } from './query/sources.js';
export type { SqlText } from './query/sql-text.js';
export { type ViewOptions, view } from './query/view.js';
export {
  Delete,
  deleteFrom,
  Insert,
  type InsertValues,
  insert,
  Update,
  type UpdateValues,
  update,
} from './query/writes.js';
export { Column, type UntypedColumns } from './schema/column.js';
export { ColumnBuilder, type ColumnFlag, type Context } from './schema/column-builder.js';
export type { CustomType } from './schema/column-custom.js';
export type { TimeOptions, TimestampOptions } from './schema/column-times.js';
export { type EnumOptions, type Json, t } from './schema/column-types.js';
export {
  Constraint,
  check,
  type DeferrableConstraint,
  type Exclusion,
  exclude,
  foreignKey,
  Index,
  index,
  type PolicyOptions,
  policy,
  type Unique,
  unique,
} from './schema/constraints.js';
export type { Naming, ReferenceOptions, ReferentialAction, TableSettings } from './schema/definitions.js';
export { type Embedded, type EmbeddedOptions, embedded } from './schema/embedded.js';
export type { EmbeddedColumns } from './schema/embedded-columns.js';
export { snakeCase } from './schema/names.js';
export {
  type DomainOptions,
  domain,
  type ExtensionOptions,
  extension,
  type PartitionOptions,
  partition,
  type RoutineOptions,
  routine,
  SchemaObject,
  type SequenceOptions,
  type SqlFor,
  type SqlObjectOptions,
  sequence,
  sqlObject,
  type TriggerOptions,
  trigger,
} from './schema/objects.js';
export { type ColumnBuilders, type RowOf, Table, type TableColumns, type TableOptions, table } from './schema/table.js';
export type { DialectName, Parameter, PerDialect } from './types/data-type.js';
export type { Range } from './types/extensions/range.js';
export { JsonNumber } from './types/json-text.js';
export type { StandardSchema } from './types/standard-schema.js';
export { exactTime } from './types/stored-dates.js';
