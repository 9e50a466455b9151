import { QueryError } from '../errors/index.js';
import { expressionsAt, outputsOf, TRUE } from '../nodes/build.js';
import type {
  CallNode,
  ColumnNode,
  CompoundNode,
  CteNode,
  Expansion,
  Expr,
  Lifted,
  LockNode,
  OrderNode,
  Output,
  Part,
  QueryNode,
  Range,
  SelectNode,
  Source,
} from '../nodes/nodes.js';
import { checkDepth, columnsIn, hasNode, isHidden, visit } from '../nodes/walk.js';
import type { TableInfo } from '../schema/definitions.js';
import { NONE } from '../util/values.js';
import { checkCaptures } from './captures.js';
import { checkDistinctOn, isPlainDistinctOn, numberingRows } from './distinct-on.js';
import { Expansions, joinLifted } from './expansions.js';
import { ExpressionCompiler } from './expression-compiler.js';
import { type FromItem, planFrom, rangesOf, unjoinedSources, unjoinedWrite } from './from-clause.js';
import { aggregating, checkDistinctOrder, checkGroups } from './grouping.js';
import { checkOuterReferences, type Surrounding } from './outer-references.js';
import { isGrouping, withSubtotals } from './rollup.js';
import { checkLockable, isSliced, pairedIfSingle, shareRepeats, unwrapped } from './select-shapes.js';

const JOINS = { inner: 'JOIN', left: 'LEFT JOIN', full: 'FULL JOIN', cross: 'CROSS JOIN' } as const;
const OPERATORS = { union: 'UNION', unionAll: 'UNION ALL', intersect: 'INTERSECT', except: 'EXCEPT' } as const;

interface WithClause {
  /** A CTE is defined once for each set of filters that its users lift, so that none sees another's rows. */
  readonly ctes: { readonly node: CteNode; readonly lifted: string; readonly name: string; isOpen: boolean }[];
  readonly definitions: string[];
  /** The names of the tables that the query reads, which a CTE of the same name would hide. */
  readonly tables: Set<string>;
  recursive: boolean;
}

/** Compiles queries. */
export abstract class SelectCompiler extends ExpressionCompiler {
  expansions: Expansions = new Expansions(this.environment);
  /** The ranges that a subquery here could correlate with. */
  protected visible: readonly Range[] = NONE;
  /** The source behind each of `visible`. */
  protected sources: readonly (Source | undefined)[] = NONE;
  /** The statement is an UPDATE or DELETE, or chooses the rows of one. */
  protected changes = false;
  protected lifted: Lifted = NONE;
  /** Columns of this range are written without it, as in RETURNING and DDL. */
  protected bare: Range | undefined;
  /** The table that the statement changes, if its subqueries must read a copy. */
  protected copied: TableInfo | undefined;
  protected locks = false;
  /** The ranges of the present query that the option `of` leaves out of its lock. */
  protected unlocked: readonly Range[] = NONE;
  #with: WithClause | undefined;
  #nesting = 0;
  /** The subqueries of models' filters, which mean the nearest row whatever class they name. */
  readonly #ofFilters = new Set<SelectNode>();
  /** The ranges of the queries around the present one. */
  #enclosing: readonly Range[] = NONE;
  /** What is around the subquery in FROM that is being compiled. */
  #surrounding: Surrounding = { ranges: NONE, isJoined: true };
  /** The ranges whose columns the conditions of the present query read. */
  #conditioned: () => readonly Range[] = () => NONE;
  /** The first place in `visible` that a column has read. */
  #reach = Number.POSITIVE_INFINITY;

  protected column({ range, name }: ColumnNode): string {
    const at = this.visible.lastIndexOf(range);
    if (at >= 0 && at < this.#reach) this.#reach = at;
    return range === this.bare ? this.quote(name) : `${this.rangeName(range)}.${this.quote(name)}`;
  }

  protected originsOf({ source, name }: ColumnNode): readonly Expr[] {
    const [{ body }] = this.expansions.of(source, this.lifted).parts;
    if (body.kind === 'table' || body.kind === 'raw') return NONE;
    const queries = body.kind === 'cte' ? [body.first, body.next ?? body.first] : [body];
    const at = outputsOf(queries[0]).findIndex((output) => output.name === name);
    return queries.flatMap((query) => expressionsAt(query, at));
  }

  protected override portableCall(node: CallNode): string {
    if (node.name !== 'isOwnRow') return super.portableCall(node);
    const [key] = node.args;
    return this.atom((key.kind === 'column' && this.expansions.of(key.source, this.lifted).ownRows) || TRUE);
  }

  protected rawSource(source: Source): string {
    return this.part(this.expansions.of(source, this.lifted).parts[0]);
  }

  /** Compiles a query. The outermost one carries the WITH clause of all inside it. */
  protected subquery(given: QueryNode): string {
    const query = unwrapped(given, (source) => this.expansions.of(source, this.lifted));
    if (this.#with) return this.#query(query);
    const tables = new Set<string>();
    const warned = this.warnings.length;
    for (;;) {
      const clause: WithClause = { ctes: [], definitions: [], tables, recursive: false };
      this.#with = clause;
      const text = this.#query(query);
      this.#with = undefined;
      if (clause.definitions.length === 0) return text;
      // A table that was met after a CTE of its name is known in the second round, and the CTE gives way.
      if (!clause.ctes.some(({ name }) => tables.has(name.toLowerCase())))
        return `WITH ${clause.recursive ? 'RECURSIVE ' : ''}${clause.definitions.join(', ')} ${text}`;
      this.warnings.length = warned;
    }
  }

  #query(query: QueryNode): string {
    checkDepth(4 * ++this.#nesting);
    const { visible, sources, lifted, bare } = this;
    const [enclosing, conditioned, { unlocked }] = [this.#enclosing, this.#conditioned, this];
    this.unlocked = NONE;
    this.bare = undefined;
    const text = query.kind === 'select' ? this.select(query) : this.compound(query);
    this.visible = visible;
    this.sources = sources;
    this.lifted = lifted;
    this.bare = bare;
    this.#enclosing = enclosing;
    this.#conditioned = conditioned;
    this.unlocked = unlocked;
    this.#nesting--;
    return text;
  }

  /** Compiles a query that cannot see the one around it, as in FROM. */
  protected isolated(query: QueryNode): string {
    return this.seeing(NONE, () => this.subquery(query));
  }

  protected seeing(ranges: readonly Range[], compile: () => string): string {
    const { visible } = this;
    const reach = this.#reach;
    this.visible = ranges;
    const text = compile();
    this.visible = visible;
    this.#reach = this.#reach < ranges.length ? Math.min(reach, this.#reach) : reach;
    return text;
  }

  /** Compiles a query that Athanor, not the user, put in a FROM clause, so that it stays correlated. */
  protected derivedTable(query: QueryNode): string {
    const reach = this.#reach;
    this.#reach = Number.POSITIVE_INFINITY;
    const text = this.subquery(query);
    if (this.#reach < this.visible.length) this.correlatedTable();
    this.#reach = Math.min(reach, this.#reach);
    return text;
  }

  /** Lets a dialect refuse a subquery in FROM that reads an outer query's row. */
  protected correlatedTable(): void {}

  protected select(given: SelectNode): string {
    let node = given.groupBy?.length || given.distinct ? shareRepeats(given) : given;
    // Which expressions are repeats depends on their values.
    if (node !== given) this.cacheable = false;
    const outer = this.visible;
    const lifted = joinLifted(this.lifted, node.lifted);
    this.lifted = lifted;
    const items = planFrom(
      node,
      (source) => this.expansions.of(source, lifted),
      (range) => outer.includes(range),
    );
    const ranges = items.flatMap(({ expansion }) => rangesOf(expansion));
    const twice = ranges.find((range, index) => ranges.indexOf(range) !== index);
    if (twice) throw new QueryError(`${twice.name} is in the query twice. Use alias() for the second, and join that.`);
    if (node.lock) checkLockable(node, items);
    const plainer = this.#withoutExtensions(node, items);
    if (plainer) return this.select(plainer);
    this.warnings.push(...checkOuterReferences(node, items, this.#surrounding));
    this.#conditioned = () => columnsIn([items.map(({ on }) => on), given.where], true).map(({ range }) => range);
    const locked = node.lock?.of?.map(({ range }) => range);
    if (locked)
      this.unlocked = items.flatMap(({ source, expansion }) =>
        locked.includes(source.range) ? [] : rangesOf(expansion),
      );
    for (const range of ranges) this.rangeName(range);
    this.visible = [...outer, ...ranges];
    this.#enclosing = outer;
    this.sources = [
      ...outer.map((_, at) => this.sources[at]),
      ...items.flatMap(({ source, expansion }) => expansion.parts.map(() => source)),
    ];
    for (const { expansion } of items) this.noteFilters(expansion.where);
    if (!this.#ofFilters.has(given)) checkCaptures(node, this.visible, this.sources);
    this.changes ||= !!node.feedsWrite;
    const unjoined = unjoinedSources(items.map(pairedIfSingle), node.where ?? NONE, outer);
    if (unjoined.length > 0) {
      if (this.changes) throw unjoinedWrite(unjoined, ranges[0]);
      this.warnings.push(
        `No condition joins ${unjoined.join(', ')} to ${ranges[0].name}, so the query pairs every row with every ` +
          'other. Add a join, or use crossJoin() if that is meant.',
      );
    }

    const dependents = checkGroups(node, items);
    checkDistinctOrder(node, items);
    if (dependents.length > 0 && !node.groupBy?.length) node = aggregating(node, dependents);

    const where = [...(node.where ?? NONE)];
    const distinct = node.distinctOn
      ? `DISTINCT ON (${this.list(node.distinctOn)}) `
      : node.distinct
        ? 'DISTINCT '
        : '';
    let text = `SELECT ${distinct}${this.selected(node)}`;
    text += items.length > 0 ? ` FROM ${this.from(items, where)}` : this.noFrom();
    if (where.length > 0) text += ` WHERE ${this.conditions(where)}`;
    if (node.groupBy?.length) text += ` GROUP BY ${this.groupBy(node, dependents)}`;
    if (node.having?.length) text += ` HAVING ${this.having(node, ranges)}`;
    const order = node.orderBy?.filter(({ expression: { kind } }) => kind !== 'constant' && kind !== 'param');
    if (order?.length) text += ` ORDER BY ${this.orderBy(order, node)}`;
    text += this.limit(node.limit, node.offset);
    if (!node.lock) return text;
    this.locks = true;
    return text + this.lock(node.lock, items);
  }

  /** A query with a rollup, or with a DISTINCT ON that the database lacks, as one without. */
  #withoutExtensions(node: SelectNode, items: readonly FromItem[]): SelectNode | undefined {
    if (node.distinctOn) checkDistinctOn(node);
    if (node.rollup) {
      const from = [...node.from, ...items.flatMap(({ implied, source }) => (implied ? source : []))];
      const ranges = items.flatMap(({ expansion }) => rangesOf(expansion));
      return withSubtotals({ ...node, from }, ranges, this.hasRollup);
    }
    if (hasNode([node.outputs, node.having, node.orderBy], isGrouping))
      throw new QueryError('grouping() tells subtotals from groups, so it needs groupBy(rollup(...)).');
    return node.distinctOn && !(this.hasDistinctOn && isPlainDistinctOn(node)) ? numberingRows(node) : undefined;
  }

  protected get hasRollup(): boolean {
    return false;
  }

  protected get hasDistinctOn(): boolean {
    return false;
  }

  protected noteFilters(restriction: Expr | undefined): void {
    visit(restriction, (node) => node.kind !== 'select' || !!this.#ofFilters.add(node));
  }

  protected selected(node: SelectNode): string {
    return this.outputs(node.outputs.items);
  }

  protected outputs(items: readonly Output[]): string {
    return items
      .map(({ expression, name }) => {
        const text = this.expr(expression);
        return name === undefined || (expression.kind === 'column' && expression.name === name)
          ? text
          : `${text} AS ${this.quote(name)}`;
      })
      .join(', ');
  }

  protected conditions(terms: readonly Expr[]): string {
    return this.joinTerms(
      terms.map((term) => this.term(term)),
      'and',
    );
  }

  protected orderBy(keys: readonly OrderNode[], _node: SelectNode): string {
    return this.orderList(keys);
  }

  protected having(node: SelectNode, _ranges: readonly Range[]): string {
    return this.conditions(node.having ?? NONE);
  }

  protected noFrom(): string {
    return '';
  }

  /** `dependents` are the columns in use that have one value in a group without being a key of it. */
  protected groupBy(node: SelectNode, _dependents: readonly ColumnNode[]): string {
    return (node.groupBy ?? NONE).map((key) => this.groupKey(key, node)).join(', ');
  }

  // By position where it can be: two placeholders for one value look like two expressions to a database.
  protected groupKey(key: Expr, node: SelectNode): string {
    const at = key.kind === 'column' ? -1 : node.outputs.items.findIndex(({ expression }) => expression === key);
    return at < 0 ? this.key(key) : String(at + 1);
  }

  protected limit(limit: number | undefined, offset: number | undefined): string {
    if (!offset) return limit === undefined ? '' : ` LIMIT ${limit}`;
    return ` LIMIT ${limit ?? '9223372036854775807'} OFFSET ${offset}`;
  }

  protected lock(node: LockNode, items: readonly FromItem[]): string {
    const { wait } = node;
    return ` ${this.lockMode(node, items)}${wait === 'skipLocked' ? ' SKIP LOCKED' : wait === 'noWait' ? ' NOWAIT' : ''}`;
  }

  protected lockMode({ shared }: LockNode, items: readonly FromItem[]): string {
    const all = items.flatMap(({ expansion }) => rangesOf(expansion));
    const some = this.lockedRanges(items);
    const of =
      some.length > 0 && some.length < all.length ? ` OF ${some.map((range) => this.rangeName(range)).join(', ')}` : '';
    return `FOR ${shared ? 'SHARE' : 'UPDATE'}${of}`;
  }

  protected lockedRanges(items: readonly FromItem[]): Range[] {
    return items.flatMap(({ expansion }) => rangesOf(expansion)).filter((range) => !this.unlocked.includes(range));
  }

  /** The FROM clause. The conditions of sources that have no ON clause to hold them go into `where`. */
  protected from(items: readonly FromItem[], where: Expr[]): string {
    // A full join keeps unmatched rows of both sides, so a source's condition must hold before the join.
    const lastFull = items.findLastIndex((item) => item.join === 'full');
    let text = '';
    for (const [index, { join, expansion, on, lateral }] of items.entries()) {
      const filtersFirst = index <= lastFull && expansion.where !== undefined;
      const source = lateral
        ? this.#lateral(items, index)
        : filtersFirst
          ? this.#prefiltered(expansion)
          : this.#parts(expansion, index > 0);
      const own = filtersFirst || !expansion.where ? [] : [expansion.where];
      if (index === 0 || join === 'cross') {
        where.push(...own);
        text = index === 0 ? source : this.crossJoin(text, source);
        continue;
      }
      const condition = this.joinCondition(on ? [on, ...own] : own) || '1 = 1';
      text =
        join === 'full'
          ? this.fullJoin(text, source, condition, items.slice(0, index + 1))
          : `${text} ${JOINS[join]} ${source} ON ${condition}`;
    }
    return text;
  }

  #lateral(items: readonly FromItem[], index: number): string {
    if (!this.dialect.capabilities.lateralJoins)
      this.unsupported(
        'A lateral join',
        'Use distinctOn(), a $limit in include() or asDicts(), or a subquery that is a value.',
      );
    const [{ range, body }] = items[index].expansion.parts;
    const before = items.slice(0, index).flatMap(({ expansion }) => rangesOf(expansion));
    const text = this.#inFrom(range, () =>
      this.seeing([...this.#enclosing, ...before], () => this.subquery(body as QueryNode)),
    );
    return `LATERAL (${text}) AS ${this.rangeName(range)}`;
  }

  /** Compiles the subquery or CTE that stands in FROM as `range`. */
  #inFrom(range: Range, compile: () => string): string {
    const surrounding = this.#surrounding;
    this.#surrounding = {
      ranges: [...surrounding.ranges, ...this.visible],
      isJoined: this.#conditioned().includes(range),
    };
    const text = compile();
    this.#surrounding = surrounding;
    return text;
  }

  /** A table as FROM reads it. */
  protected tableSource(table: TableInfo, _range: Range): string {
    const text = this.tableName(table);
    // MySQL lets a write read its own table only through a derived table that it cannot merge.
    return table === this.copied ? `(SELECT * FROM ${text} LIMIT 9223372036854775807)` : text;
  }

  protected joinCondition(terms: readonly Expr[]): string {
    return this.conditions(terms);
  }

  protected crossJoin(left: string, right: string): string {
    return `${left} ${JOINS.cross} ${right}`;
  }

  /** `items` ends with the one that is being joined. */
  protected fullJoin(left: string, right: string, on: string, _items: readonly FromItem[]): string {
    return `${left} ${JOINS.full} ${right} ON ${on}`;
  }

  #parts({ parts }: Expansion, isNested: boolean): string {
    const text = parts
      .map((part) =>
        part.on ? `${JOINS[part.join ?? 'inner']} ${this.part(part)} ON ${this.expr(part.on)}` : this.part(part),
      )
      .join(' ');
    return isNested && parts.length > 1 ? `(${text})` : text;
  }

  #prefiltered(expansion: Expansion): string {
    const [first, ...rest] = expansion.parts;
    const name = this.rangeName(first.range);
    const inner = `(SELECT ${name}.* FROM ${this.#parts(expansion, false)} WHERE ${this.expr(expansion.where as Expr)}) AS ${name}`;
    if (rest.length === 0) return inner;
    return `(${inner} ${rest.map((part) => `${JOINS[part.join ?? 'inner']} ${this.part(part)} ON ${this.expr(part.on as Expr)}`).join(' ')})`;
  }

  protected part({ range, body, correlated }: Part): string {
    const name = this.rangeName(range);
    let text: string;
    if (body.kind === 'table') {
      text = this.tableSource(body.table, range);
      this.#with?.tables.add(this.tableName(body.table).toLowerCase());
    } else if (body.kind === 'raw') {
      text = `(${this.expr(body)})`;
    } else if (body.kind === 'cte') {
      text = this.#inFrom(range, () => this.#cte(body));
    } else {
      const seeingOuter = (): string => this.seeing(this.#enclosing, () => this.derivedTable(body));
      text = `(${correlated ? seeingOuter() : this.#inFrom(range, body.kind === 'compound' ? seeingOuter : () => this.isolated(body))})`;
    }
    return text === name ? text : `${text} AS ${name}`;
  }

  #cte(node: CteNode): string {
    const clause = this.#with;
    if (!clause)
      throw new QueryError(
        `The CTE ${node.name} can only be used inside a query, not in raw SQL or as the target of a write.`,
      );
    const lifted = [...new Set(this.lifted)].sort().join('\0');
    const earlier = clause.ctes.filter((each) => each.node === node);
    const known = earlier.find((each) => each.isOpen) ?? earlier.find((each) => each.lifted === lifted);
    if (known) return known.name;
    // The cache's key has the filters of the first definition only.
    if (earlier.length > 0) this.cacheable = false;
    const taken = [...clause.tables, ...clause.ctes.map((each) => each.name)].map((each) => each.toLowerCase());
    let name = this.quote(node.name);
    while (taken.includes(name.toLowerCase())) name = this.uniqueName(node.name);
    const entry = { node, lifted, name, isOpen: true };
    clause.ctes.push(entry);
    clause.recursive ||= node.next !== undefined;
    const terms = node.next ? this.recursiveTerms(node.first, node.next) : [node.first];
    const body = terms.map((term) =>
      terms.length > 1 ? this.seeing(NONE, () => this.#operand(term)) : this.isolated(term),
    );
    entry.isOpen = false;
    clause.definitions.push(`${name} AS (${body.join(node.all ? ' UNION ALL ' : ' UNION ')})`);
    return name;
  }

  /** Lets a dialect widen the columns of a recursive CTE, whose types come from its first term. */
  protected recursiveTerms(first: QueryNode, next: SelectNode): QueryNode[] {
    return [first, next];
  }

  /** A query with each output changed by `change`. */
  protected mapOutputs(query: QueryNode, change: (expression: Expr, index: number) => Expr): QueryNode {
    if (query.kind === 'compound')
      return { ...query, queries: query.queries.map((each) => this.mapOutputs(each, change)) };
    return {
      ...query,
      outputs: {
        items: outputsOf(query).map(({ expression, name }, index) => ({ expression: change(expression, index), name })),
      },
    };
  }

  protected compound(node: CompoundNode): string {
    const { operator, queries } = node;
    for (const at of outputsOf(node).keys()) {
      const column = expressionsAt(node, at);
      if (column.some(isHidden)) this.conceal(column);
    }
    return queries.map((query) => this.#operand(query)).join(` ${OPERATORS[operator]} `);
  }

  // SQLite takes no brackets around an operand, and the databases rank the operators differently.
  #operand(query: QueryNode): string {
    if (query.kind === 'select' && !isSliced(query)) return this.#query(query);
    return `SELECT * FROM (${this.derivedTable(query)}) AS ${this.uniqueName('operand')}`;
  }
}
