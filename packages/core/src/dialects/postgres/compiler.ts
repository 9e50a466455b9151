import { mapSchema } from '../../compiler/dialect.js';
import { isLabelEnum } from '../../compiler/expression-compiler.js';
import { equatesSides, type FromItem } from '../../compiler/from-clause.js';
import type { JsonSql, OperandWriter } from '../../compiler/operator-writers.js';
import { StatementCompiler } from '../../compiler/statement-compiler.js';
import { variantOf } from '../../expressions/by-dialect.js';
import { wordsOf } from '../../expressions/full-text.js';
import { cast, logical, outputsOf, rawNode, test } from '../../nodes/build.js';
import type {
  ArithmeticNode,
  CallNode,
  ColumnNode,
  DateNode,
  Expr,
  ExtractNode,
  InNode,
  InsertNode,
  JsonPathNode,
  LikeNode,
  ListNode,
  MatchNode,
  OrderNode,
  QueryNode,
  Range,
  SelectNode,
} from '../../nodes/nodes.js';
import type { ColumnDefinition } from '../../schema/definitions.js';
import {
  type DataType,
  isIntegerType,
  isNumberType,
  isTextType,
  type Parameter,
  types,
} from '../../types/data-type.js';
import { casePairs } from '../../util/letters.js';
import { fullTextIndex } from '../full-text.js';
import { isIndexedPath, type PathComparison, withPathIndexes } from '../path-indexes.js';
import { inAnyLocale } from './any-locale.js';
import { arrayText } from './codec.js';
import { postgresDate } from './dates.js';
import { textConfiguration, textVector } from './ddl.js';
import { postgresJson } from './json.js';
import { advanceSequence } from './sequences.js';
import { isTextualJson, parameterTypeName } from './type-names.js';

/** Functions that take any type, and so tell the server nothing about a placeholder. */
const TAKES_ANY = /^(concat(_ws)?|format|to_jsonb?|jsonb?_build_\w+|num_(non)?nulls|pg_typeof)$/i;

export class PostgresCompiler extends StatementCompiler {
  readonly #markers = new Map<unknown, string[]>();

  // An expression that is both selected and grouped must have the same placeholders in both places.
  #once(key: unknown, bind: () => string[]): string[] {
    if (!this.#markers.has(key)) this.#markers.set(key, bind());
    return this.#markers.get(key) as string[];
  }

  override listShape(list: ListNode): number {
    return list.types.some((type) => type.write) ? super.listShape(list) : 0;
  }

  protected override literal(value: Parameter): string {
    if (value instanceof Uint8Array) return `E'\\\\x${Buffer.from(value).toString('hex')}'`;
    // The E form means the same whatever standard_conforming_strings is.
    return typeof value === 'string' && value.includes('\\')
      ? `E${super.literal(value.replaceAll('\\', '\\\\'))}`
      : super.literal(value);
  }

  #typeName(type: DataType): string {
    if (type.kind === 'array' && type.sqlType === undefined) return `${this.#typeName(type.item)}[]`;
    if (type.kind === 'enum')
      return this.dialect.ddl.typeName({ ...type, schema: mapSchema(type.schema, this.environment) });
    return parameterTypeName(type, this.dialect);
  }

  protected override typedParam(marker: string, type: DataType): string {
    return type.kind === 'unknown' ? marker : `CAST(${marker} AS ${this.#typeName(type)})`;
  }

  protected override typedNull(type: DataType): string {
    return this.typedParam('NULL', type);
  }

  protected override loose(node: Expr): string {
    // A fraction written as a literal is numeric, which more functions take than a float.
    return node.kind === 'param' && node.type.kind === 'float'
      ? `CAST(${this.param(node)} AS numeric)`
      : super.loose(node);
  }

  protected override argument(node: Expr, name: string): string {
    return TAKES_ANY.test(name) ? this.atom(node) : this.loose(node);
  }

  protected override membership(node: InNode): string {
    const { operands, among } = node;
    if (among.kind === 'list') return super.membership(node);
    const others = outputsOf(among);
    const alike = (each: Expr, at: number): Expr =>
      this.#mixesEnum(operands[at].type, others[at].expression.type) ? cast(each, types.text) : each;
    if (operands.every((each, at) => alike(each, at) === each)) return super.membership(node);
    return super.membership({ ...node, operands: operands.map(alike), among: this.mapOutputs(among, alike) });
  }

  protected override isNativeEnum({ type }: Expr): boolean {
    return type.kind === 'enum' && type.name !== undefined;
  }

  protected override jsonOrder(key: OrderNode): OrderNode[] {
    return [isTextualJson(key.expression.type) ? { ...key, expression: cast(key.expression, types.json) } : key];
  }

  // An index of pgvector serves only its own operator, ascending, and that gives the negative of an inner product.
  protected override order(key: OrderNode): string {
    const { expression, descending, nulls } = key;
    const variant =
      expression.kind === 'call' && descending && nulls !== 'first' ? variantOf(expression, 'postgres') : undefined;
    if (variant?.what !== 'innerProduct()' || variant.node?.kind !== 'raw') return super.order(key);
    return this.raw({ ...variant.node, pieces: variant.node.pieces.filter((piece) => piece !== '-') });
  }

  // The server knows only that a primary key settles the rest of its own table.
  protected override groupBy(node: SelectNode, dependents: readonly ColumnNode[]): string {
    return [super.groupBy(node, dependents), ...new Set(dependents.map((column) => this.column(column)))].join(', ');
  }

  // The server refuses a full join with no equality between its sides, so this adds one that always holds.
  protected override fullJoin(left: string, right: string, on: string, items: readonly FromItem[]): string {
    const joined = items[items.length - 1];
    if (equatesSides(joined)) return super.fullJoin(left, right, on, items);
    const zero = ({ expansion }: FromItem): string =>
      `CAST(${this.rangeName(expansion.parts[0].range)}.* IS NULL AS integer) * 0`;
    return super.fullJoin(left, right, `${zero(items[0])} = ${zero(joined)} AND ${on}`, items);
  }

  protected override comparands(left: Expr, right: Expr, isOrdering: boolean): [string, string] {
    if (isTextualJson(left.type) || isTextualJson(right.type))
      return [this.cast(left, types.json), this.cast(right, types.json)];
    const isOtherType = right.kind !== 'param' && right.kind !== 'constant' && this.#mixesEnum(left.type, right.type);
    return isOtherType
      ? [this.cast(left, types.text), this.cast(right, types.text)]
      : super.comparands(left, right, isOrdering);
  }

  // Each enum is a type of its own, which compares with neither text nor another enum.
  #mixesEnum(a: DataType, b: DataType): boolean {
    if (!isLabelEnum(a) && !isLabelEnum(b)) return false;
    return a.kind !== 'unknown' && b.kind !== 'unknown' && this.#typeName(a) !== this.#typeName(b);
  }

  protected override enumRank(node: Expr, type: DataType & { kind: 'enum' }): string {
    return super.enumRank(cast(node, types.text), type);
  }

  protected override assigned(value: Expr, column: ColumnDefinition): string {
    const isComputed = value.kind !== 'param' && value.kind !== 'constant';
    if (!isComputed || !isLabelEnum(column.type) || !this.#mixesEnum(value.type, column.type))
      return super.assigned(value, column);
    return this.cast(cast(value, types.text), column.type);
  }

  protected override insertQuery(query: QueryNode, columns: readonly ColumnDefinition[]): string {
    const stored = this.mapOutputs(query, (value, at) => {
      const { type } = columns[at];
      return isLabelEnum(type) && this.#mixesEnum(value.type, type) ? cast(cast(value, types.text), type) : value;
    });
    return this.subquery(stored);
  }

  protected override inList(operands: readonly Expr[], list: ListNode): string {
    if (this.inline || this.listShape(list) > 0) return super.inList(operands, list);
    const arrays = this.#once(list, () =>
      list.types.map((type, column) => {
        const encode = this.dialect.codec.storedEncoder(type);
        const pick = operands.length === 1 ? encode : (row: unknown) => encode((row as unknown[])[column]);
        const marker = this.bind(list, (values) => arrayText(values as unknown[], pick));
        const isBare = operands.length === 1 && this.takesTypeFrom(type, operands[0].type);
        return isBare ? marker : `CAST(${marker} AS ${this.#typeName(type)}[])`;
      }),
    );
    const subject = this.row(operands.map((node) => this.atom(node)));
    return operands.length === 1
      ? `${subject} = ANY(${arrays[0]})`
      : `${subject} IN (SELECT * FROM unnest(${arrays.join(', ')}))`;
  }

  protected like(node: LikeNode): string {
    const { operand, pattern, ignoreCase, beyondAscii } = node;
    const [text, wanted] = [this.atom(operand), this.side(pattern, types.text)];
    if (!beyondAscii || pattern.kind !== 'param') return `${text} ${ignoreCase ? 'ILIKE' : 'LIKE'} ${wanted}`;
    const letters = this.#once(node, () =>
      [0, 1].map((at) => this.bind(pattern, (value) => casePairs(value as string)[at])),
    );
    return inAnyLocale(letters, (fold) => `${fold(text)} ILIKE ${fold(wanted)}`);
  }

  protected arithmetic({ operator, left, right, type }: ArithmeticNode): string {
    const as = (node: Expr, name: string): string =>
      `CAST(${node.kind === 'param' ? this.param(node) : this.expr(node)} AS ${name})`;
    if (operator !== '/' && operator !== '%') {
      // The other databases compute integers in 64 bits.
      return `${this.atom(left)} ${operator} ${isIntegerType(type) ? as(right, 'bigint') : this.atom(right)}`;
    }
    if (type.kind === 'numeric' && operator === '/') {
      // `/` would round at a place of its own choosing first. `div` cuts, here one place past the last.
      const places = type.scale + 1;
      return `round(div(${as(left, 'numeric')} * 1e${places}, NULLIF(${this.atom(right)}, 0)) * 1e-${places}, ${type.scale})`;
    }
    if (type.kind !== 'float') return `${this.atom(left)} % NULLIF(${this.atom(right)}, 0)`;
    if (operator === '/') return `${as(left, 'double precision')} / NULLIF(${this.atom(right)}, 0)`;
    return `CAST(${as(left, 'numeric')} % NULLIF(${as(right, 'numeric')}, 0) AS double precision)`;
  }

  protected cast(operand: Expr, type: DataType): string {
    const from = operand.type;
    let text = this.expr(operand);
    if (from.kind === 'timestamp' && type.kind !== 'timestamp') {
      text = `(${this.atom(operand)} AT TIME ZONE 'UTC')`;
      if (isTextType(type)) return `to_char(${text}, 'YYYY-MM-DD HH24:MI:SS.MS')`;
      text = `date_trunc('second', ${text})`;
    }
    if (type.kind === 'boolean' && isNumberType(from)) return `(${this.atom(operand)} <> 0)`;
    if (from.kind === 'boolean' && isNumberType(type)) text = `CAST(${text} AS integer)`;
    // A float rounds half to even on its way to an integer; a numeric rounds as the other databases do.
    if (from.kind === 'float' && isIntegerType(type)) text = `CAST(${text} AS numeric)`;
    return `CAST(${text} AS ${type.kind === 'numeric' ? this.dialect.ddl.typeName(type) : this.#typeName(type)})`;
  }

  protected extract({ part, operand }: ExtractNode): string {
    const { kind } = operand.type;
    let from = this.atom(operand);
    if (kind === 'timestamp') from = `(${from} AT TIME ZONE 'UTC')`;
    else if (kind === 'date') from = `CAST(${from} AS timestamp)`;
    return `CAST(floor(EXTRACT(${part.toUpperCase()} FROM ${from})) AS bigint)`;
  }

  protected override conditions(terms: readonly Expr[]): string {
    const widen = ({ json, operator, values }: PathComparison): Expr => {
      if (values.kind === 'param') return rawNode(types.boolean, json, ` ${operator} to_jsonb(${this.atom(values)})`);
      const encode = this.dialect.codec.storedEncoder(types.json);
      const list = this.bind(values, (items) => arrayText(items as unknown[], encode));
      return rawNode(types.boolean, json, ` = ANY(CAST(${list} AS jsonb[]))`);
    };
    return super.conditions(this.inline ? terms : terms.map((term) => withPathIndexes(term, widen)));
  }

  #arrayTypeName(type: DataType): string {
    return type.kind === 'array' && type.item.kind === 'enum' ? this.#typeName(type) : this.dialect.ddl.typeName(type);
  }

  protected date(node: DateNode, write: OperandWriter): string {
    return postgresDate(node, write);
  }

  protected json(write: OperandWriter): JsonSql {
    return postgresJson(write, (type) => this.#arrayTypeName(type));
  }

  protected jsonPath(node: JsonPathNode): string {
    const { operand, path, type } = node;
    const isIndexed = isIndexedPath(node);
    let place = `CAST(${this.expr(operand)} AS jsonb)`;
    const arrays: string[] = [];
    for (const step of path) {
      // The server takes a scalar as an array of itself.
      if (step === 0) arrays.push(`jsonb_typeof(${place}) = 'array'`);
      place += ` -> ${typeof step === 'number' ? step : `CAST(${isIndexed ? this.literal(step) : this.fixed(step)} AS text)`}`;
    }
    const value = `NULLIF(${arrays.length > 0 ? `CASE WHEN ${arrays.join(' AND ')} THEN ${place} END` : place}, 'null')`;
    if (type.kind === 'json') return value;
    const wanted = type.kind === 'float' ? 'number' : type.kind === 'boolean' ? 'boolean' : 'string';
    return `CASE WHEN jsonb_typeof(${value}) = '${wanted}' THEN CAST(${value} #>> '{}' AS ${this.#typeName(type)}) END`;
  }

  protected match(node: MatchNode): string {
    this.cacheable = false;
    const { index, columns } = fullTextIndex(node);
    const words = wordsOf(node.text.value as string).join(' ');
    const [query, ...letters] = this.#once(node.text, () =>
      [words, ...casePairs(words).filter(Boolean)].map((value) => this.bind(node.text, () => value)),
    );
    const wanted = `plainto_tsquery(${textConfiguration(index.language)}, ${query})`;
    return inAnyLocale(letters, (fold, split) => {
      const vector = textVector(
        columns.map((column) => split(fold(this.column(column)))),
        index.language,
      );
      return node.type.kind === 'boolean'
        ? `${vector} @@ ${wanted}`
        : `CAST(coalesce(ts_rank(${vector}, ${wanted}), 0) AS double precision)`;
    });
  }

  protected override portableCall(node: CallNode): string {
    const [first] = node.args;
    switch (node.name) {
      case 'now':
        return "date_trunc('milliseconds', statement_timestamp())";
      case 'length':
        return `char_length(${this.expr(first)})`;
      case 'avg':
        return this.call(node, 'avg', [`CAST(${this.expr(first)} AS double precision)`]);
      case 'packRows': {
        // Unlike a cast, concat gives the very text that the server would send.
        const values = node.args
          .map((arg) => this.atom(arg))
          .map((value) => `CASE WHEN ${value} IS NOT NULL THEN concat(${value}) END`);
        return `CAST(coalesce(array_to_json(array_agg(ARRAY[${values.join(', ')}])), '[]') AS text)`;
      }
      case 'stringAgg':
        if (node.distinct && node.orderBy?.length) {
          // DISTINCT is ordered only by its very argument, so the values become text afterwards.
          const { expression } = node.orderBy[0];
          const filter = logical('and', [...(node.filter ? [node.filter] : []), test('isNotNull', expression)]);
          const values = this.call({ ...node, filter }, 'array_agg', [this.expr(expression)]);
          return `array_to_string(${values}, ${this.expr(node.args[1])})`;
        }
        return this.call(
          node,
          'string_agg',
          node.args.map((arg) => this.expr(arg)),
        );
      case 'min':
      case 'max':
        if (first.type.kind === 'boolean')
          return this.call(node, node.name === 'min' ? 'bool_and' : 'bool_or', [this.expr(first)]);
        if (first.type.kind === 'uuid')
          return `CAST(${this.call(node, node.name, [this.cast(first, types.text)])} AS uuid)`;
        if (first.type.kind === 'binary')
          return `decode(${this.call(node, node.name, [`encode(${this.expr(first)}, 'hex')`])}, 'hex')`;
    }
    return super.portableCall(node);
  }

  protected override recursiveTerms(first: QueryNode, next: SelectNode): QueryNode[] {
    const terms = [first, next];
    const wide = outputsOf(first).map((_, index) => {
      const both = terms.map((term) => outputsOf(term)[index].expression.type);

      if (both.some(isTextType)) return types.text;
      return (
        both.find((type) => type.kind === 'numeric' || type.kind === 'float') ??
        (both.some(isIntegerType) ? types.count : undefined)
      );
    });
    const widen = (expression: Expr, index: number): Expr => {
      const type = wide[index];
      return type ? { kind: 'raw', type, pieces: ['CAST(', expression, ` AS ${this.#typeName(type)})`] } : expression;
    };
    return terms.map((term) => this.mapOutputs(term, widen));
  }

  protected override get hasRollup(): boolean {
    return true;
  }

  protected override get hasDistinctOn(): boolean {
    return true;
  }

  // The nullable side of an outer join cannot be locked.
  protected override lockedRanges(items: readonly FromItem[]): Range[] {
    const lockable = items.flatMap(({ join, expansion }) =>
      expansion.parts.filter((part) => join !== 'left' && part.join !== 'left' && part.body.kind === 'table'),
    );
    return super.lockedRanges(items).filter((range) => lockable.some((part) => part.range === range));
  }

  protected override insertRows(node: InsertNode): string {
    const { target, columns, rows } = node;
    const key = target.table.autoIncrement;
    const at = key ? columns.indexOf(key) : -1;
    if (!key || at < 0) return super.insertRows(node);
    const advance = (keys: readonly string[]): string =>
      advanceSequence(this.tableName(target.table), key.name, keys, (text) => this.literal(text));
    if ('kind' in rows) {
      // A subquery would give an untyped literal the type text, where the column gives it its own.
      if (outputsOf(rows).some(({ expression }) => expression.type.kind === 'unknown')) return super.insertRows(node);
      const given = this.uniqueName('given');
      const list = columns.map((_, index) => `c${index}`).join(', ');
      const query = `SELECT * FROM (${this.insertQuery(rows, columns)}) AS ${given} (${list})`;
      return `${this.columnList(columns)} ${query} WHERE ${advance([`${given}.c${at}`])} >= 0`;
    }
    const bound = rows.flatMap((row) => (row[at]?.kind === 'param' ? this.param(row[at]) : []));
    const first = rows.findIndex((row) => row[at]?.kind === 'param');
    if (first < 0) return super.insertRows(node);
    const cell = rawNode(key.type, `CAST(${bound[0]} AS bigint) + 0 * ${advance(bound)}`);
    return super.insertRows({ ...node, rows: rows.with(first, rows[first].with(at, cell)) });
  }
}
