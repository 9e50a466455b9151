import { MappingError } from '../errors/index.js';
import { orderNode, type SortKey } from '../expressions/aggregate.js';
import type { Condition, Typed } from '../expressions/expression.js';
import { IndexKey, type IndexPart } from '../expressions/index-key.js';
import { conditionNode } from '../expressions/operands.js';
import type { Expr } from '../nodes/nodes.js';
import type { Deferrable, ExclusionInfo, PolicyInfo, ReferenceOptions, StorageParameters } from './definitions.js';
import { checkName } from './names.js';
import { checkOptionNames, REFERENCE_OPTIONS } from './options.js';

/** What a constraint builder has been told. */
export type ConstraintSpec = { readonly name?: string | undefined; readonly deferrable?: Deferrable | undefined } & (
  | { readonly kind: 'unique'; readonly columns: readonly unknown[]; readonly nullsNotDistinct?: boolean }
  | ({ readonly kind: 'exclude' } & Omit<ExclusionInfo, 'name'>)
  | ({ readonly kind: 'policy' } & PolicyInfo)
  | { readonly kind: 'check'; readonly condition: Expr }
  | ({
      readonly kind: 'foreignKey';
      readonly columns: readonly unknown[];
      readonly target: () => unknown;
    } & ReferenceOptions)
  | IndexSpec
);

interface IndexSpec {
  readonly kind: 'index';
  readonly parts: readonly IndexPart[];
  readonly unique?: boolean;
  readonly fullText?: boolean;
  readonly language?: string | undefined;
  readonly where?: Expr;
  readonly using?: string;
  readonly include?: readonly unknown[];
  readonly with?: StorageParameters;
  readonly nullsNotDistinct?: boolean;
  readonly lengths?: readonly (number | null)[];
}

const indexPart = (key: SortKey | IndexKey): IndexPart => (key instanceof IndexKey ? key.part : orderNode(key));

function checkMethod(method: string): string {
  if (/^\w+$/.test(method)) return method;
  throw new MappingError("using() takes the name of an index method, such as 'gin'.");
}

/** A constraint or index in a table's `constraints`. */
export class Constraint {
  readonly spec: ConstraintSpec;

  constructor(spec: ConstraintSpec) {
    this.spec = spec;
  }

  protected changed(change: object): this {
    return new (this.constructor as new (spec: ConstraintSpec) => this)({ ...this.spec, ...change });
  }

  /** Its name in the database. */
  named(name: string): this {
    return this.changed({ name });
  }
}

/** A constraint that can wait for the commit. */
export class DeferrableConstraint extends Constraint {
  /**
   * Checks it at the commit, so that rows may break it on the way, as when two trade places. With
   * `initially: 'immediate'`, only in a transaction that runs SET CONSTRAINTS. SQLite defers only foreign keys, and MySQL nothing.
   */
  deferrable(options: { readonly initially?: Deferrable } = {}): this {
    checkOptionNames(options, ['initially'], 'deferrable()');
    return this.changed({ deferrable: options.initially ?? 'deferred' });
  }
}

/** A unique constraint in a table's `constraints`. */
export class Unique extends DeferrableConstraint {
  /** Counts two NULLs as the same value. On PostgreSQL 15 and later. */
  nullsNotDistinct(): this {
    return this.changed({ nullsNotDistinct: true });
  }
}

/** An exclusion constraint in a table's `constraints`. */
export class Exclusion extends DeferrableConstraint {
  /** Holds only among the rows that meet the condition. */
  where(condition: Condition): this {
    return this.changed({ where: conditionNode(condition) });
  }

  /** Its index method. The default is `'gist'`. */
  using(method: string): this {
    return this.changed({ using: checkMethod(method) });
  }
}

/** An index in a table's `constraints`. */
export class Index extends Constraint {
  /** Refuses two rows with the same values. */
  unique(): this {
    return this.changed({ unique: true });
  }

  /** Indexes only the rows that meet the condition. */
  where(condition: Condition): this {
    return this.changed({ where: conditionNode(condition) });
  }

  /**
   * Makes it a full-text index of text columns, for `textSearch` and `match`. With a `language`, PostgreSQL stems its
   * words, and SQLite does for `'english'`.
   *
   * @example
   * index(c.subject, c.body).fullText({ language: 'english' });
   */
  fullText(options: { readonly language?: string | undefined } = {}): this {
    checkOptionNames(options, ['language'], 'fullText()');
    const { language } = options;
    if (language !== undefined && !(typeof language === 'string' && /^[a-z][a-z\d_]*$/.test(language)))
      throw new MappingError("The language of fullText() is a name in lower case, such as 'english'.");
    return this.changed({ fullText: true, language: language === 'simple' ? undefined : language });
  }

  /** The index method on PostgreSQL, such as `'gin'`. Other databases use their own. */
  using(method: string): this {
    return this.changed({ using: checkMethod(method) });
  }

  /** The storage parameters of its method on PostgreSQL, such as `{ m: 16 }` for HNSW. */
  with(parameters: StorageParameters): this {
    return this.changed({ with: parameters });
  }

  /** Stores more columns in it on PostgreSQL, so that a query for them need not read the table. */
  include(...columns: Typed[]): this {
    return this.changed({ include: columns });
  }

  /** Counts two NULLs as the same value in a unique index. On PostgreSQL 15 and later. */
  nullsNotDistinct(): this {
    return this.changed({ nullsNotDistinct: true });
  }

  /** On MySQL, indexes only the first characters of each part. `null` stands for a whole one. */
  prefix(...lengths: (number | null)[]): this {
    if (!lengths.every((length) => length === null || (Number.isInteger(length) && length > 0)))
      throw new MappingError('prefix() takes a whole number from 1, or null, for each part of the index.');
    return this.changed({ lengths });
  }
}

/** No two rows may have the same values in these columns. */
export function unique(...columns: Typed[]): Unique {
  return new Unique({ kind: 'unique', columns });
}

/** An index on columns or expressions, each ascending unless it is `.desc()`. */
export function index(...parts: (SortKey | IndexKey)[]): Index {
  if (parts.length === 0 || parts.includes(undefined as never)) {
    throw new MappingError('index() needs one or more columns of the table. Check their spelling.');
  }
  return new Index({ kind: 'index', parts: parts.map(indexPart) });
}

/** No row may make this condition false. */
export function check(condition: Condition | Typed): Constraint {
  return new Constraint({ kind: 'check', condition: conditionNode(condition) });
}

/** A foreign key of several columns: `foreignKey([c.a, c.b], () => [Parent.c.a, Parent.c.b])`. */
export function foreignKey(
  columns: readonly Typed[],
  target: CallableFunction,
  options: ReferenceOptions = {},
): DeferrableConstraint {
  if (typeof target !== 'function')
    throw new MappingError('foreignKey() takes its target as a function: () => [Parent.c.a, Parent.c.b].');
  checkOptionNames(options, REFERENCE_OPTIONS, 'foreignKey()');
  return new DeferrableConstraint({
    ...options,
    kind: 'foreignKey',
    columns: [columns].flat(),
    target: target as () => unknown,
  });
}

/**
 * No two rows may match by all these operators. On PostgreSQL, where `=` on a plain column needs `extension('btree_gist')`.
 *
 * @example
 * exclude([c.room, '='], [c.during, '&&']); // no two bookings of one room overlap
 */
export function exclude(...parts: (readonly [key: Typed | IndexKey, operator: string])[]): Exclusion {
  const isPart = (part: unknown): boolean => Array.isArray(part) && part[0] && /^[-+*/<>=~!@#%^&|?]+$/.test(part[1]);
  if (parts.length === 0 || !parts.every(isPart))
    throw new MappingError("exclude() takes pairs of a column and an operator, such as [c.during, '&&'].");
  return new Exclusion({ kind: 'exclude', parts: parts.map(([key, operator]) => ({ ...indexPart(key), operator })) });
}

/** The options of `policy()`. */
export interface PolicyOptions {
  /** The rows that may be read, updated or deleted. */
  readonly using?: Condition | Typed | undefined;
  /** The rows that may be written. The default is `using`. */
  readonly withCheck?: Condition | Typed | undefined;
  /** The default is `'all'`. */
  readonly for?: PolicyInfo['command'] | undefined;
  /** The roles that it applies to. The default is everyone. */
  readonly to?: string | readonly string[] | undefined;
  /** A row must pass this one as well as one of the others. */
  readonly restrictive?: boolean | undefined;
}

/**
 * A row security policy on PostgreSQL. It turns row security on for its table.
 *
 * @example
 * policy('own', { using: sql`tenant_id = current_setting('app.tenant')::integer`, to: 'app' });
 */
export function policy(name: string, options: PolicyOptions): Constraint {
  const use = `policy('${checkName(name, 'a policy')}')`;
  checkOptionNames(options, ['using', 'withCheck', 'for', 'to', 'restrictive'], use);
  const { for: command = 'all', to = [], restrictive = false } = options ?? {};
  const [using, withCheck] = [options?.using, options?.withCheck].map((one) =>
    one === undefined ? undefined : conditionNode(one),
  );
  if (!['all', 'select', 'insert', 'update', 'delete'].includes(command))
    throw new MappingError(`${use} is for 'all', 'select', 'insert', 'update' or 'delete'.`);
  if (command === 'insert' ? using : withCheck && (command === 'select' || command === 'delete'))
    throw new MappingError(
      `${use} is for ${command}, which takes only ${command === 'insert' ? 'withCheck' : 'using'}.`,
    );
  return new Constraint({ kind: 'policy', name, using, withCheck, command, roles: [to].flat(), restrictive });
}
