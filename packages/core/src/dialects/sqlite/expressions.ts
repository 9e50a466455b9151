import type { Encoder } from '../../compiler/codec.js';
import { mapSchema } from '../../compiler/dialect.js';
import type { JsonSql, OperandWriter } from '../../compiler/operator-writers.js';
import { isSingleRow } from '../../compiler/select-shapes.js';
import { StatementCompiler } from '../../compiler/statement-compiler.js';
import { wordsOf } from '../../expressions/full-text.js';
import { cast, logical, outputsOf, rawNode } from '../../nodes/build.js';
import type {
  ArithmeticNode,
  CallNode,
  CompareNode,
  DateNode,
  DatePart,
  Expr,
  ExtractNode,
  InNode,
  JsonPathNode,
  LikeNode,
  ListNode,
  MatchNode,
  QueryNode,
} from '../../nodes/nodes.js';
import { hasNode } from '../../nodes/walk.js';
import type { ColumnDefinition } from '../../schema/definitions.js';
import {
  comparesLoosely,
  type DataType,
  dataType,
  isIntegerType,
  isNumberType,
  isTextType,
  type Parameter,
  types,
} from '../../types/data-type.js';
import { SORTABLE_STORAGE } from '../../types/time-storage.js';
import { fullTextIndex } from '../full-text.js';
import { jsonPathText } from '../json-path.js';
import { isIndexedPath, type PathComparison, withPathIndexes } from '../path-indexes.js';
import { collationClause } from '../stated-types.js';
import { mayClamp, TRUE_WORDS, textFormOf } from '../text-forms.js';
import { isWideDecimal } from './codec.js';
import { sqliteDate } from './dates.js';
import { ftsKey } from './ddl.js';
import { likeToGlob, lowerCase } from './functions.js';
import { commonStart, sqliteJson } from './json.js';
import { storageOf, storeTime, timeArguments } from './timestamps.js';

/** A list up to this long gets a placeholder for each value. A longer one is bound as one JSON array. */
const SHORT_LIST = 24;

const FORMATS: Record<DatePart, string> = {
  year: '%Y',
  quarter: '%m',
  month: '%m',
  day: '%d',
  hour: '%H',
  minute: '%M',
  second: '%S',
  dow: '%w',
  doy: '%j',
  epoch: '%s',
};

const hasMixedTimes = (type: DataType): boolean => storageOf(type) === 'mixed';

const SORTABLE_TIME = dataType({ kind: 'timestamp', storage: SORTABLE_STORAGE });

const isKeyColumn = (column: ColumnDefinition): boolean =>
  column.primaryKey || column.table.constraints.foreignKeys.some((key) => key.columns.includes(column));

/**
 * Whether a wide decimal can be compared as its text. One with a size has a single spelling. One without may be 1.5 or
 * 1.50, but as keys SQLite itself tells those apart.
 */
function isCanonical(node: Expr): boolean {
  if (node.kind !== 'column') return node.kind === 'param';
  const { definition } = node;
  return !!definition && !definition.table.view && (!comparesLoosely(node.type) || isKeyColumn(definition));
}

/** Whether SQLite holds this as a float that may need all its digits, which its own parser can get wrong. */
const isFullFloat = (type: DataType): boolean => type.kind === 'float' || /^(unix|julian)$/.test(storageOf(type));

const holdsBytes = (type: DataType): boolean => type.kind === 'binary' || type.declaration?.[0] === 't.vector';

function jsonItem(value: Parameter): string {
  if (value instanceof Uint8Array) return `"${Buffer.from(value).toString('hex')}"`;
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}

/** How SQLite spells expressions and queries. */
export abstract class SqliteExpressions extends StatementCompiler {
  override listShape({ values, types: columns }: ListNode): number {
    if (columns.some((type) => type.write)) return values.length;
    return values.length > SHORT_LIST || columns.length > 1 ? 0 : values.length;
  }

  override explainPrefix(): string {
    return 'EXPLAIN QUERY PLAN ';
  }

  protected override lock(): string {
    return '';
  }

  // CROSS JOIN would also fix the order of the loops.
  protected override crossJoin(left: string, right: string): string {
    return `${left} JOIN ${right}`;
  }

  /** A number in a form that compares rightly with a decimal that is held as text. */
  #decimalKey(text: string): string {
    return this.inline ? `CAST(${text} AS NUMERIC)` : `athanor_key(${text})`;
  }

  // Every spelling of a decimal starts with its shortest, which lets an index find the few rows to compare.
  protected override compare(node: CompareNode): string {
    const { operator, left, right } = node;
    const isLookup = operator === '=' && left.kind === 'column' && !!left.definition && !left.definition.table.view;
    if (!isLookup || right.kind !== 'param' || !isWideDecimal(left.type) || isCanonical(left) || this.inline)
      return super.compare(node);
    const shortest = (value: unknown): string => String(value).replace(/(\.\d*[1-9])0*$|\.0*$/, '$1');
    const [from, to] = ['', '~'].map((end) => this.bind(right, (value) => shortest(value) + end));
    return `(${this.atom(left)} BETWEEN ${from} AND ${to} AND ${super.compare(node)})`;
  }

  protected override comparands(left: Expr, right: Expr, isOrdering: boolean): [string, string] {
    const [a, b] = [left.type, right.type];
    if (hasMixedTimes(a) || hasMixedTimes(b)) return [this.cast(left, SORTABLE_TIME), this.cast(right, SORTABLE_TIME)];
    const both = super.comparands(left, right, isOrdering);
    // Of two columns the left one's collation would count, so a join would depend on how it is written.
    const collation =
      left.kind === 'column' &&
      right.kind === 'column' &&
      !collationClause(a, this.dialect) &&
      collationClause(b, this.dialect);
    if (collation) return [both[0], `${both[1]} ${collation}`];
    if (isWideDecimal(a) || isWideDecimal(b)) {
      // Stored text has one spelling for each value, so equality with a column can use its index.
      const isSpelledAlike = !isOrdering && a.signature === b.signature && isCanonical(left) && isCanonical(right);
      return isSpelledAlike ? both : [this.#decimalKey(both[0]), this.#decimalKey(both[1])];
    }
    if ((a.kind === 'json' || a.kind === 'array') && !this.inline)
      return [`athanor_json(${both[0]})`, `athanor_json(${both[1]})`];
    return a.kind === 'timestamp' && !isTextType(b) && storageOf(a) !== storageOf(b)
      ? [both[0], this.cast(right, a)]
      : both;
  }

  protected override isDistinct(left: string, right: string): string {
    return `${left} IS NOT ${right}`;
  }

  protected override sortKey(node: Expr): string {
    if (hasMixedTimes(node.type)) return this.cast(node, SORTABLE_TIME);
    return isWideDecimal(node.type) ? this.#decimalKey(this.expr(node)) : super.sortKey(node);
  }

  // The parser folds `x AND 0` to a constant, which it then reads as a position.
  protected override key(node: Expr): string {
    return node.kind === 'logical' ? `coalesce(${this.expr(node)}, NULL)` : super.key(node);
  }

  // SQLite would take the first of several rows, where the other databases fail.
  protected override scalarSubquery(query: QueryNode): string {
    const { name } = outputsOf(query)[0];
    if (this.inline || name === undefined || isSingleRow(query)) return this.subquery(query);
    return `SELECT CASE WHEN athanor_single(count(*)) THEN ${this.quote(name)} END FROM (${this.subquery(query)})`;
  }

  protected override membership(node: InNode): string {
    const { among } = node;
    const others = among.kind === 'list' ? among.types : outputsOf(among).map((output) => output.expression.type);
    if (others.some(hasMixedTimes)) {
      const sortable = (type: DataType): DataType => (hasMixedTimes(type) ? SORTABLE_TIME : type);
      const converted =
        among.kind === 'list'
          ? { ...among, types: others.map(sortable) }
          : this.mapOutputs(among, (each) => (hasMixedTimes(each.type) ? cast(each, SORTABLE_TIME) : each));
      return this.membership({ ...node, among: converted });
    }
    const operands = node.operands.map((own, at) =>
      own.type.kind === 'timestamp' && storageOf(own.type) !== storageOf(others[at]) ? cast(own, others[at]) : own,
    );
    const isMixed = (index: number): boolean => {
      const [own, other] = [operands[index], others[index]];
      return (
        (isWideDecimal(own.type) || isWideDecimal(other)) &&
        (own.type.signature !== other.signature ||
          !isCanonical(own) ||
          (among.kind !== 'list' && !isCanonical(outputsOf(among)[index].expression)))
      );
    };
    const keyed = (expression: Expr, index: number): Expr =>
      isMixed(index)
        ? {
            kind: 'raw',
            type: types.text,
            pieces: [this.inline ? 'CAST(' : 'athanor_key(', expression, this.inline ? ' AS NUMERIC)' : ')'],
          }
        : expression;
    if (!operands.some((_, index) => isMixed(index))) return super.membership({ ...node, operands });
    if (among.kind !== 'list')
      return super.membership({ ...node, operands: operands.map(keyed), among: this.mapOutputs(among, keyed) });
    return this.inline ? super.inList(operands.map(keyed), among) : this.#inJson(operands.map(keyed), among, isMixed);
  }

  protected override inList(operands: readonly Expr[], list: ListNode): string {
    return this.inline || this.listShape(list) > 0
      ? super.inList(operands, list)
      : this.#inJson(operands, list, () => false);
  }

  #inJson(operands: readonly Expr[], list: ListNode, isKeyed: (index: number) => boolean): string {
    const encoders = list.types.map((type): Encoder => {
      const encode = this.dialect.codec.storedEncoder(type);
      return isFullFloat(type) ? (value) => String(encode(value)) : encode;
    });
    const item =
      operands.length === 1
        ? (value: unknown) => jsonItem(encoders[0](value))
        : (row: unknown) => `[${(row as unknown[]).map((value, index) => jsonItem(encoders[index](value))).join(',')}]`;
    const columns = list.types.map((type, index) => {
      const value = operands.length === 1 ? 'value' : `value ->> ${index}`;
      if (isKeyed(index)) return this.#decimalKey(value);
      return holdsBytes(type) ? `unhex(${value})` : isFullFloat(type) ? `athanor_float(${value})` : value;
    });
    const array = this.bind(list, (values) => `[${(values as unknown[]).map(item).join(',')}]`);
    return `${this.row(operands.map((node) => this.atom(node)))} IN (SELECT ${columns.join(', ')} FROM json_each(${array}))`;
  }

  protected like({ operand, pattern, ignoreCase }: LikeNode): string {
    if (this.inline && (ignoreCase || pattern.kind !== 'param'))
      return `${this.atom(operand)} LIKE ${this.atom(pattern)} ESCAPE '\\'`;
    const fold = (text: string): string => (ignoreCase ? `athanor_lower(${text})` : text);
    const glob =
      pattern.kind === 'param'
        ? this.bind(pattern, (value) => likeToGlob(ignoreCase ? lowerCase(value as string) : (value as string)))
        : `athanor_glob(${fold(this.expr(pattern))})`;
    return `${fold(this.atom(operand))} GLOB ${glob}`;
  }

  protected arithmetic({ operator, left, right, type }: ArithmeticNode): string {
    const [a, b] = [this.atom(left), this.atom(right)];
    if (type.kind === 'numeric' && !this.inline) return `athanor_calculate(${a}, '${operator}', ${b}, ${type.scale})`;
    if (type.kind === 'numeric') this.#checkExact([left, right]);
    const isWhole = isIntegerType(type) || type.kind === 'unknown';
    // A float parameter that happens to be whole is bound as an integer, and % would cut a float to one.
    const text = isWhole
      ? `${a} ${operator} ${b}`
      : operator === '%'
        ? `mod(${a}, ${b}) + 0`
        : `CAST(${a} AS REAL) ${operator} ${b}`;
    return type.kind === 'numeric' ? `round(${text}, ${type.scale})` : text;
  }

  protected cast(operand: Expr, type: DataType): string {
    const from = operand.type;
    const form = this.inline ? undefined : textFormOf(from, type);
    const text = form ? `athanor_read(${this.expr(operand)}, '${form}')` : this.atom(operand);
    const time = timeArguments(text, from);
    if (type.kind === 'timestamp' && from.kind === 'timestamp' && !this.inline)
      return `athanor_time(${text}, '${from.storage}', '${type.storage}')`;
    if (type.kind === 'timestamp') return storeTime(time, type.storage);
    if (type.kind === 'date') return `date(${time})`;
    if (type.kind === 'time') return `strftime('%H:%M:%S', ${time})`;
    if (type.kind === 'numeric') return this.#decimal(text, type.precision, type.scale, isWideDecimal(type));
    if (type.kind === 'json') return `json(${text})`;
    if (type.kind === 'boolean')
      return isNumberType(from) ? `(CAST(${text} AS REAL) <> 0)` : `(lower(${text}) IN ('${TRUE_WORDS.join("', '")}'))`;
    if (isIntegerType(type)) {
      const whole =
        from.kind === 'numeric' ? this.#decimal(text, 65, 0, true) : from.kind === 'float' ? `round(${text})` : text;
      return `CAST(${mayClamp(from, type) && !this.inline ? `athanor_integer(${whole}, 63)` : whole} AS INTEGER)`;
    }
    if (isTextType(type) && from.kind === 'timestamp') return `strftime('%Y-%m-%d %H:%M:%f', ${time})`;
    if (isTextType(type) && from.kind === 'float' && !this.inline) return `athanor_text(${text})`;
    if (isTextType(type) && from.kind === 'numeric') return this.#decimal(text, 65, from.scale, true);
    return `CAST(${text} AS ${type.kind === 'uuid' || type.kind === 'array' ? 'TEXT' : this.dialect.ddl.typeName(type)})`;
  }

  #decimal(text: string, precision: number, scale: number, asText: boolean): string {
    if (this.inline)
      return asText
        ? `CASE WHEN ${text} IS NOT NULL THEN printf('%.${scale}f', ${text}) END`
        : `round(${text}, ${scale})`;
    const exact = `athanor_decimal(${text}, ${precision}, ${scale})`;
    return asText ? exact : `CAST(${exact} AS NUMERIC)`;
  }

  protected extract({ part, operand }: ExtractNode): string {
    const number = `CAST(strftime('${FORMATS[part]}', ${timeArguments(this.atom(operand), operand.type)}) AS INTEGER)`;
    return part === 'quarter' ? `((${number} + 2) / 3)` : number;
  }

  // The index holds JSON as text, in whatever spelling it was written, so it is asked for a range.
  protected override conditions(terms: readonly Expr[]): string {
    const widen = ({ json, operator, values }: PathComparison): Expr | undefined => {
      const count = values.kind === 'list' ? this.listShape(values) : 1;
      if (operator !== '=' || count === 0) return undefined;
      const ranges = Array.from({ length: count }, (_, at) => {
        const start = (given: unknown): string =>
          commonStart(values.kind === 'list' ? (given as unknown[])[at] : given);
        const [low, high] = ['', '\u{10FFFF}'].map((end) => this.bind(values, (given) => start(given) + end));
        return rawNode(types.boolean, json, ` BETWEEN ${low} AND ${high}`);
      });
      return logical('or', ranges);
    };
    return super.conditions(this.inline ? terms : terms.map((term) => withPathIndexes(term, widen)));
  }

  protected date(node: DateNode, write: OperandWriter): string {
    return sqliteDate(node, write);
  }

  protected json(write: OperandWriter): JsonSql {
    return sqliteJson(write);
  }

  protected jsonPath(node: JsonPathNode): string {
    const { operand, path, type } = node;
    const json = this.atom(operand);
    const at = isIndexedPath(node) ? this.literal(jsonPathText(path)) : this.fixed(jsonPathText(path));
    if (type.kind === 'json') return `NULLIF(${json} -> ${at}, 'null')`;
    const kinds = type.kind === 'float' ? "'integer', 'real'" : type.kind === 'boolean' ? "'true', 'false'" : "'text'";
    return `CASE WHEN json_type(${json}, ${at}) IN (${kinds}) THEN ${json} ->> ${at} END`;
  }

  protected match(node: MatchNode): string {
    const [column] = node.columns;
    const { table } = column.definition as ColumnDefinition;
    const index = this.dialect.qualify(fullTextIndex(node).index.name, mapSchema(table.schema, this.environment));
    const keys = table.primaryKey;
    const slots = keys.length === 1 && isIntegerType(keys[0].type) ? ['rowid'] : keys.map((_, at) => ftsKey(at));
    const query = this.bind(node.text, (text) =>
      wordsOf(text as string)
        .map((word) => `"${word}"`)
        .join(' '),
    );
    const key = this.row(keys.map(({ name }) => this.column({ ...column, name })));
    const found = `FROM ${index} WHERE ${index} MATCH ${query}`;
    if (node.type.kind === 'boolean') return `${key} IN (SELECT ${slots.join(', ')} ${found})`;
    // Scoring one row reads every match, so all are scored once and each row then looks its score up.
    const [name, names] = [this.uniqueName('scores'), slots.map((_, at) => ftsKey(at))];
    const scores = `${name} (${names.join(', ')}, score) AS MATERIALIZED (SELECT ${slots.join(', ')}, -rank ${found})`;
    return `coalesce((WITH ${scores} SELECT score FROM ${name} WHERE ${this.row(names)} = ${key}), 0)`;
  }

  protected override portableCall(node: CallNode): string {
    const { name, args, type } = node;
    if (name === 'now') return storeTime("'now'", 'text');
    if (name === 'packRows') {
      // JSON's own numbers would lose digits, and it has no bytes.
      const values = args
        .map((arg) => this.atom(arg))
        .map((value) => `iif(typeof(${value}) = 'text', '''' || ${value}, quote(${value}))`);
      return `json_group_array(${values.length === 1 ? values[0] : `json_array(${values.join(', ')})`})`;
    }
    if (name === 'stringAgg') return this.#stringAgg(node);
    if (this.inline && type.kind === 'numeric' && /^(sum|min|max)$/.test(name)) {
      this.#checkExact(args);
      return `round(${super.portableCall(node)}, ${type.scale})`;
    }
    if (this.inline) return super.portableCall(node);
    if (name === 'lower' || name === 'upper') return `athanor_${name}(${this.expr(args[0])})`;
    if ((name === 'min' || name === 'max') && hasMixedTimes(type))
      return this.call(node, name, [this.cast(args[0], SORTABLE_TIME)]);
    if (name === 'sum' && type.kind === 'numeric')
      return this.#decimal(this.call(node, 'athanor_sum', [this.expr(args[0])]), 65, type.scale, true);
    if ((name === 'min' || name === 'max') && type.kind === 'numeric' && isWideDecimal(type)) {
      return `athanor_unkey(${this.call(node, name, [this.#decimalKey(this.expr(args[0]))])}, ${type.scale})`;
    }
    return super.portableCall(node);
  }

  // A view cannot call Athanor's functions, since other tools must be able to read it, and so computes in floats.
  #checkExact(operands: readonly Expr[]): void {
    const isWide = (node: Expr): boolean => node.kind === 'column' && isCanonical(node) && isWideDecimal(node.type);
    if (this.bare !== undefined || !hasNode(operands, (node) => isWide(node as Expr))) return;
    this.unsupported(
      'A view that computes with a decimal of more than 15 digits',
      'Lower its precision, or use a subquery.',
    );
  }

  #stringAgg(node: CallNode): string {
    const [value, separator] = node.args.map((arg) => this.atom(arg));
    if (!node.distinct) return this.call(node, 'group_concat', [value, separator]);
    // With DISTINCT the separator is always a comma. A non-character marks the commas that are separators.
    return `substr(replace(${this.call(node, 'group_concat', [`char(64976) || ${value}`])}, ',' || char(64976), ${separator}), 2)`;
  }
}
