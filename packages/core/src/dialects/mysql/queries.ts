import type { FromItem } from '../../compiler/from-clause.js';
import { formsOf } from '../../compiler/grouping.js';
import { isOpaque } from '../../compiler/select-shapes.js';
import { call, outputsOf } from '../../nodes/build.js';
import type { Expr, LockNode, OrderNode, Output, QueryNode, Range, SelectNode, Source } from '../../nodes/nodes.js';
import { hasNode, isAggregate, isSameNode, rewrite } from '../../nodes/walk.js';
import type { TableInfo } from '../../schema/definitions.js';
import { isIntegerType, types } from '../../types/data-type.js';
import { exactParameter, MysqlExpressions, nullsKey } from './expressions.js';

const anyOf = (node: Expr): Expr => ({ kind: 'raw', type: node.type, pieces: ['min(', node, ')'] });

/** MariaDB turns the NULL of a bare `x IN (subquery)` into false when it groups by sorting. */
const keepingNull = (node: Expr): Expr =>
  node.kind === 'in' && node.among.kind !== 'list' ? call('coalesce', node.type, [node]) : node;

/** MySQL knows a computed key of a group only by its position. Elsewhere it must be told that the key has one value. */
function withAnyValue<T>(tree: T, keys: readonly Expr[]): T {
  const forms = keys.filter((key) => key.kind !== 'column' && key.kind !== 'constant').flatMap(formsOf);
  if (forms.length === 0) return tree;
  return rewrite(tree, (node) => {
    const form = forms.find((each) => isSameNode(each, node));
    if (form) return { kind: 'raw', type: form.type, pieces: ['ANY_VALUE(', form, ')'] };
    return isAggregate(node) ? node : undefined;
  });
}

/** How MySQL and MariaDB spell queries. */
export abstract class MysqlQueries extends MysqlExpressions {
  // Past the limit of a prepared statement the driver falls back to the text protocol.
  protected override maxParameters(): number {
    return 2_000_000;
  }

  protected override lockMode(node: LockNode, items: readonly FromItem[]): string {
    if (!this.isMariadb) return super.lockMode(node, items);
    return node.shared ? 'LOCK IN SHARE MODE' : 'FOR UPDATE';
  }

  // MariaDB has no OF, but its lock does not reach into a derived table, even one that it merges into the query.
  protected override tableSource(table: TableInfo, range: Range): string {
    const text = super.tableSource(table, range);
    return this.isMariadb && this.unlocked.includes(range) ? `(SELECT * FROM ${text})` : text;
  }

  protected override noFrom(): string {
    return ' FROM DUAL';
  }

  protected override inSubquery(query: QueryNode): string {
    if (query.kind !== 'select' || (query.limit === undefined && !query.offset)) return this.subquery(query);
    const named: QueryNode = {
      ...query,
      outputs: { items: query.outputs.items.map(({ expression }, at) => ({ expression, name: `c${at}` })) },
    };
    return `SELECT * FROM (${this.derivedTable(named)}) AS ${this.uniqueName('limited')}`;
  }

  // Distinct constants are one row at most, yet MariaDB finds a second behind an offset.
  protected override select(node: SelectNode): string {
    const mayVary = (each: Expr | SelectNode | Source): boolean => /^(column|call|raw|select)$/.test(each.kind);
    return super.select(node.distinct && node.offset && !hasNode(node.outputs, mayVary) ? { ...node, limit: 0 } : node);
  }

  protected override selected(node: SelectNode): string {
    const keys = node.groupBy;
    if (this.isMariadb || !keys) return super.selected(node);
    const { items } = node.outputs;
    const named = keys.map((key) => items.findIndex(({ expression }) => expression === key));
    return this.outputs(items.map((item, at) => (named.includes(at) ? item : withAnyValue(item, keys))));
  }

  protected override outputs(items: readonly Output[]): string {
    return super.outputs(items.map(({ expression, name }) => ({ expression: keepingNull(expression), name })));
  }

  protected override key(node: Expr): string {
    return super.key(keepingNull(node));
  }

  // Grouping a computed decimal in descending order, MariaDB adds the NULLs to the last group.
  protected override groupKey(key: Expr, node: SelectNode): string {
    const isStored = key.kind === 'column' && key.definition !== undefined && !key.definition.table.view;
    const text = super.groupKey(key, node);
    return key.type.kind === 'numeric' && !isStored ? `${text}, ${this.atom(key)} IS NULL` : text;
  }

  protected override correlatedTable(): void {
    this.unsupported(
      'A subquery that reads the outer row and is a limited in(), a distinctOn(), a rollup(), or a set operation with further clauses,',
      'Rewrite it as a join or with exists().',
    );
  }

  // HAVING sees only plain columns that are grouped or selected. An aggregate of what a group shares is that value.
  protected override having(node: SelectNode, ranges: readonly Range[]): string {
    const keys = node.groupBy ?? [];
    const having = rewrite(node.having, (each) => {
      if (each.kind === 'column') {
        const isSeen = !ranges.includes(each.range) || keys.some((key) => isSameNode(key, each));
        return isSeen ? each : anyOf(each);
      }
      return keys.includes(each as Expr) ? anyOf(each as Expr) : isOpaque(each) ? each : undefined;
    });
    return super.having({ ...node, having }, ranges);
  }

  // Spelled out again, a selected expression may pass for another one: MySQL then refuses it, and MariaDB drops rows.
  protected override orderBy(keys: readonly OrderNode[], node: SelectNode): string {
    if (!node.distinct && !node.groupBy?.length) return super.orderBy(keys, node);
    const placed = keys.flatMap((key): OrderNode[] => {
      const { expression, descending } = key;
      const at = node.outputs.items.findIndex((item) => item.expression === expression);
      const { kind } = expression.type;
      if (at < 0 || expression.kind === 'column' || kind === 'enum' || kind === 'json') return [key];
      const position: Expr = { kind: 'raw', type: types.unknown, pieces: [String(at + 1)] };
      return [...nullsKey(key), { expression: position, descending, nulls: undefined }];
    });
    if (this.isMariadb) return super.orderBy(placed, node);
    const selected = node.distinct ? node.outputs.items.map(({ expression }) => expression) : [];
    return super.orderBy(withAnyValue(placed, [...selected, ...(node.groupBy ?? [])]), node);
  }

  // MySQL turns a bare test of a subquery into a join, which inside an outer join lets a NULL match.
  protected override joinCondition(terms: readonly Expr[]): string {
    if (this.isMariadb) return super.joinCondition(terms);
    const enclosed = rewrite(terms, (node) => {
      const isTest = node.kind === 'exists' || (node.kind === 'in' && node.among.kind !== 'list');
      return isTest ? call('coalesce', node.type, [node]) : undefined;
    });
    return super.joinCondition(enclosed);
  }

  // Side 0 is the left join, and side 1 adds the right rows that it missed. A side is there only if it has rows.
  protected override fullJoin(left: string, right: string, on: string, items: readonly FromItem[]): string {
    const sides = this.uniqueName('sides');
    const unmatched = `NOT EXISTS (SELECT 1 FROM ${left} WHERE ${on})`;
    const first = `SELECT 0 AS side FROM DUAL WHERE EXISTS (SELECT 1 FROM ${left})`;
    const second = `SELECT 1 FROM DUAL WHERE EXISTS (SELECT 1 FROM ${right} WHERE ${unmatched})`;
    // MySQL takes no brackets around a lone subquery.
    const whole = items.length > 2 || items[0].expansion.parts.length > 1 ? `(${left})` : left;
    const joined = `LEFT JOIN ${whole} ON ${sides}.side = 0 LEFT JOIN ${right} ON IF(${sides}.side = 0, ${on}, ${unmatched})`;
    return `(${first} UNION ALL ${second}) AS ${sides} ${joined}`;
  }

  protected override recursiveTerms(first: QueryNode, next: SelectNode): QueryNode[] {
    const widen = (expression: Expr, index: number): Expr => {
      const grown = outputsOf(next)[index].expression;
      const { type } = grown;
      const isStored = expression.kind === 'column' && expression.definition;
      if (isStored && grown.kind === 'column' && expression.type.signature === type.signature) return expression;
      const around = (before: string, after: string): Expr => ({
        kind: 'raw',
        type,
        pieces: [before, expression, after],
      });
      if (isIntegerType(type) || type.kind === 'boolean') return around('CAST(', ' AS DECIMAL(20,0))');
      if (type.kind === 'float' || exactParameter('', type) !== '') return { kind: 'cast', type, operand: expression };
      // No cast gives LONGTEXT, but text of a length that the server cannot foresee is one.
      return type.kind === 'unknown' || type.kind === 'custom'
        ? expression
        : { kind: 'raw', type, pieces: ['CONCAT(', expression, `, REPEAT(${this.ownText('')}, RAND()))`] };
    };
    return [this.mapOutputs(first, widen), next];
  }
}
