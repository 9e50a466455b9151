import type { JsonSql, OperandWriter } from '../../compiler/operator-writers.js';
import { StatementCompiler } from '../../compiler/statement-compiler.js';
import { type AthanorError, DatabaseError } from '../../errors/index.js';
import { wordsOf } from '../../expressions/full-text.js';
import { ascending, ONE, test } from '../../nodes/build.js';
import type {
  ArithmeticNode,
  CallNode,
  CompareNode,
  DateNode,
  DatePart,
  ExcludedNode,
  Expr,
  ExtractNode,
  JsonPathNode,
  LikeNode,
  ListNode,
  MatchNode,
  OrderNode,
} from '../../nodes/nodes.js';
import {
  type DataType,
  isIntegerType,
  isNumberType,
  isTextType,
  MAX_PRECISION,
  type Parameter,
  types,
} from '../../types/data-type.js';
import { isAscii } from '../../util/letters.js';
import { fullTextIndex } from '../full-text.js';
import { jsonPathText } from '../json-path.js';
import { mayClamp, OFFSET, TEXT_FORMS, type TextForm, TRUE_WORDS, textFormOf } from '../text-forms.js';
import { mysqlDate } from './dates.js';
import { JSON_NUMBERS, type KeySpelling, mysqlJson } from './json.js';
import { fractionOf, isUnsigned } from './type-names.js';

const PARTS: Record<Exclude<DatePart, 'dow' | 'epoch'>, string> = {
  year: 'YEAR',
  quarter: 'QUARTER',
  month: 'MONTH',
  day: 'DAYOFMONTH',
  hour: 'HOUR',
  minute: 'MINUTE',
  second: 'SECOND',
  doy: 'DAYOFYEAR',
};

/** InnoDB leaves these words out of its index, and all words shorter than three letters. */
const STOPWORDS = new Set(
  'about are com for from how that the this was what when where who will with und www'.split(' '),
);

/** The server's number for a computed value that is out of range. */
const OUT_OF_RANGE = 1690;

/** Gives a placeholder its exact type. Numbers arrive as doubles and the rest as text, which compares as a double. */
export function exactParameter(marker: string, type: DataType, digits?: number): string {
  if (type.kind === 'bigint' && isUnsigned(type)) return `CAST(${marker} AS DECIMAL(65,0))`;
  if (isIntegerType(type) || type.kind === 'boolean') return `CAST(${marker} AS SIGNED)`;
  if (type.kind === 'numeric') return `CAST(${marker} AS DECIMAL(65,${type.scale}))`;
  if (type.kind === 'timestamp') return `CAST(${marker} AS DATETIME${fractionOf(digits ?? type.precision ?? 3)})`;
  // Directly under the cast, MySQL reads 09:05:00 as a date, whose time is midnight.
  if (type.kind === 'time') return `CAST(CONCAT(${marker}) AS TIME${fractionOf(digits ?? type.precision ?? 0)})`;
  return type.kind === 'date' ? `CAST(${marker} AS DATE)` : marker;
}

/** Whether comparing with a bare placeholder of this type could lose digits. */
export const losesDigits = (type: DataType): boolean =>
  type.kind === 'numeric' || (type.kind === 'bigint' && type.as === 'bigint');

/** Whether a bare placeholder of this type may miss its row. MySQL finds no time in a list of them. */
export const needsCast = (type: DataType): boolean => losesDigits(type) || type.kind === 'time';

/** The places that a quotient surely has room for. MySQL 9 rounds it to its places before ROUND sees it. */
function sparePlaces(dividend: DataType, divisor: DataType): number {
  if (divisor.kind === 'float') return 0;
  const whole = dividend.kind === 'numeric' ? dividend.precision - dividend.scale : isIntegerType(dividend) ? 20 : 65;
  return 61 - whole - (divisor.kind === 'numeric' ? divisor.scale : 0);
}

/** MySQL takes a bare NULL for bytes, and refuses to match a pattern against those. */
const searchable = (text: string): string => `CONVERT(${text} USING utf8mb4)`;

/** Keeps a column's index away from a value with more places: in an outer join, MariaDB finds row 2 for 1.5. */
function unrounded(node: Expr, value: DataType): Expr {
  // By an index, MySQL finds no time in a list of finer ones.
  if (node.type.kind === 'time' && value.kind === 'time' && (value.precision ?? 0) > (node.type.precision ?? 0))
    return { kind: 'raw', type: node.type, pieces: ['CAST(', node, ' AS TIME(6))'] };
  const places = (type: DataType): number => (type.kind === 'float' ? 99 : type.kind === 'numeric' ? type.scale : 0);
  const mayRound = node.kind === 'column' && isNumberType(node.type) && places(value) > places(node.type);
  return mayRound ? { kind: 'raw', type: node.type, pieces: [node, ' + 0'] } : node;
}

/** The key that goes before a sort key whose NULLs are not to be lowest. */
export function nullsKey({ expression, descending, nulls }: OrderNode): OrderNode[] {
  if (nulls === undefined || (nulls === 'first') !== descending) return [];
  return [{ expression: test('isNull', expression), descending: nulls === 'first', nulls: undefined }];
}

/** How MySQL and MariaDB spell expressions. */
export abstract class MysqlExpressions extends StatementCompiler {
  protected get isMariadb(): boolean {
    return this.dialect.system === 'mariadb';
  }

  protected override literal(value: Parameter): string {
    return super.literal(typeof value === 'string' ? value.replaceAll('\\', '\\\\') : value);
  }

  // MariaDB gives placeholders the collation of the handshake and literals that of the session, and cannot mix two.
  protected override ownText(text: string): string {
    return this.inline ? this.literal(text) : this.bind(undefined, () => text);
  }

  protected override typedParam(marker: string, type: DataType): string {
    if (this.inline) return isNumberType(type) ? marker.replaceAll("'", '') : exactParameter(marker, type);
    return /^(text|string|json|array|binary)$/.test(type.kind)
      ? this.#whole(marker, type)
      : // A Date that was read from a column has that column's digits, whatever the model says.
        exactParameter(marker, type, type.kind === 'timestamp' ? 6 : undefined);
  }

  /** Both servers cut a bare value of 64 kB or more short when they store it, as for a union. MariaDB may crash. */
  #whole(marker: string, type: DataType): string {
    if (this.isMariadb) return `CONCAT(${marker})`;
    // MySQL settles a type before it sees the value: short text, which holds no bytes. The branch not taken widens it.
    return `IF(TRUE, ${type.kind === 'binary' ? `CAST(${marker} AS BINARY)` : marker}, SPACE(5000000))`;
  }

  protected override takesTypeFrom(type: DataType, other: DataType): boolean {
    return !needsCast(type) && super.takesTypeFrom(type, other);
  }

  // Raw SQL may put a value where only a bare placeholder is taken, as after LIMIT.
  protected override loose(node: Expr): string {
    const isBare = !losesDigits(node.type) && (this.isMariadb || node.type.kind !== 'binary');
    return node.kind === 'param' && isBare ? this.param(node) : super.loose(node);
  }

  protected override compare(node: CompareNode): string {
    const { operator, left, right } = node;
    if (left.type.kind !== 'json' && left.type.kind !== 'array') return super.compare(node);
    const [a, b] = [this.atom(left), this.atom(right)];
    const equal = this.isMariadb ? `JSON_EQUALS(${a}, ${b})` : `(CAST(${a} AS JSON) = CAST(${b} AS JSON))`;
    const known = `CASE WHEN ${a} IS NOT NULL AND ${b} IS NOT NULL THEN ${equal} END`;
    if (operator === 'distinct') return `NOT COALESCE(${known}, ${a} IS NULL AND ${b} IS NULL)`;
    return operator === '=' ? known : `NOT ${known}`;
  }

  protected override comparands(left: Expr, right: Expr, isOrdering: boolean): [string, string] {
    if (isOrdering) return super.comparands(left, right, true);
    const [a, b] = [
      right.kind === 'param' ? unrounded(left, right.type) : left,
      left.kind === 'param' ? unrounded(right, left.type) : right,
    ];
    return super.comparands(a, b, false);
  }

  protected override inList(operands: readonly Expr[], list: ListNode): string {
    const exact = operands.map((node, at) => unrounded(node, list.types[at]));
    if (!this.#needsEqualities(list)) return super.inList(exact, list);
    const names = exact.map((node) => this.atom(node));
    const tests = this.listRows(exact, list).map((cells) =>
      cells.map((cell, at) => `${names[at]} = ${cell}`).join(' AND '),
    );
    return `(${tests.join(' OR ')})`;
  }

  override listShape(list: ListNode): number {
    return super.listShape(list) + (this.#needsEqualities(list) ? 0.5 : 0);
  }

  /** In a list of rows MariaDB converts no text to its column's character set, so a latin1 'Köln' is never found. */
  #needsEqualities({ types: columns, values }: ListNode): boolean {
    const isPlain = (value: unknown): boolean => typeof value !== 'string' || isAscii(value);
    return columns.length > 1 && this.isMariadb && !values.every((row) => (row as unknown[]).every(isPlain));
  }

  protected override isDistinct(left: string, right: string): string {
    return `NOT (${left} <=> ${right})`;
  }

  protected like({ operand, pattern, ignoreCase }: LikeNode): string {
    const fold = (node: Expr): string => (ignoreCase ? `LOWER(${this.expr(node)})` : this.atom(node));
    return `${fold(operand)} LIKE CONVERT(${fold(pattern)} USING utf8mb4) COLLATE utf8mb4_bin`;
  }

  protected arithmetic({ operator, left, right, type }: ArithmeticNode): string {
    const [a, b] = [this.atom(left), this.atom(right)];
    // A remainder can be a negative zero, which MariaDB groups apart from zero. Adding zero drops the sign.
    if (operator === '%') return `${a} % NULLIF(${b}, 0) + 0`;
    if (operator !== '/') return `${a} ${operator} ${b}`;
    if (type.kind !== 'numeric') return `CAST(${a} AS DOUBLE) / NULLIF(${b}, 0)`;
    const places = Math.min(Math.max(type.scale + 4, this.isMariadb ? 0 : sparePlaces(left.type, right.type)), 30);
    return `ROUND(CAST(${a} AS DECIMAL(65,${places})) / NULLIF(${b}, 0), ${type.scale})`;
  }

  protected cast(operand: Expr, type: DataType): string {
    const form = textFormOf(operand.type, type);
    const isRanged = mayClamp(operand.type, type);
    const digits = type.kind === 'numeric' && type.precision < MAX_PRECISION ? type.precision - type.scale : undefined;
    if (this.inline || (!form && !isRanged && digits === undefined))
      return this.#converted(this.expr(operand), operand.type, type);
    const text = form ? `LOWER(TRIM(${this.expr(operand)}))` : this.expr(operand);
    const value = form ? this.#parsed(text, form, type) : this.#converted(text, operand.type, type);
    const checks = [
      form && `${searchable(text)} REGEXP ${this.ownText(`^(${TEXT_FORMS[form]})$`)}`,
      (form === 'date' || form === 'timestamp') && `(${value} IS NOT NULL OR ${text} IS NULL)`,
      isRanged && `CAST(${text} AS DECIMAL(65,0)) BETWEEN -9223372036854775808 AND 9223372036854775807`,
      digits !== undefined && `ABS(${value}) < 1${'0'.repeat(digits)}`,
    ];
    // A query only warns of a bad cast, and cannot raise an error of its own. It can overflow.
    this.translateFailure(OUT_OF_RANGE, (error) =>
      /DOUBLE.*'exp\(+1000 /.test(error.message)
        ? new DatabaseError(
            'A value cannot be read as the type that it is cast to. Correct it, or leave its row out.',
            {
              cause: error.cause,
            },
          )
        : error,
    );
    return `CASE WHEN EXP(1000 * (NOT (${checks.filter(Boolean).join(' AND ')}))) > 0 THEN ${value} END`;
  }

  /** Makes a failure with this number of the server stand for another error. */
  protected translateFailure(errno: number, change: (error: AthanorError) => AthanorError): void {
    const earlier = this.translate;
    this.translate = (error) =>
      (error.cause as { errno?: number } | undefined)?.errno === errno ? change(error) : (earlier?.(error) ?? error);
  }

  /** The value of trimmed text in lower case that has this form. */
  #parsed(text: string, form: TextForm, type: DataType): string {
    if (form === 'date') return `CAST(LEFT(${text}, 10) AS DATE)`;
    if (form === 'time') return `CAST(LEFT(${text}, 8) AS TIME)`;
    if (form !== 'timestamp') return this.#converted(text, types.text, type);
    const own = (value: string): string => this.ownText(value);
    const stamp = `DATETIME${fractionOf((type.kind === 'timestamp' ? type.precision : undefined) ?? 3)}`;
    const local = `CAST(UPPER(REGEXP_REPLACE(${searchable(text)}, ${own(`(z|${OFFSET})$`)}, ${own('')})) AS ${stamp})`;
    const offset = `TIME_TO_SEC(TRIM(LEADING ${own('+')} FROM RIGHT(${text}, 6)))`;
    return `CAST(${local} - INTERVAL IF(${searchable(text)} REGEXP ${own(`${OFFSET}$`)}, ${offset}, 0) SECOND AS ${stamp})`;
  }

  #converted(text: string, from: DataType, type: DataType): string {
    if (type.kind === 'boolean') {
      if (isNumberType(from)) return `((${text}) <> 0)`;
      return `(LOWER(${text}) IN (${TRUE_WORDS.map((word) => this.ownText(word)).join(', ')}))`;
    }
    if (type.kind === 'float') return `CAST(${text} AS DOUBLE)`;
    if (type.kind === 'binary') return `CAST(${text} AS BINARY)`;
    if (type.kind === 'json') return `JSON_EXTRACT(${text}, '$')`;
    if (type.kind === 'custom') return `CAST(${text} AS ${this.dialect.ddl.typeName(type)})`;
    if (type.kind === 'time' && from.kind === 'timestamp') return `CAST(DATE_FORMAT(${text}, '%H:%i:%s') AS TIME)`;
    if (isIntegerType(type) && from.kind === 'float') return `CAST(ROUND(CAST(${text} AS DECIMAL(65,15))) AS SIGNED)`;
    if (isTextType(type) && from.kind === 'timestamp') return this.#asText(`CAST(${text} AS DATETIME(3))`);
    const exact = exactParameter(text, type);
    // CAST to CHAR would bring the connection's collation, which may clash with a column's.
    return exact === text ? this.#asText(text) : exact;
  }

  #asText(value: string): string {
    return this.inline ? `CONCAT(${value})` : `CONCAT(${this.ownText('')}, ${value})`;
  }

  protected extract({ part, operand }: ExtractNode): string {
    const from = this.expr(operand);
    if (part === 'dow') return `(DAYOFWEEK(${from}) - 1)`;
    return part === 'epoch'
      ? `FLOOR(TIMESTAMPDIFF(MICROSECOND, '1970-01-01', ${from}) * 0.000001)`
      : `${PARTS[part]}(${from})`;
  }

  /**
   * How to name these keys. MariaDB takes no path whose key starts with a hyphen, and matches keys by their spelling,
   * so such a hyphen is written as an escape in both the path and the document.
   */
  protected keySpelling(keys: JsonPathNode['path']): KeySpelling {
    const [plain, escaped] = ['"-', '"\\u002d'];
    const isNeeded = this.isMariadb && keys.some((key) => typeof key === 'string' && key.startsWith('-'));
    const replacing = (from: string, to: string) => (json: string) =>
      isNeeded ? `REPLACE(${json}, ${this.ownText(from)}, ${this.ownText(to)})` : json;
    return {
      escaped: replacing(plain, escaped),
      restored: replacing(escaped, plain),
      path: (steps) =>
        this.bind(undefined, () => (isNeeded ? jsonPathText(steps).replaceAll(plain, escaped) : jsonPathText(steps))),
    };
  }

  protected date(node: DateNode, write: OperandWriter): string {
    return mysqlDate(node, write);
  }

  protected json(write: OperandWriter): JsonSql {
    return mysqlJson(write, (keys) => this.keySpelling(keys));
  }

  protected jsonPath({ operand, path, type }: JsonPathNode): string {
    const spelling = this.keySpelling(path);
    const json = spelling.escaped(this.expr(operand));
    const at = (steps: JsonPathNode['path']): string =>
      spelling.restored(`JSON_EXTRACT(${json}, ${spelling.path(steps)})`);
    // The server takes anything that is no array as an array of itself.
    const arrays = path.flatMap((step, index) =>
      step === 0 ? `JSON_TYPE(${at(path.slice(0, index))}) = 'ARRAY'` : [],
    );
    const value = arrays.length > 0 ? `IF(${arrays.join(' AND ')}, ${at(path)}, NULL)` : at(path);
    const kind = `JSON_TYPE(${value})`;
    if (type.kind === 'json') return `CASE WHEN ${kind} <> 'NULL' THEN ${value} END`;
    if (type.kind === 'boolean') return `CASE WHEN ${kind} = 'BOOLEAN' THEN JSON_UNQUOTE(${value}) = 'true' END`;
    if (type.kind !== 'float')
      return `CASE WHEN ${kind} = 'STRING' THEN CONVERT(JSON_UNQUOTE(${value}) USING utf8mb4) COLLATE utf8mb4_bin END`;
    return `CASE WHEN ${kind} IN ${JSON_NUMBERS} THEN CAST(JSON_UNQUOTE(${value}) AS DOUBLE) END`;
  }

  protected match(node: MatchNode): string {
    this.cacheable = false;
    const columns = fullTextIndex(node).columns.map((column) => this.column(column));
    const text = node.text.value as string;
    const bound = (value: string): string => this.bind(node.text, () => value);
    // The index keeps foo_bar as one word, so the words beside an underscore are looked for without it.
    const attached = new Set(
      text.match(/[\p{L}\p{N}\p{M}_]+/gu)?.flatMap((run) => (run.includes('_') ? wordsOf(run) : [])),
    );
    const isIndexed = (word: string): boolean =>
      [...word].length >= 3 && word.length <= 84 && !STOPWORDS.has(word) && !attached.has(word);
    const words = wordsOf(text);
    const required = words
      .filter(isIndexed)
      .map((word) => `+${word}`)
      .join(' ');
    const score = required && `MATCH (${columns.join(', ')}) AGAINST (${bound(required)} IN BOOLEAN MODE)`;
    if (node.type.kind !== 'boolean') return `CAST(${score || 0} AS DOUBLE)`;
    const whole = columns.length === 1 ? columns[0] : `CONCAT_WS(' ', ${columns.join(', ')})`;
    const scans = words
      .filter((word) => !isIndexed(word))
      .map((word) => `${whole} REGEXP ${bound(`(?i)(?<![[:alnum:]])${word}(?![[:alnum:]])`)}`);
    return `(${[...(score ? [`${score} > 0`] : []), ...scans].join(' AND ')})`;
  }

  protected override excluded({ name }: ExcludedNode): string {
    return `VALUES(${this.quote(name)})`;
  }

  protected override portableCall(node: CallNode): string {
    const { name, args } = node;
    switch (name) {
      case 'now':
        return 'UTC_TIMESTAMP(3)';
      case 'concat':
        return `CONCAT(${this.list(args)})`;
      case 'length':
        return `CHAR_LENGTH(${this.expr(args[0])})`;
      case 'avg':
        return this.call(node, 'avg', [`CAST(${this.expr(args[0])} AS DOUBLE)`]);
      case 'stringAgg': {
        if (node.over) this.unsupported('stringAgg() over a window', 'Aggregate in a subquery instead.');
        // SEPARATOR takes no parameter, so each value carries the separator and the first one is cut off.
        const [value, separator] = args.map((arg) => this.expr(arg));
        return `SUBSTRING(${this.call(node, 'GROUP_CONCAT', [`CONCAT(${separator}, ${value})`], " SEPARATOR ''")}, CHAR_LENGTH(${separator}) + 1)`;
      }
      case 'lag':
      case 'lead': {
        if (args.length < 3) break;
        // MariaDB takes no fallback.
        const shifted = (value: Expr): string => this.call(node, name, [this.expr(value), this.expr(args[1])]);
        return `CASE WHEN ${shifted(ONE)} IS NULL THEN ${this.expr(args[2])} ELSE ${shifted(args[0])} END`;
      }
    }
    return super.portableCall(node);
  }

  protected override call(node: CallNode, name: string, args: readonly string[], suffix?: string): string {
    if (node.over?.orderBy.length === 0 && /^(rank|dense_rank|lag|lead)$/.test(name)) {
      // MariaDB wants an order for these.
      return this.call({ ...node, over: { ...node.over, orderBy: [ascending(ONE)] } }, name, args, suffix);
    }
    if (!node.filter) return super.call(node, name, args, suffix);
    const [first = '*', ...rest] = args;
    const filtered = `CASE WHEN ${this.term(node.filter)} THEN ${first === '*' ? 1 : first} END`;
    return super.call({ ...node, filter: undefined }, name, [filtered, ...rest], suffix);
  }

  protected override isNativeEnum(node: Expr): boolean {
    return node.kind === 'column' && node.definition !== undefined && !node.definition.table.view;
  }

  protected override order(key: OrderNode): string {
    return [...nullsKey(key), { ...key, nulls: undefined }].map((each) => super.order(each)).join(', ');
  }
}
