import { QueryError } from '../errors/index.js';
import { call } from '../nodes/build.js';
import type { CallNode, Expr } from '../nodes/nodes.js';
import type { DialectName } from '../types/data-type.js';
import { Expression, type Typed } from './expression.js';
import { requireNode } from './operands.js';

const PREFIX = 'byDialect ';

const DIALECTS: readonly string[] = ['sqlite', 'postgres', 'mysql'];

/**
 * An expression that each database spells in its own way. On one that is left out it is an `UnsupportedError`, which
 * names it as `what`.
 *
 * @example
 * byDialect({ postgres: sql<number>`random()`, mysql: sql<number>`rand()` }, 'A random number');
 */
export function byDialect<T>(
  variants: Readonly<Partial<Record<DialectName, Typed<T>>>>,
  what = 'This expression',
): Expression<T, never> {
  const names = Object.keys(variants ?? {});
  if (names.length === 0 || names.some((name) => !DIALECTS.includes(name)))
    throw new QueryError("byDialect() takes an expression for one or more of 'sqlite', 'postgres' and 'mysql'.");
  const nodes = Object.values(variants).map((each) => requireNode(each, 'byDialect()'));
  return new Expression(call(`${PREFIX}${names.join()} ${what}`, nodes[0].type, nodes));
}

/** For a call that `byDialect` made: its expression for one database if it has one, and what it is. */
export function variantOf(
  { name, args }: CallNode,
  dialect: DialectName,
): { readonly node: Expr | undefined; readonly what: string; readonly dialects: readonly string[] } | undefined {
  if (!name.startsWith(PREFIX)) return undefined;
  const [list, ...words] = name.slice(PREFIX.length).split(' ');
  const dialects = list.split(',');
  return { node: args[dialects.indexOf(dialect)], what: words.join(' '), dialects };
}
