import { Column, Expression, MappingError, QueryError } from '@athanor/core';
import {
  ALIAS,
  COLUMNS,
  type ColumnDefinition,
  type ColumnNode,
  callThunk,
  columnNode,
  correlate,
  type Expr,
  exposeEmbedded,
  hasNode,
  isPlainObject,
  isSubquery,
  type Lifted,
  NODE,
  newRange,
  type Range,
  requireNode,
  SOURCE,
  type Source,
  type TableInfo,
} from '@athanor/core/internal';
import { type Attribute, type ComputedAttribute, mappings } from './attributes.js';
import { expand } from './expansion.js';
import { hybridExpression } from './hybrid-expression.js';
import { hasColumns } from './links.js';
import { findMapper, type Mapper, type Member } from './mapper.js';
import { rebind } from './rebind.js';
import { RelationshipPath } from './relationship-path.js';
import { registerView, viewOf } from './view-registry.js';

/** How an alias differs from its model. */
export interface AliasOptions {
  readonly name: string;
  /** What is lifted for this source alone. */
  readonly lifted?: Lifted | undefined;
  /** Leaves out subclasses that have whole tables of their own. */
  readonly ownRows?: boolean | undefined;
}

export { viewOf };

/** Whether an argument is a part of a query, or a list or object of such, as opposed to a value. */
function hasQueryParts(argument: unknown): boolean {
  const parts = Array.isArray(argument) || isPlainObject(argument) ? Object.values(argument) : [];
  return [argument, ...parts].some((part) => isSubquery(part) || NODE in Object(part) || SOURCE in Object(part));
}

/**
 * A model as one source of a query: the model itself (`User`), or an alias of it (`alias(User)`). It makes the
 * expressions at `c` and the relationship paths at `r`. It has nothing to do with a view in the database.
 */
export class View {
  readonly mapper: Mapper;
  readonly alias: AliasOptions | undefined;
  readonly source: Source;
  readonly c: Record<string, Expression> = Object.create(null);
  readonly r: Record<string, RelationshipPath> = Object.create(null);
  /** For an alias: its name for each table, and the same alias as each class of the hierarchy. All those share it. */
  readonly #shared: { readonly ranges: Map<TableInfo, Range>; readonly views: Map<Mapper, View> } | undefined;
  readonly #columns = new Map<ColumnDefinition, ColumnNode>();
  #selfAlias: { readonly revision: number; readonly view: View } | undefined;

  constructor(mapper: Mapper, alias?: AliasOptions, sibling?: View) {
    this.mapper = mapper;
    this.alias = alias;
    this.#shared = sibling ? sibling.#shared : alias && { ranges: new Map(), views: new Map() };
    this.#shared?.views.set(mapper, this);
    const source: Source = {
      kind: 'source',
      range: this.range(mapper.parts[0].table),
      expand: (environment, lifted) => expand(this, environment, alias?.lifted ? [...lifted, ...alias.lifted] : lifted),
    };
    this.source = source;
    registerView(this);
    if (alias) {
      source.owner = {
        [SOURCE]: source,
        c: this.c,
        r: this.r,
        [COLUMNS]: () => this.columns(),
        [ALIAS]: (name: string) => this.aliased({ name }).source.owner,
      };
      for (const member of [...mapper.members.values(), ...mapper.abstractRelationships]) this.expose(member);
    } else {
      source.excludes = ({ owner }) => {
        const other = findMapper(owner);
        return other?.root === mapper.root && !other.isA(mapper) && !mapper.isA(other);
      };
      // `mapper.model` changes when `class User extends model(...)` is first used, so the owner is read late.
      Object.defineProperty(source, 'owner', { get: () => mapper.model });
    }
  }

  aliased(options: Partial<AliasOptions> = {}): View {
    return new View(this.mapper, { ...options, name: options.name ?? this.mapper.parts[0].table.name });
  }

  /** The same rows as another class of the hierarchy: `Person`'s view as `Engineer` has the engineer's columns. */
  of(mapper: Mapper): View {
    return this.#shared ? (this.#shared.views.get(mapper) ?? new View(mapper, this.alias, this)) : mapper.view;
  }

  range(table: TableInfo): Range {
    const ranges = this.#shared?.ranges;
    if (!ranges) return table.range;
    if (!ranges.has(table))
      ranges.set(table, newRange(ranges.size === 0 ? (this.alias as AliasOptions).name : table.name));
    return ranges.get(table) as Range;
  }

  /**
   * Whether a column means this view's row. `Engineer.c.name` does for `Person` and `Engineer`, but not for `Manager`,
   * even though all three read one table.
   */
  holds(column: ColumnNode): boolean {
    const named = this.alias ? undefined : viewOf(column.source)?.mapper;
    return this.covers(column) && (!named || named.isA(this.mapper) || this.mapper.isA(named));
  }

  /** Whether a column is of one of the tables that this view brings into a query. */
  covers({ range, definition }: ColumnNode): boolean {
    if (!definition) return false;
    if (this.#shared) return this.#shared.ranges.get(definition.table) === range;
    return (
      range === definition.table.range &&
      this.mapper.root.descendants().some((each) => each.root === this.mapper.root && each.table === definition.table)
    );
  }

  column(definition: ColumnDefinition): ColumnNode {
    let node = this.#columns.get(definition);
    if (!node) {
      node = columnNode(definition, this.source, this.range(definition.table), !this.alias);
      this.#columns.set(definition, node);
    }
    return node;
  }

  /** Calls the function of a filter, hybrid or computed attribute, and binds its columns to this view's row. */
  evaluate(make: (c: View['c']) => Expr): Expr {
    let given: View = this;
    let node = make(this.c);
    // In `(c) => select(count()).from(User).where(User.c.bossId.eq(c.id))`, `c.id` and `User.c.id` would be one node.
    // Calling the function again with an alias's columns tells the two apart.
    if (!this.alias && hasNode(node, ({ kind }) => kind === 'select')) {
      if (this.#selfAlias?.revision !== mappings.revision)
        this.#selfAlias = { revision: mappings.revision, view: this.aliased() };
      given = this.#selfAlias.view;
      node = make(given.c);
    }
    return rebind(node, {
      isGiven: (column) => !!given.alias && given.holds(column),
      isNamed: (column) => !!this.#equivalentColumn(column),
      move: (column) =>
        given.alias && given.holds(column)
          ? this.column(column.definition as ColumnDefinition)
          : this.#equivalentColumn(column),
    });
  }

  /** This view's column for one that is named through its model, a class above or below it, or its table. */
  #equivalentColumn({ definition, range, source }: ColumnNode): ColumnNode | undefined {
    if (!definition || range !== definition.table.range) return undefined;
    const { mapper } = this;
    const owner = viewOf(source)?.mapper;
    if (owner ? owner.root === mapper.root && owner.isA(mapper) : hasColumns(mapper, [definition]))
      return this.column(definition);
    for (let above = mapper.parent; above; above = above.parent) {
      if (owner ? owner !== above : !hasColumns(above, [definition])) continue;
      const member = mapper.members.get(definition.key);
      return member?.kind === 'column' ? this.column(member.column) : undefined;
    }
    return undefined;
  }

  /** The stored columns of these attributes. */
  named(names: readonly string[]): ColumnNode[] {
    return names.map((name) => this.column(this.mapper.attribute(name).column));
  }

  /** The columns of the primary key. */
  get key(): ColumnNode[] {
    return this.named(this.mapper.keyNames);
  }

  /** What to select for an attribute. */
  node(attribute: Attribute | ComputedAttribute): Expr {
    return attribute.kind === 'column' ? this.column(attribute.column) : this.c[attribute.name][NODE];
  }

  columns(): (readonly [string, ColumnNode])[] {
    return this.mapper.parts.flatMap(({ columns }) =>
      [...columns].map(([name, column]) => [name, this.column(column)] as const),
    );
  }

  /** Adds a member's expression to `c`, or its relationship path to `r`. */
  expose(member: Member): void {
    const { name } = member;
    const label = (): string => `${this.mapper.name}.${name}`;
    const lazily = (get: () => unknown): unknown =>
      Object.defineProperty(this.c, name, { get, enumerable: true, configurable: true });
    const run = (make: (c: View['c']) => unknown, c: View['c']): Expr =>
      requireNode(
        callThunk(() => make(c), label()),
        `The SQL of ${label()}`,
      );
    const built = (make: (c: View['c']) => unknown): Expr =>
      correlate(
        this.evaluate((c) => run(make, c)),
        this.source,
      );
    if (member.kind === 'column') {
      const column = this.mapper.parts.findLast((part) => part.columns.has(name))?.columns.get(name) ?? member.column;
      this.c[name] = new Column(this.column(column));
    } else if (member.kind === 'embedded') {
      exposeEmbedded(member, this.c);
    } else if (member.kind === 'relationship' || member.kind === 'anyParent') {
      this.r[name] = new RelationshipPath(member, this);
    } else if (member.kind === 'computed') {
      lazily(() => new Expression(built((c) => member.sql(c))));
    } else if (member.kind === 'synonym') {
      lazily(() => this.#original(label(), member.target));
    } else if (member.kind === 'method') {
      lazily(() => (...args: unknown[]) => {
        const make = (c: View['c']): unknown => member.sides.sql(c, ...args);
        // The columns in an argument belong to the caller's query, so they must stay as they are.
        return new Expression(args.some(hasQueryParts) ? correlate(run(make, this.c), this.source) : built(make));
      });
    } else if (member.kind === 'hybrid') {
      const { sql, compare } = member.sides;
      lazily(() => {
        if (sql)
          return hybridExpression(
            built((c) => sql(c)),
            compare,
          );
        throw new QueryError(
          `${label()} exists only in JavaScript. Give the hybrid an sql function to use it in queries.`,
        );
      });
    }
  }

  #original(label: string, target: string): Expression {
    const kind = this.mapper.members.get(target)?.kind;
    if (kind === 'column' || kind === 'hybrid') return this.c[target];
    throw new MappingError(
      `${label} is a synonym of ${target}, which is not a column or hybrid of ${this.mapper.name}. Correct the name.`,
    );
  }
}
