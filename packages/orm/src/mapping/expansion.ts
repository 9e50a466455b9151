import { MappingError } from '@athanor/core';
import {
  asEnum,
  type ColumnNode,
  compare,
  constant,
  type Expansion,
  type Expr,
  isSameKind,
  type Lifted,
  logical,
  type Output,
  type Part,
  type SelectNode,
  type Source,
  types,
} from '@athanor/core/internal';
import { type Attribute, mappings } from './attributes.js';
import { checkLifted } from './filter-names.js';
import type { Mapper } from './mapper.js';
import { familyOf, restrictionsOf, type SessionEnvironment, WITH_DELETED } from './restrictions.js';
import type { View } from './view.js';

// A model in FROM expands to tables: one, a join of a hierarchy's tables, or a UNION ALL of its concrete classes.

/** Pairs two lists of expressions by `=`. */
export const equalities = (left: readonly Expr[], right: readonly Expr[]): Expr[] =>
  left.map((node, at) => compare('=', node, right[at]));

/** The model of a view and those of its subclasses whose rows it gives, parents first. */
export function classesOf(view: View, environment: SessionEnvironment): readonly Mapper[] {
  const family = familyOf(view.mapper, environment);
  return view.alias?.ownRows ? family.filter((mapper) => mapper.root === view.mapper.root) : family;
}

/** Whether these classes are in several concrete tables, or start with an abstract model, so that reading them takes a UNION. */
export const needsUnion = (classes: readonly Mapper[]): boolean =>
  classes[0].declaration.tableless || classes.some((mapper) => mapper.root !== classes[0].root);

/** The column of a UNION that says which of its tables a row is from. */
const BRANCH = 'athanor_branch';

/** The classes that each start a branch of a UNION. */
export const branchesOf = (classes: readonly Mapper[]): Mapper[] =>
  classes.filter((mapper, at) => !mapper.declaration.tableless && (at === 0 || !mapper.sharesRows));

function unionColumn(view: View, name: string, { type, hidden }: Pick<ColumnNode, 'type' | 'hidden'>): ColumnNode {
  return {
    kind: 'column',
    type,
    range: view.source.range,
    source: view.source,
    name,
    definition: undefined,
    hidden,
    fixed: false,
  };
}

export const branchColumn = (view: View): ColumnNode =>
  unionColumn(view, BRANCH, { type: types.integer, hidden: false });

/** If a view reads the tables of concrete subclasses too, the condition that leaves their rows out. */
export const inOwnTable = (view: View, environment: SessionEnvironment): Expr | undefined =>
  needsUnion(classesOf(view, environment)) ? compare('=', branchColumn(view), constant(0, types.integer)) : undefined;

/** The column of a UNION for an attribute of one of its classes. What the queried class has keeps its name. */
export function unionAttribute(
  view: View,
  classes: readonly Mapper[],
  mapper: Mapper,
  attribute: Attribute,
): ColumnNode {
  const common = view.mapper.members.get(attribute.name);
  const isCommon = common?.kind === 'column' && isSameKind(common.type, attribute.type);
  const first = classes.findIndex((each) => each.root === mapper.root && each.attributes.includes(attribute));
  return unionColumn(
    view,
    isCommon ? common.column.name : `athanor_${first}_${classes[first].attributes.indexOf(attribute)}`,
    attribute.column,
  );
}

function unionExpansion(view: View, classes: readonly Mapper[]): Expansion {
  const branches = branchesOf(classes);
  if (branches.length === 0)
    throw new MappingError(
      `${view.mapper.name} is abstract, and no subclass of it is cache. List its subclasses in models.`,
    );
  if (view.mapper.parts.length > 1)
    throw new MappingError(
      `${view.mapper.name} is a joined subclass, so it cannot be queried with concrete subclasses. Query each of them.`,
    );
  const all = new Map<string, ColumnNode>();
  const own = branches.map((branch) => {
    const inner = branch.view.aliased({ ownRows: true });
    const nodes = new Map<string, Expr>();
    for (const mapper of classes.filter((each) => each.root === branch.root)) {
      for (const attribute of mapper.attributes) {
        const outer = unionAttribute(view, classes, mapper, attribute);
        all.set(outer.name, outer);
        nodes.set(outer.name, inner.column(attribute.column));
      }
    }
    return { inner, nodes };
  });
  const queries = own.map(({ inner, nodes }, at): SelectNode => {
    // Each table has an enum type of its own, and a UNION needs one type for a column.
    const items: Output[] = [...all].map(([name, { type }]) => {
      const node = nodes.get(name) ?? constant(null, type);
      const isLabel = typeof asEnum(type)?.values[0] === 'string';
      return { name, expression: isLabel ? { kind: 'cast', type: types.text, operand: node } : node };
    });
    return {
      kind: 'select',
      from: [inner.source],
      outputs: { items: [...items, { name: BRANCH, expression: constant(at, types.integer) }] },
    };
  });
  return {
    kind: 'expansion',
    parts: [
      {
        range: view.source.range,
        body: queries.length === 1 ? queries[0] : { kind: 'compound', operator: 'unionAll', queries },
      },
    ],
    ownRows: compare('=', branchColumn(view), constant(0, types.integer)),
  };
}

function joinedExpansion(
  view: View,
  classes: readonly Mapper[],
  environment: SessionEnvironment,
  lifted: Lifted,
): Expansion {
  const { mapper } = view;
  const own = mapper.parts.map((part) => part.table);
  const parts = [...new Set([...own, ...classes.map((each) => each.table)])].map((table, at): Part => {
    const part = { range: view.range(table), body: table.node };
    if (at === 0) return part;
    const key = mapper.keyNames.map((name) => view.column(table.c[name].definition));
    return { ...part, join: own.includes(table) ? 'inner' : 'left', on: logical('and', equalities(key, view.key)) };
  });
  const conditions = restrictionsOf(view, classes, environment, lifted);
  return { kind: 'expansion', parts, where: conditions.length > 0 ? logical('and', conditions) : undefined };
}

/** A model as a source without its concrete subclasses. `lifts` names the filters that this source alone is without. */
export function ownRowsSource(view: View, lifts: Lifted): Source {
  const expandOwn = (environment: SessionEnvironment, lifted: Lifted): Expansion => {
    checkLifted(lifted, environment.lifted);
    const classes = familyOf(view.mapper, environment).filter((mapper) => mapper.root === view.mapper.root);
    return joinedExpansion(view, classes, environment, [...lifted, ...lifts]);
  };
  return { kind: 'source', range: view.source.range, owner: view.source.owner, expand: expandOwn };
}

/** The columns that tell the rows of a view apart: the key, and in a UNION the table that it is a key of. */
export function identityOf(view: View, environment: SessionEnvironment): ColumnNode[] {
  return needsUnion(classesOf(view, environment)) ? [...view.key, branchColumn(view)] : view.key;
}

interface CachedExpansions {
  readonly revision: number;
  readonly live: Expansion;
  readonly all: Expansion;
}

/** For each catalog, the expansions of the models that have no filters, with and without soft-deleted rows. */
const cache = new WeakMap<object, WeakMap<View, CachedExpansions>>();

/** The tables behind a model, and the condition that its rows must meet. */
export function expand(view: View, environment: SessionEnvironment, lifted: Lifted): Expansion {
  const { catalog } = environment;
  checkLifted(lifted, environment.lifted);
  const cached = catalog && cache.get(catalog)?.get(view);
  if (cached?.revision === mappings.revision)
    return lifted.length > 0 && lifted.includes(WITH_DELETED) ? cached.all : cached.live;
  const classes = classesOf(view, environment);
  const isUnion = needsUnion(classes);
  if (!catalog || (!isUnion && classes.some((mapper) => mapper.filters.length > 0))) {
    return isUnion ? unionExpansion(view, classes) : joinedExpansion(view, classes, environment, lifted);
  }
  const make = (lifts: Lifted): Expansion => {
    const expansion = joinedExpansion(view, classes, environment, lifts);
    return view.alias ? expansion : { ...expansion, fixed: true };
  };
  const live = isUnion ? unionExpansion(view, classes) : make([]);
  if (!cache.has(catalog)) cache.set(catalog, new WeakMap());
  cache.get(catalog)?.set(view, { revision: mappings.revision, live, all: isUnion ? live : make([WITH_DELETED]) });
  return expand(view, environment, lifted);
}
