import type { AthanorError } from '../errors/index.js';
import { LimitError, UnsupportedError } from '../errors/index.js';
import { limits } from '../limits.js';
import type { Environment, ListNode, ParamNode, Range } from '../nodes/nodes.js';
import type { TableInfo } from '../schema/definitions.js';
import type { Parameter } from '../types/data-type.js';
import type { Encoder } from './codec.js';
import { type Dialect, mapSchema } from './dialect.js';

/** How one placeholder gets its value. With no node, the value belongs to the statement's shape. */
export interface Binder {
  readonly node: ParamNode | ListNode | undefined;
  readonly encode: Encoder;
  readonly hidden: boolean;
}

/** The state of compiling one statement: its parameters and the names of its ranges. */
export class CompilerBase {
  protected readonly dialect: Dialect;
  protected readonly environment: Environment;
  /** Values are written as literals, and only the database's own functions are used, as DDL needs. */
  protected inline = false;
  /** The text depends on a value, so it cannot serve another statement of the same shape. */
  protected cacheable = true;
  protected readonly warnings: string[] = [];
  /** Gives the error that a deliberate failure in the statement stands for. */
  protected translate: ((error: AthanorError) => AthanorError) | undefined;
  /** The values that meet a hidden column, which logs and errors must not show. */
  protected readonly secrets = new Set<ParamNode | ListNode>();
  /** The statement names a hidden column, so the database's errors may quote it. */
  protected readsHidden = false;
  readonly #binders: Binder[] = [];
  readonly #names = new Map<Range, string>();
  readonly #taken = new Set<string>();

  constructor(dialect: Dialect, environment: Environment) {
    this.dialect = dialect;
    this.environment = environment;
  }

  protected quote(name: string): string {
    return this.dialect.quote(name);
  }

  protected tableName(table: TableInfo): string {
    return this.dialect.qualify(table.name, mapSchema(table.schema, this.environment));
  }

  /** The quoted name of a range, which no other range in the statement has. */
  protected rangeName(range: Range): string {
    let name = this.#names.get(range);
    if (name === undefined) {
      name = this.uniqueName(range.name);
      this.#names.set(range, name);
    }
    return name;
  }

  protected uniqueName(wanted: string): string {
    let name = wanted;
    for (let count = 2; this.#taken.has(name.toLowerCase()); count++)
      name = `${[...wanted].slice(0, 14).join('')}_${count}`;
    this.#taken.add(name.toLowerCase());
    return this.quote(name);
  }

  // A marker stands in for each placeholder until the end, so text can be built in any order and used twice.
  protected bind(
    node: ParamNode | ListNode | undefined,
    encode: Encoder,
    hidden = node?.kind === 'param' && node.hidden,
  ): string {
    if (this.inline) return this.literal(encode(node?.kind === 'list' ? node.values : node?.value));
    this.checkGrowth(this.#binders.length, 0);
    return `\0${this.#binders.push({ node, encode, hidden }) - 1}\0`;
  }

  protected literal(value: Parameter): string {
    if (value === null) return 'NULL';
    if (typeof value === 'string') return `'${value.replaceAll("'", "''")}'`;
    if (typeof value === 'boolean') return value ? 'TRUE' : 'FALSE';
    return value instanceof Uint8Array ? `X'${Buffer.from(value).toString('hex')}'` : String(value);
  }

  /** Replaces the markers by placeholders, and gives the binder of each. */
  protected finish(text: string): { sql: string; binders: Binder[] } {
    const numbered = this.dialect.placeholder(0) !== this.dialect.placeholder(1);
    const pieces = text.split('\0');
    const binders: Binder[] = [];
    const places = new Map<string, string>();
    for (let at = 1; at < pieces.length; at += 2) {
      const marker = pieces[at];
      pieces[at] = places.get(marker) ?? this.dialect.placeholder(binders.push(this.#binders[Number(marker)]) - 1);
      if (numbered) places.set(marker, pieces[at]);
    }
    const sql = pieces.join('');
    if (binders.length > this.maxParameters() || sql.length > limits.statementLength) throw this.#tooLarge();
    const isSecret = ({ node, hidden }: Binder): boolean => !hidden && !!node && this.secrets.has(node);
    return { sql, binders: binders.map((binder) => (isSecret(binder) ? { ...binder, hidden: true } : binder)) };
  }

  /**
   * Gives up on a statement that is far past a limit, before it fills the memory. There is a margin, because markers
   * are longer than placeholders and some text is compiled twice. `finish` applies the exact limits.
   */
  protected checkGrowth(parameters: number, characters: number): void {
    if (parameters > this.maxParameters() + 100_000 || characters > 3 * limits.statementLength) throw this.#tooLarge();
  }

  #tooLarge(): LimitError {
    return new LimitError(
      `The statement has more than ${this.maxParameters()} parameters or ${limits.statementLength} characters. ` +
        'Use in() for long lists, or split the work.',
    );
  }

  protected maxParameters(): number {
    return this.dialect.capabilities.maxParameters;
  }

  protected unsupported(what: string, fix: string): never {
    throw new UnsupportedError(`${what} is not supported on ${this.dialect.system}. ${fix}`);
  }
}
