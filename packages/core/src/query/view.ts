import { MappingError } from '../errors/index.js';
import { NODE } from '../expressions/operands.js';
import { Sql } from '../expressions/sql.js';
import { outputsOf } from '../nodes/build.js';
import type { RawNode } from '../nodes/nodes.js';
import { isHidden } from '../nodes/walk.js';
import { type ColumnBuilder, columnOfType } from '../schema/column-builder.js';
import type { ViewSettings } from '../schema/definitions.js';
import { checkOptionNames, VIEW_OPTIONS } from '../schema/options.js';
import { type ColumnBuilders, Table } from '../schema/table.js';
import { keysOf, queryNode, type RowSource } from './select.js';

/** The options of `view()`. */
export interface ViewOptions<Key = string> extends ViewSettings {
  /** Stores the rows until `db.refreshView(view)`. Only PostgreSQL can. */
  readonly materialized?: boolean | undefined;
  readonly schema?: string | undefined;
  /** The columns that tell rows apart, which a model over the view needs. */
  readonly primaryKey?: readonly Key[] | undefined;
}

/**
 * A read-only view, which `createAll` makes. One written in raw SQL states its `columns`.
 *
 * @example
 * const adults = view('adults', select({ id: users.c.id, name: users.c.name }).where(users.c.age.gte(18)));
 */
export function view<const Name extends string, Row>(
  name: Name,
  query: RowSource<Row>,
  options?: ViewOptions<keyof NoInfer<Row>>,
): Table<{ [K in keyof Row]: ColumnBuilder<Row[K], 'optional' | 'generated'> }, Name>;
export function view<const Name extends string, C extends ColumnBuilders>(
  name: Name,
  query: Sql,
  options: Omit<ViewOptions, 'primaryKey'> & { readonly columns: C },
): Table<C, Name>;
export function view(
  name: string,
  query: unknown,
  options: ViewOptions<PropertyKey> & { columns?: ColumnBuilders } = {},
): unknown {
  const {
    materialized = false,
    schema,
    primaryKey = [],
    columns,
    securityInvoker,
    securityBarrier,
    checkOption,
  } = options;
  checkOptionNames(options, VIEW_OPTIONS, `The view ${name}`);
  if (![undefined, false, 'local', 'cascaded'].includes(checkOption))
    throw new MappingError(`The checkOption of the view ${name} is 'local' or 'cascaded'.`);
  if (materialized && (securityInvoker || securityBarrier || checkOption))
    throw new MappingError(`The view ${name} is materialized, so it has no security or check option. Remove that.`);
  const settings = { materialized, securityInvoker, securityBarrier, checkOption };
  if (query instanceof Sql) {
    if (columns) return new Table(name, columns, { schema }, { ...settings, query: query[NODE] as RawNode });
    throw new MappingError(`The view ${name} is raw SQL, so it needs the option columns: { id: t.integer(), ... }.`);
  }
  const node = queryNode(query, 'view()');
  const keys = keysOf(query);
  const stray = primaryKey.find((key) => !keys.includes(key as string));
  if (stray !== undefined)
    throw new MappingError(`The view ${name} selects no ${String(stray)}. Correct its primaryKey.`);
  const builders = outputsOf(node).map(({ expression, name: column }, at) => {
    const isKey = primaryKey.includes(keys[at]);
    return [
      keys[at],
      columnOfType(expression.type, {
        name: column,
        nullable: !isKey,
        primaryKey: isKey,
        hidden: isHidden(expression),
      }),
    ];
  });
  return new Table(name, Object.fromEntries(builders), { schema }, { ...settings, query: node });
}
