// What the other Athanor packages build on. It is not public API, and may change in any release.
export * from '../compiler/codec.js';
export * from '../compiler/compiled.js';
export * from '../compiler/dialect.js';
export * from '../compiler/row-statements.js';
export * from '../compiler/statement-cache.js';
export * from '../ddl/ddl-compiler.js';
export * from '../ddl/dependencies.js';
export * from '../ddl/object-record.js';
export * from '../ddl/object-schema.js';
export * from '../ddl/schema-plan.js';
export * from '../ddl/sql-script.js';
export {
  firstGroup,
  keyword,
  leaves,
  mentions,
  normalize,
  splitList,
  type Token,
  textOf as textOfTokens,
  tokenize,
  unwrap,
} from '../ddl/sql-tokens.js';
export * from '../ddl/table-schema.js';
export { isOwnDialect } from '../dialects/make-dialect.js';
export type { MysqlDdl } from '../dialects/mysql/ddl.js';
export { storeTime } from '../dialects/sqlite/timestamps.js';
export * from '../dialects/stated-types.js';
export { succeedsWithin } from '../driver/options.js';
export * from '../engine/channel.js';
export * from '../engine/error-details.js';
export * from '../engine/events.js';
export * from '../engine/execute.js';
export * from '../engine/gateway.js';
export * from '../engine/row-stream.js';
export * from '../engine/schema-commands.js';
export * from '../expressions/aggregate.js';
export * from '../expressions/expression.js';
export * from '../expressions/operands.js';
export * from '../expressions/operators.js';
export * from '../expressions/sql.js';
export * from '../nodes/build.js';
export * from '../nodes/nodes.js';
export * from '../nodes/walk.js';
export * from '../query/clauses.js';
export * from '../query/criteria.js';
export * from '../query/insert-batches.js';
export * from '../query/projection.js';
export * from '../query/select.js';
export * from '../query/selection.js';
export * from '../query/set-operations.js';
export * from '../query/sources.js';
export * from '../query/sql-text.js';
export * from '../query/write-plans.js';
export * from '../query/writes.js';
export * from '../schema/column-builder.js';
export * from '../schema/column-values.js';
export * from '../schema/definitions.js';
export * from '../schema/embedded.js';
export * from '../schema/embedded-columns.js';
export * from '../schema/embedded-values.js';
export * from '../schema/names.js';
export * from '../schema/objects.js';
export * from '../schema/resolve-constraints.js';
export * from '../types/behavior.js';
export * from '../types/check.js';
export * from '../types/comparable.js';
export * from '../types/data-type.js';
export * from '../types/decimal.js';
export * from '../types/float32.js';
export * from '../types/json-text.js';
export * from '../types/roles.js';
export * from '../types/snapshot.js';
export * from '../types/standard-schema.js';
export * from '../types/stored-dates.js';
export * from '../types/stored-times.js';
export * from '../types/temporal.js';
export * from '../types/time-storage.js';
export * from '../util/lru.js';
export * from '../util/task.js';
export * from '../util/values.js';
