import { MappingError, Table } from '@athanor/core';
import {
  attributeOf,
  callThunk,
  conditionNode,
  type Expr,
  type ForeignKeyInfo,
  isSameColumns,
  NODE,
  NONE,
  type OrderNode,
  sortNodes,
} from '@athanor/core/internal';
import { mappings } from './attributes.js';
import { JoinSides, joinByCondition } from './custom-joins.js';
import { chooseForeignKey, joinByForeignKey, statedForeignKey } from './key-joins.js';
import { hasColumns, type JoinColumns, linkFor, namesOf } from './links.js';
import { findMapper, type Mapper } from './mapper.js';
import type { Junction, JunctionSide, Relationship } from './relationship.js';
import type { View } from './view.js';

function resolveJunction(relationship: Relationship): void {
  const { owner, target, field, label } = relationship;
  const { through } = field.options;
  const given = through && callThunk(through as () => unknown, label);
  const model = findMapper(given);
  const table = model?.table ?? given;
  if (!(table instanceof Table))
    relationship.refuse('needs its link table: manyToMany(() => Target, { through: () => linkTable })');
  const keys = (table as Table).constraints.foreignKeys;
  const toOwner = keys.filter((key) => hasColumns(owner, key.targetColumns));
  const named = target.relationships.find(
    (each) =>
      each !== relationship &&
      (each.name === field.options.inverse || each.field.options.inverse === relationship.name),
  );
  const theirs = !field.options.foreignKey && named ? statedForeignKey(named) : undefined;
  const own = chooseForeignKey(
    relationship,
    toOwner.filter((key) => !theirs?.every((column) => key.columns.includes(column))),
    (key) => key.columns,
    `from ${table.name} to ${owner.name}`,
  );
  const others = keys.filter((key) => key !== own && hasColumns(target, key.targetColumns));
  if (others.length !== 1)
    relationship.refuse(
      `needs exactly one more foreign key from ${table.name} to ${target.name}, and finds ${others.length}. Map the link table as a model of its own`,
    );
  const side = keys.indexOf(own) < keys.indexOf(others[0]) ? 0 : 1;
  const make = (mapper: Mapper, key: ForeignKeyInfo): JunctionSide => ({
    mapper: mapper.root,
    names: namesOf(key.targetColumns),
    columns: key.columns,
    relationships: [],
  });
  const sides = [make(owner, own), make(target, others[0])];
  if (side === 1) sides.reverse();
  const isSame = (each: Junction): boolean =>
    each.sides.every(
      ({ columns, mapper }, at) => isSameColumns(columns, sides[at].columns) && mapper === sides[at].mapper,
    );
  let junction = owner.root.junctions.find(isSame);
  if (!junction) {
    junction = { table: table as Table, model, sides: [sides[0], sides[1]], slot: sides[0].mapper.slots++ };
    for (const root of new Set([owner.root, target.root])) root.junctions.push(junction);
  }
  Object.assign(relationship, {
    junction,
    side,
    ownNames: junction.sides[side].names,
    targetNames: junction.sides[1 - side].names,
  });
}

function checkNullable(relationship: Relationship, { childColumns }: JoinColumns): void {
  const { type, options } = relationship.field;
  const isNullable = childColumns.some((column) => relationship.owner.attribute(column.key).rules.nullable);
  const column = `${relationship.owner.name}.${namesOf(childColumns).join('+')}`;
  if (isNullable && options.nullable !== true && (type === 'manyToOne' || options.nullable === false))
    relationship.refuse(`follows ${column}, which is nullable. Add nullable: true to the relationship`);
  if (!isNullable && options.nullable && !options.where && !options.on && relationship.target.filters.length === 0) {
    relationship.refuse(`is nullable, but ${column} is not. Add .nullable() to the column, or remove the option`);
  }
}

/** ON DELETE CASCADE in a joined subclass's own table removes only that part of an entity. */
function checkPassive(relationship: Relationship, { childColumns: [{ table }], constraint }: JoinColumns): void {
  const { root } = relationship.target;
  if (constraint?.onDelete === 'cascade' && table !== root.table) {
    relationship.refuse(
      `has passiveDeletes, but the database would delete from ${table.name} and leave the rows of ${root.table.name}. ` +
        `Use cascade: 'delete' without passiveDeletes, or move the foreign key to ${root.name}`,
    );
  }
}

/** Gives a relationship the conditions and the order that its options state. `rest` is what its `on` adds to the keys. */
function applyConditions(
  relationship: Relationship,
  sides: JoinSides,
  joinColumns: JoinColumns | undefined,
  rest: readonly Expr[],
): void {
  const { field, label, toParent, junction, link, target } = relationship;
  const { where, orderBy } = field.options;
  const fixed = joinColumns?.fixed ?? NONE;
  const limits = (): Expr[] =>
    where ? [conditionNode(callThunk(() => where(sides.target.c, sides.own.c), label))] : [];
  const order = (other: View): OrderNode[] =>
    sortNodes([callThunk(() => orderBy?.(sides.target.c), label)], (name) => attributeOf(other.source, name)[NODE]);

  // A column that nothing joins would pair each member with every row of its table.
  const read = sides.outerColumns(limits());
  const stray = read.find((column) => !sides.of(column) && !sides.isLink(column));
  if (stray)
    relationship.refuse(
      `has a where on ${stray.range.name}, which it does not join. Test that with hasColumns(), any() or a subquery`,
    );
  const readsLink = read.some((column) => !sides.of(column));
  if (readsLink && !relationship.viewOnly)
    relationship.refuse('has a where on its link table, which add() and remove() would not follow. Add viewOnly: true');
  const sorted = orderBy ? sides.outerColumns(order(target.view)).filter((each) => sides.of(each) !== 'target') : NONE;
  const unsorted = sorted.find((column) => !sides.isLink(column));
  if (unsorted) {
    relationship.refuse(
      `is ordered by ${unsorted.range.name}.${unsorted.name}, which is not a column of ${target.name}. Order by a subquery that reads it`,
    );
  }

  relationship.ordersByLink = sorted.length > 0;
  relationship.filtered = !!where || rest.length > 0;
  relationship.readsOwner =
    (!joinColumns && !junction) ||
    (toParent && fixed.length > 0 && !link) ||
    readsLink ||
    [...read, ...sides.outerColumns(rest)].some((column) => sides.of(column) === 'own');
  relationship.conditions = (own, other, through) => [
    ...sides.adapt([...rest, ...limits()], { own, target: other, through }),
    ...fixed.flatMap(([name, value]) =>
      toParent && own === other ? [] : (toParent ? own : other).c[name].eq(value)[NODE],
    ),
  ];
  if (orderBy) relationship.order = (other, through) => sides.adapt(order(other), { target: other, through });
}

/** Finds a relationship's target and join. */
export function resolve(relationship: Relationship): void {
  const { owner, field, label } = relationship;
  const { on, where, orderBy } = field.options;
  const target = findMapper(callThunk(field.target as () => unknown, label));
  if (!target)
    relationship.refuse(
      'has a target that is not a model. Return the class, or what mapper() returned, and check that it is imported',
    );
  if (target.declaration.tableless && (!relationship.viewOnly || field.type !== 'oneToMany')) {
    relationship.refuse(
      `leads to ${target.name}, which has no table. Lead to a subclass, or read them all with a viewOnly oneToMany`,
    );
  }
  relationship.target = target;
  const sides = on || where || orderBy ? new JoinSides(relationship) : undefined;
  let rest: readonly Expr[] = NONE;
  let joinColumns: JoinColumns | undefined;
  if (field.type === 'manyToMany') {
    if (on) relationship.refuse('joins through its link table, so it takes no on. Use where to limit its members');
    resolveJunction(relationship);
  } else if (on) {
    ({ joinColumns, rest } = joinByCondition(relationship, sides as JoinSides));
    if (!joinColumns && !relationship.viewOnly)
      relationship.refuse('has a join with no equal columns, so it cannot be written. Add viewOnly: true');
  } else {
    joinColumns = joinByForeignKey(relationship);
  }
  if (joinColumns) {
    const { toParent, childColumns, parentColumns } = joinColumns;
    if (toParent && !on) checkNullable(relationship, joinColumns);
    if (!toParent && field.options.passiveDeletes) checkPassive(relationship, joinColumns);
    const link = relationship.viewOnly
      ? undefined
      : toParent
        ? linkFor(owner, target, joinColumns)
        : linkFor(target, owner, joinColumns);
    const [child, parent] = link
      ? [link.childNames, link.parentNames]
      : [namesOf(childColumns), namesOf(parentColumns)];
    Object.assign(relationship, {
      link,
      toParent,
      ownNames: toParent ? child : parent,
      targetNames: toParent ? parent : child,
    });
  }
  if (sides) applyConditions(relationship, sides, joinColumns, rest);
  if (!relationship.viewOnly) {
    const { link, junction, toParent, side } = relationship;
    (link ? (toParent ? link.toParent : link.toChildren) : junction?.sides[side].relationships)?.push(relationship);
  }
  relationship.resolved = true;
  mappings.revision++;
}

/** Checks that a relationship and the one that it names as its inverse are two sides of one join. */
export function pairWithInverse(relationship: Relationship): void {
  const { target, owner, field, link, junction } = relationship;
  const name = field.options.inverse;
  if (name === undefined) return;
  const other = target.members.get(name);
  const mirrors = (each: Relationship): boolean =>
    relationship.viewOnly ||
    each.viewOnly ||
    (link
      ? each.link === link && each.toParent !== relationship.toParent
      : each.junction === junction && each.side !== relationship.side);
  let problem: string | undefined;
  if (other?.kind !== 'relationship')
    problem = `which is not a relationship. Declare it on ${target.name}, or correct the name`;
  else if (other.target.root !== owner.root)
    problem = `which leads to ${other.target.name}, not to ${owner.name}. Correct the name`;
  else if (!mirrors(other))
    problem = 'which does not follow the same foreign key the other way. Check the kind and the foreignKey of both';
  else if ((other.field.options.inverse ?? relationship.name) !== relationship.name && !relationship.filtered)
    problem = `whose own inverse is ${other.field.options.inverse}. Make them name each other`;
  if (problem === undefined) {
    relationship.inverse = other as Relationship;
    (other as Relationship).inverse ??= relationship;
  } else if (!relationship.borrowed) {
    throw new MappingError(`${relationship.label} has the inverse ${target.name}.${name}, ${problem}.`);
  }
}
