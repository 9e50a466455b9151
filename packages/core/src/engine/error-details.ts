import type { Bound } from '../compiler/compiled.js';
import { AthanorError, IntegrityError } from '../errors/index.js';
import type { TableInfo } from '../schema/definitions.js';

/** What stands in for a secret value. */
export const HIDDEN = '[hidden]';

/** The parts of a driver's error that cannot hold a row's values. */
const SAFE_FIELDS = ['name', 'code', 'errno', 'sqlState', 'severity', 'schema', 'table', 'column', 'constraint'];

/** The parameters of a statement as logs may show them. */
export function shownParameters({ compiled: { hidden }, parameters }: Bound, hideAll: boolean): readonly unknown[] {
  if (!hideAll && !hidden) return parameters;
  return parameters.map((value, at) => (hideAll || hidden?.[at] ? HIDDEN : value));
}

function withoutValues(cause: unknown): Error {
  const copy = new Error("The database's message is withheld, since it may quote hidden values.");
  for (const field of SAFE_FIELDS) {
    const value = (cause as Record<string, unknown>)[field];
    if (value !== undefined) Object.assign(copy, { [field]: value });
  }
  return copy;
}

function describeConstraint(error: IntegrityError, tables: readonly TableInfo[], sql: string): TableInfo | undefined {
  const written = /^(?:INSERT INTO|UPDATE|DELETE FROM) (?:["`][^"`]+["`]\.)?["`]([^"`]+)["`]/.exec(sql)?.[1];
  const keysOf = (table: TableInfo): { name: string; columns: readonly { name: string }[] }[] => [
    { name: table.constraints.primaryKeyName, columns: table.primaryKey },
    ...table.constraints.uniques,
    ...table.constraints.foreignKeys,
    ...table.constraints.indexes
      .filter((index) => index.unique)
      .map(({ name, parts }) => ({
        name,
        columns: parts.flatMap(({ expression }) => (expression.kind === 'column' ? expression : [])),
      })),
  ];
  error.table ??= written;
  // Under `lower_case_table_names`, MySQL names the table in lower case.
  const table =
    tables.find(({ name }) => name === error.table) ?? tables.find(({ name }) => name.toLowerCase() === error.table);
  if (!table) return undefined;
  error.table = table.name;
  if (error.constraint === 'PRIMARY') error.constraint = table.constraints.primaryKeyName;
  const names = (key: { columns: readonly { name: string }[] }): string[] => key.columns.map((column) => column.name);
  const key = keysOf(table).find((each) =>
    error.constraint
      ? each.name === error.constraint
      : error.code === 'UNIQUE_VIOLATION' && names(each).join() === error.columns?.join(),
  );
  error.constraint ??= key?.name;
  if (key?.columns.length && !error.columns?.length) error.columns = names(key);
  return table;
}

/** Completes the error of a statement from what is known of its tables, and takes secrets out of it. */
export function explainError(thrown: unknown, bound: Bound, tables: readonly TableInfo[], hideAll: boolean): unknown {
  if (!(thrown instanceof AthanorError)) return thrown;
  const { compiled, parameters } = bound;
  const error = compiled.translate?.(thrown) ?? thrown;
  const table = error instanceof IntegrityError ? describeConstraint(error, tables, compiled.statement.sql) : undefined;
  const isSensitive = hideAll || compiled.sensitive || table?.columns.some((column) => column.hidden);
  if (isSensitive && error.cause instanceof Error && (error instanceof IntegrityError || error.code === 'DATABASE')) {
    error.cause = withoutValues(error.cause);
    if (error.code === 'DATABASE')
      error.message = error.message.replace(/(:\s*|value:?\s*)(["']).*\2/gs, `$1${HIDDEN}`);
    for (const [at, value] of parameters.entries()) {
      const isSecret = (hideAll || compiled.hidden?.[at]) && typeof value === 'string' && value.length > 3;
      if (isSecret && error.code === 'DATABASE') error.message = error.message.replaceAll(value, HIDDEN);
    }
  }
  return retraced(error);
}

/** A driver makes its errors in a socket's callback. From here a longer stack leads to the caller's `await`. */
export function retraced(error: unknown): unknown {
  if (!(error instanceof AthanorError)) return error;
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = stackTraceLimit + 60;
  Error.captureStackTrace(error, retraced);
  Error.stackTraceLimit = stackTraceLimit;
  error.stack = error.stack?.replace(/\n\s+at .*\.(?:next|throw) \(<anonymous>\)/g, '');
  return error;
}
