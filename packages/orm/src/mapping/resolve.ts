import { MappingError, Table } from '@athanor/core';
import {
  ascending,
  attributeOf,
  callThunk,
  conditionNode,
  type Expr,
  type ForeignKeyInfo,
  isIntegerType,
  isSameColumns,
  NODE,
  NONE,
  type OrderNode,
  showName,
  sortNodes,
} from '@athanor/core/internal';
import { branchTo, joinByKind } from './any-parent-joins.js';
import { mappings } from './attributes.js';
import { JoinSides, joinByCondition } from './custom-joins.js';
import { chooseForeignKey, joinByForeignKey, statedForeignKey } from './key-joins.js';
import { hasColumns, type JoinColumns, linkFor, namesOf } from './links.js';
import { findMapper, type Mapper } from './mapper.js';
import { isOtherSide, type Junction, type JunctionSide, type Relationship } from './relationship.js';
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
  relationship.join = { kind: 'junction', junction, side };
  relationship.ownNames = junction.sides[side].names;
  relationship.targetNames = junction.sides[1 - side].names;
  if (!relationship.viewOnly) junction.sides[side].relationships.push(relationship);
}

function resolveChain(relationship: Relationship, steps: readonly Relationship[]): void {
  const { owner, target } = relationship;
  for (const [at, step] of steps.entries()) {
    const from = at === 0 ? owner : steps[at - 1].target;
    if (step.owner.root !== from.root)
      relationship.refuse(`reaches ${from.name} and then goes on with ${step.label}. List the steps in their order`);
    if (!step.skipsConcrete && step.target.descendants().some(({ root }) => root !== step.target.root))
      relationship.refuse(`goes through ${step.label}, whose members lie in several tables. Go to one class`);
  }
  relationship.join = { kind: 'chain', steps };
  relationship.ownNames = owner.keyNames;
  relationship.targetNames = target.keyNames;
}

function resolveColumns(relationship: Relationship, joinColumns: JoinColumns): void {
  const { owner, target, field, viewOnly } = relationship;
  const { toParent, childColumns, parentColumns } = joinColumns;
  if (toParent && !field.options.on) checkNullable(relationship, joinColumns);
  if (!toParent && field.options.passiveDeletes) checkPassive(relationship, joinColumns);
  const [child, parent] = toParent ? [owner, target] : [target, owner];
  const link = viewOnly ? undefined : linkFor(child, parent, joinColumns);
  const childNames = link?.childNames ?? namesOf(childColumns);
  const parentNames = link?.parentNames ?? namesOf(parentColumns);
  relationship.join = link ? { kind: 'foreignKey', link, toParent } : { kind: 'condition', toParent };
  relationship.ownNames = toParent ? childNames : parentNames;
  relationship.targetNames = toParent ? parentNames : childNames;
}

function resolvePosition(relationship: Relationship, name: string): void {
  const { target, link, filtered, field } = relationship;
  const attribute = target.members.get(name);
  if (attribute?.kind !== 'column' || !isIntegerType(attribute.type) || attribute.rules.generated)
    relationship.refuse(`has the position ${showName(name)}, which must be an integer column of ${target.name}`);
  if (attribute.column.primaryKey)
    relationship.refuse('has a position that is part of the primary key. Give its members a key that does not change');
  if (!link || filtered || field.options.orderBy)
    relationship.refuse('has a position, so it takes no viewOnly, where or orderBy. Remove that option');
  if (link.toChildren.some((other) => other.position === name))
    relationship.refuse('has the position of another collection of the same rows. Give one of them orderBy instead');
  relationship.position = name;
  relationship.order = (members) => [{ ...ascending(members.c[name][NODE]), nulls: 'last' }];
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
  const { field, label, toParent, join, link, target } = relationship;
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
    (!joinColumns && join.kind === 'condition') ||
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

/** Finds a relationship's target and join. For a `manyThrough`, `steps` are the relationships that it follows. */
export function resolve(relationship: Relationship, steps: readonly Relationship[] | undefined): void {
  const { field, label } = relationship;
  const { on, where, orderBy, position } = field.options;
  const target = steps?.at(-1)?.target ?? findMapper(callThunk(field.target as () => unknown, label));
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
  } else if (steps) {
    resolveChain(relationship, steps);
  } else if (on) {
    ({ joinColumns, rest } = joinByCondition(relationship, sides as JoinSides));
    if (!joinColumns && !relationship.viewOnly)
      relationship.refuse('has a join with no equal columns, so it cannot be written. Add viewOnly: true');
  } else {
    joinColumns = joinByKind(relationship) ?? joinByForeignKey(relationship);
  }
  if (joinColumns) resolveColumns(relationship, joinColumns);
  if (sides || joinColumns?.fixed)
    applyConditions(relationship, sides ?? new JoinSides(relationship), joinColumns, rest);
  if (position !== undefined) resolvePosition(relationship, position);
  relationship.link?.[relationship.toParent ? 'toParent' : 'toChildren'].push(relationship);
  relationship.resolved = true;
  mappings.revision++;
}

/** Checks that a relationship and the one that it names as its inverse are two sides of one join. */
export function pairWithInverse(relationship: Relationship): void {
  const { target, owner, field, link } = relationship;
  const name = field.options.inverse;
  if (name === undefined) return;
  const member = target.members.get(name);
  const other = member?.kind === 'anyParent' ? branchTo(member, owner) : member;
  const mirrors = (each: Relationship): boolean =>
    relationship.viewOnly ||
    each.viewOnly ||
    (link ? each.link === link && each.toParent !== relationship.toParent : isOtherSide(each, relationship));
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
