import { QueryError } from '../errors/index.js';
import { variantOf } from '../expressions/by-dialect.js';
import { jsonNull } from '../expressions/operands.js';
import { cast, compare, logical, test } from '../nodes/build.js';
import type {
  ArithmeticNode,
  CallNode,
  CaseNode,
  ColumnNode,
  CompareNode,
  DateNode,
  ExcludedNode,
  Expr,
  ExtractNode,
  InNode,
  JsonPathNode,
  LikeNode,
  ListNode,
  MatchNode,
  OrderNode,
  ParamNode,
  QueryNode,
  RawNode,
  Source,
  UnaryNode,
  WindowNode,
} from '../nodes/nodes.js';
import { checkDepth, isHidden, visit } from '../nodes/walk.js';
import { type DataType, decimalType, isNumericEnum, isTextType, types } from '../types/data-type.js';
import { chunks, unreachable } from '../util/values.js';
import { CompilerBase } from './compiler-base.js';
import type { JsonSql, OperandWriter } from './operator-writers.js';
import { verbatim } from './type-wrappers.js';

/** Kinds whose text needs no brackets as an operand. */
const ATOMS = new Set<Expr['kind']>([
  'column',
  'param',
  'constant',
  'subquery',
  'tuple',
  'case',
  'call',
  'cast',
  'extract',
  'jsonPath',
  'excluded',
]);

/** Kinds that do not bring a value together with a hidden column: in `a AND b`, a secret of `a` is none of `b`. */
const KEEPS_APART = new Set<Expr['kind']>(['column', 'param', 'constant', 'logical', 'not', 'exists', 'subquery']);

/** Terms in one run of AND or OR. SQLite counts a run's length against its depth limit, so long ones are nested. */
const RUN = 32;

export const isLabelEnum = (type: DataType): type is DataType & { kind: 'enum' } =>
  type.kind === 'enum' && !isNumericEnum(type);

/** Compiles expressions. Dialects override the small methods for what they spell differently. */
export abstract class ExpressionCompiler extends CompilerBase {
  #depth = 0;
  /** The length of the expressions compiled so far. */
  #characters = 0;
  /** The present expression is part of one that has a hidden column. */
  #isSecret = false;
  readonly #followed = new Set<ColumnNode>();
  readonly #params = new Map<ParamNode, string>();
  readonly #fixed = new Map<string, string>();
  readonly #ranks = new Map<ParamNode, string>();

  protected abstract subquery(query: QueryNode): string;
  protected abstract column(node: ColumnNode): string;
  /** The expressions that a column of a subquery or CTE stands for. */
  protected abstract originsOf(node: ColumnNode): readonly Expr[];
  /** A source as it is named in raw SQL. */
  protected abstract rawSource(source: Source): string;
  protected abstract like(node: LikeNode): string;
  protected abstract cast(operand: Expr, type: DataType): string;
  protected abstract extract(node: ExtractNode): string;
  protected abstract jsonPath(node: JsonPathNode): string;
  protected abstract date(node: DateNode, write: OperandWriter): string;
  protected abstract json(write: OperandWriter): JsonSql;
  protected abstract match(node: MatchNode): string;
  protected abstract arithmetic(node: ArithmeticNode): string;

  protected expr(node: Expr): string {
    checkDepth(++this.#depth);
    const [before, wasSecret] = [this.#characters, this.#isSecret];
    if (!wasSecret && !KEEPS_APART.has(node.kind) && isHidden(node)) {
      this.#isSecret = true;
      this.conceal(node);
    }
    const text = this.#dispatch(node);
    this.#isSecret = wasSecret;
    this.#characters = before + text.length;
    this.checkGrowth(0, this.#characters);
    this.#depth--;
    return text;
  }

  /** Keeps the values in a tree out of logs, with those that reach it through the column of a subquery or CTE. */
  protected conceal(tree: unknown): void {
    visit(tree, (each) => {
      const node = each as typeof each | ListNode;
      if (node.kind === 'param' || node.kind === 'list') this.secrets.add(node);
      if (node.kind === 'column' && !node.definition && !this.#followed.has(node)) {
        this.#followed.add(node);
        this.conceal(this.originsOf(node));
      }
      return true;
    });
  }

  #dispatch(node: Expr): string {
    switch (node.kind) {
      case 'column':
        this.readsHidden ||= node.hidden;
        return this.column(node);
      case 'param':
        return this.typedParam(this.param(node), node.type);
      case 'constant':
        return node.value === null
          ? this.typedNull(node.type)
          : this.#written(this.literal(this.dialect.codec.storedEncoder(node.type)(node.value)), node.type);
      case 'compare':
        return this.compare(node);
      case 'arithmetic':
        return this.arithmetic(node);
      case 'logical':
        return this.joinTerms(
          node.terms.map((term) => this.term(term)),
          node.operator,
        );
      case 'not':
        return `NOT ${this.atom(node.operand)}`;
      case 'isNull':
      case 'isNotNull':
        return this.#nullTest(node);
      case 'cast':
        return this.#cast(node.operand, node.type);
      case 'like':
        return this.like(node);
      case 'in':
        return this.membership(node);
      case 'subquery':
        return `(${this.scalarSubquery(node.query)})`;
      case 'exists':
        return `EXISTS (${this.subquery(node.query)})`;
      case 'tuple':
        return `(${this.list(node.items)})`;
      case 'case':
        return this.#case(node);
      case 'call': {
        const variant = node.portable ? variantOf(node, this.dialect.name) : undefined;
        if (variant)
          return variant.node
            ? this.atom(variant.node)
            : this.unsupported(variant.what, `Use ${variant.dialects.join(' or ')}.`);
        if (node.portable && node.name === 'avg' && node.args[0].type.kind === 'numeric' && !this.inline)
          return this.#exactMean(node, node.args[0].type.scale);
        return node.portable
          ? this.portableCall(node)
          : this.call(
              node,
              node.name,
              node.args.map((arg) => this.argument(arg, node.name)),
            );
      }
      case 'extract':
        return this.extract(node);
      case 'jsonPath':
        return this.jsonPath(node);
      case 'date':
        return this.date(node, this.#writer());
      case 'hasKey':
        return this.json(this.#writer()).hasKey(node);
      case 'includes':
        return this.json(this.#writer()).includes(node);
      case 'arrayHas':
        return this.json(this.#writer()).arrayHas(node);
      case 'jsonSet':
        return this.json(this.#writer()).jsonSet(node);
      case 'match':
        return this.match(node);
      case 'raw':
        return this.raw(node);
      case 'excluded':
        return this.excluded(node);
      default:
        return unreachable(node);
    }
  }

  #writer(): OperandWriter {
    return {
      inline: this.inline,
      atom: (node) => this.atom(node),
      param: (node) => this.param(node),
      fixed: (value) => this.fixed(value),
      partOf: (node, value) => {
        this.cacheable = false;
        return this.inline ? this.literal(value) : this.bind(node, () => value);
      },
      literal: (value) => this.literal(value),
      unsupported: (what, fix) => this.unsupported(what, fix),
    };
  }

  /** A placeholder for text that belongs to the statement's shape. The same text gets the same one. */
  protected fixed(value: string): string {
    if (!this.#fixed.has(value))
      this.#fixed.set(
        value,
        this.bind(undefined, () => value),
      );
    return this.#fixed.get(value) as string;
  }

  protected list(nodes: readonly Expr[]): string {
    return nodes.map((node) => this.expr(node)).join(', ');
  }

  /** An expression that binds tighter than any operator. */
  protected atom(node: Expr): string {
    const text = this.expr(node);
    return ATOMS.has(node.kind) && !text.startsWith('-') ? text : `(${text})`;
  }

  /** An expression that can stand beside AND and OR. */
  protected term(node: Expr): string {
    return node.kind === 'logical' || node.kind === 'raw' ? `(${this.expr(node)})` : this.expr(node);
  }

  protected joinTerms(terms: readonly string[], operator: 'and' | 'or'): string {
    const word = operator === 'and' ? ' AND ' : ' OR ';
    if (terms.length <= RUN) return terms.join(word);
    return this.joinTerms(
      chunks(terms, RUN).map((run) => `(${run.join(word)})`),
      operator,
    );
  }

  /** A bare placeholder, for where the statement itself says what type it has. */
  protected param(node: ParamNode): string {
    let marker = this.#params.get(node);
    if (marker === undefined) {
      const encode = this.dialect.codec.storedEncoder(node.type);
      marker = this.#written(
        this.bind(node, (value) => (value === null ? null : encode(value))),
        node.type,
      );
      this.#params.set(node, marker);
    }
    return marker;
  }

  #nullTest({ kind, operand, withJsonNull }: UnaryNode): string {
    if (!withJsonNull || this.inline) return `${this.atom(operand)} IS ${kind === 'isNull' ? '' : 'NOT '}NULL`;
    const isNone = logical('or', [test('isNull', operand), compare('=', operand, jsonNull(operand.type))]);
    return `${kind === 'isNull' ? '' : 'NOT '}${this.atom(isNone)}`;
  }

  /** A placeholder or literal with the `write` of its type around it. */
  #written(text: string, { write }: DataType): string {
    return write ? this.atom(write(verbatim(text), this.dialect.name)) : text;
  }

  /** A placeholder where nothing else says what type it has. */
  protected typedParam(marker: string, _type: DataType): string {
    return marker;
  }

  protected typedNull(_type: DataType): string {
    return 'NULL';
  }

  /** An expression inside SQL that Athanor did not write, where a value should act as its literal would. */
  protected loose(node: Expr): string {
    if (node.kind === 'param' && isTextType(node.type)) return this.param(node);
    return node.kind === 'raw' ? this.expr(node) : this.atom(node);
  }

  /** An argument of a function that Athanor does not know. */
  protected argument(node: Expr, _name: string): string {
    return this.loose(node);
  }

  /** One side of a comparison with a value of type `other`. */
  protected side(node: Expr, other: DataType): string {
    return node.kind === 'param' && this.takesTypeFrom(node.type, other) ? this.param(node) : this.atom(node);
  }

  /** Whether a placeholder for `type` is read rightly when all that the database knows is that it meets `other`. */
  protected takesTypeFrom(type: DataType, other: DataType): boolean {
    return type.kind === other.kind || isTextType(type);
  }

  protected compare({ operator, left, right }: CompareNode): string {
    const isOrdering = operator !== '=' && operator !== '<>' && operator !== 'distinct';
    const labels = isLabelEnum(left.type) ? left.type : isLabelEnum(right.type) ? right.type : undefined;
    if (isOrdering && labels) {
      const rank = (node: Expr): string =>
        node.kind === 'param' && node.type === labels
          ? this.boundRank(node, labels.values)
          : this.enumRank(node, labels);
      return `${rank(left)} ${operator} ${rank(right)}`;
    }
    const [a, b] = this.comparands(left, right, isOrdering);
    return operator === 'distinct' ? this.isDistinct(a, b) : `${a} ${operator} ${b}`;
  }

  protected comparands(left: Expr, right: Expr, _isOrdering: boolean): [string, string] {
    return [this.atom(left), this.side(right, left.type)];
  }

  protected isDistinct(left: string, right: string): string {
    return `${left} IS DISTINCT FROM ${right}`;
  }

  /** The place of a bound label among `values`. */
  protected boundRank(node: ParamNode, values: readonly unknown[]): string {
    let marker = this.#ranks.get(node);
    marker ??= this.bind(node, (value) => (values.includes(value) ? values.indexOf(value) : null));
    this.#ranks.set(node, marker);
    return marker;
  }

  /** Text that Athanor itself puts in a statement, where it may meet a bound value. */
  protected ownText(text: string): string {
    return this.literal(text);
  }

  /** An enum orders by declaration, which only some databases know. */
  protected enumRank(node: Expr, { values }: DataType & { kind: 'enum' }): string {
    const isStored = node.kind === 'column' && node.definition !== undefined;
    const label = (value: string | number): string => (isStored ? this.literal(value) : this.ownText(String(value)));
    return `CASE ${this.atom(node)} ${values.map((value, rank) => `WHEN ${label(value)} THEN ${rank}`).join(' ')} END`;
  }

  protected membership({ operands, among }: InNode): string {
    if (among.kind === 'list') return this.inList(operands, among);
    return `${this.row(operands.map((node) => this.atom(node)))} IN (${this.inSubquery(among)})`;
  }

  protected row(items: readonly string[]): string {
    return items.length === 1 ? items[0] : `(${items.join(', ')})`;
  }

  protected scalarSubquery(query: QueryNode): string {
    return this.subquery(query);
  }

  protected inSubquery(query: QueryNode): string {
    return this.subquery(query);
  }

  /** One placeholder for each value. */
  protected inList(operands: readonly Expr[], list: ListNode): string {
    const rows = this.listRows(operands, list).map((cells) => this.row(cells));
    return `${this.row(operands.map((node) => this.atom(node)))} IN (${rows.join(', ')})`;
  }

  /** The placeholders of a list, by row. */
  protected listRows(operands: readonly Expr[], list: ListNode): string[][] {
    this.checkGrowth(list.values.length * operands.length, 0);
    const encoders = list.types.map((type) => this.dialect.codec.storedEncoder(type));
    return list.values.map((_, at) =>
      operands.map((node, column) => {
        const pick = (values: unknown): unknown =>
          operands.length === 1 ? (values as unknown[])[at] : (values as unknown[][])[at][column];
        const marker = this.#written(
          this.bind(list, (values) => encoders[column](pick(values))),
          list.types[column],
        );
        return this.takesTypeFrom(list.types[column], node.type) ? marker : this.typedParam(marker, list.types[column]);
      }),
    );
  }

  /** What the text of `inList` depends on, besides types. */
  listShape(list: ListNode): number {
    return list.values.length;
  }

  #case({ branches, otherwise }: CaseNode): string {
    const whens = branches.map(([condition, value]) => `WHEN ${this.term(condition)} THEN ${this.term(value)}`);
    return `CASE ${whens.join(' ')}${otherwise ? ` ELSE ${this.term(otherwise)}` : ''} END`;
  }

  // Decimals that are added as floats drift, most of all in a moving frame.
  #exactMean(node: CallNode, scale: number): string {
    const left = cast({ ...node, name: 'sum', type: decimalType(scale) }, types.float);
    const right: Expr = { ...node, name: 'count', type: types.count };
    return this.atom({ kind: 'arithmetic', type: types.float, operator: '/', left, right });
  }

  #cast(operand: Expr, type: DataType): string {
    if (type.kind === 'string') return `substr(${this.#cast(operand, types.text)}, 1, ${type.length})`;
    if (operand.type.kind === 'boolean' && isTextType(type)) {
      return `CASE WHEN ${this.term(operand)} THEN ${this.ownText('true')} WHEN NOT ${this.atom(operand)} THEN ${this.ownText('false')} END`;
    }

    return this.cast(operand, type);
  }

  protected raw({ pieces }: RawNode): string {
    const text = pieces
      .map((piece, at) => {
        if (typeof piece === 'string') return piece;
        if (piece.kind === 'identifier') return piece.names.map((name) => this.quote(name)).join('.');
        if (piece.kind === 'source') return this.rawSource(piece);
        if (piece.kind === 'select' || piece.kind === 'compound') return `(${this.subquery(piece)})`;
        // In `? IS NULL` nothing else tells the database the value's type.
        const next = pieces[at + 1];
        return typeof next === 'string' && /^\s+is\s/i.test(next) ? this.atom(piece) : this.loose(piece);
      })
      .join('');
    // A comment at the end would swallow the rest of the statement.
    return /--|#/.test(text.slice(text.lastIndexOf('\n') + 1)) ? `${text}\n` : text;
  }

  protected excluded({ name }: ExcludedNode): string {
    return `excluded.${this.quote(name)}`;
  }

  /** One of Athanor's own functions. */
  protected portableCall(node: CallNode): string {
    const { name, args, type } = node;
    if (name === 'concat') return `(${args.map((arg) => this.atom(arg)).join(' || ')})`;
    if ((name === 'min' || name === 'max') && isLabelEnum(type)) {
      const rank = this.call(node, name, [this.enumRank(args[0], type)]);
      const labels = type.values.map(
        (value, at) => `WHEN ${at} THEN ${this.typedParam(this.ownText(String(value)), type)}`,
      );
      return `CASE ${rank} ${labels.join(' ')} END`;
    }
    return this.call(node, name, name === 'count' && args.length === 0 ? ['*'] : args.map((arg) => this.expr(arg)));
  }

  /** A call with its DISTINCT, ORDER BY, FILTER and OVER. */
  protected call(
    { distinct, orderBy, filter, over }: CallNode,
    name: string,
    args: readonly string[],
    suffix = '',
  ): string {
    if (distinct && over)
      throw new QueryError('No database takes distinct() in a window. Aggregate in a subquery instead.');
    const order = orderBy?.length ? ` ORDER BY ${this.orderList(orderBy)}` : '';
    const text = `${name}(${distinct ? 'DISTINCT ' : ''}${args.join(', ')}${order}${suffix})`;
    return `${text}${filter ? ` FILTER (WHERE ${this.expr(filter)})` : ''}${over ? ` OVER (${this.#window(over)})` : ''}`;
  }

  #window({ partitionBy, orderBy, frame }: WindowNode): string {
    const bound = (rows: number | null, unbounded: string): string =>
      rows === null
        ? `UNBOUNDED ${unbounded}`
        : rows === 0
          ? 'CURRENT ROW'
          : rows < 0
            ? `${-rows} PRECEDING`
            : `${rows} FOLLOWING`;
    return [
      partitionBy.length > 0 && `PARTITION BY ${partitionBy.map((key) => this.key(key)).join(', ')}`,
      orderBy.length > 0 && `ORDER BY ${this.orderList(orderBy)}`,
      frame &&
        `${frame.unit.toUpperCase()} BETWEEN ${bound(frame.from, 'PRECEDING')} AND ${bound(frame.to, 'FOLLOWING')}`,
    ]
      .filter(Boolean)
      .join(' ');
  }

  protected orderList(keys: readonly OrderNode[]): string {
    return keys
      .flatMap((key) => (key.expression.type.kind === 'json' ? this.jsonOrder(key) : key))
      .map((key) => this.order(key))
      .join(', ');
  }

  /** The keys that sort JSON by the scalar that is there: text, then numbers, then booleans. */
  protected jsonOrder({ expression, descending, nulls }: OrderNode): OrderNode[] {
    const path: Expr =
      expression.kind === 'jsonPath'
        ? expression
        : { kind: 'jsonPath', type: types.json, operand: expression, path: [] };
    const scalars = [types.boolean, types.float, types.text, types.json].map((type) => ({
      expression: { ...path, type },
      descending,
      nulls: undefined,
    }));
    return nulls
      ? [{ expression: test('isNull', expression), descending: nulls === 'first', nulls: undefined }, ...scalars]
      : scalars;
  }

  protected order({ expression, descending, nulls }: OrderNode): string {
    return `${this.sortKey(expression)}${descending ? ' DESC' : ''}${nulls ? ` NULLS ${nulls.toUpperCase()}` : ''}`;
  }

  protected sortKey(node: Expr): string {
    return isLabelEnum(node.type) && !this.isNativeEnum(node) ? this.enumRank(node, node.type) : this.key(node);
  }

  /** Whether the database knows this expression as an enum, and so sorts it by declaration. */
  protected isNativeEnum(_node: Expr): boolean {
    return false;
  }

  /** A key to sort or group by. A bare constant there would be read as a position. */
  protected key(node: Expr): string {
    const text = this.expr(node);
    return node.kind === 'constant' || (node.kind === 'param' && this.inline) ? `coalesce(${text}, NULL)` : text;
  }
}
