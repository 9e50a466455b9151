import { type ColumnDefinition, callThunk, definitionsOf, isSameColumns } from '@athanor/core/internal';
import { foreignKeysOf, hasColumns, type JoinColumns, namesOf } from './links.js';
import type { Mapper } from './mapper.js';
import type { Relationship } from './relationship.js';

const show = (columns: readonly ColumnDefinition[]): string => `${columns[0].table.name}.${namesOf(columns).join('+')}`;

/**
 * The owner's copy of a column of its parent. A concrete subclass `Truck` inherits `foreignKey: () => Car.c.makerId`,
 * which for its own rows means `Truck.c.makerId`.
 */
export function copiedColumn({ borrowed, field, owner }: Relationship, column: ColumnDefinition): ColumnDefinition {
  if (!borrowed || field.type !== 'manyToOne') return column;
  for (let above = owner.parent; above; above = above.parent) {
    if (hasColumns(above, [column])) return owner.attribute(column.key).column;
  }
  return column;
}

/** The columns that the option `foreignKey` names. */
export function statedForeignKey(relationship: Relationship): ColumnDefinition[] | undefined {
  const { foreignKey } = relationship.field.options;
  const where = `The foreignKey of ${relationship.label}`;
  return (
    foreignKey &&
    definitionsOf(callThunk(foreignKey as () => unknown, where), where).map((column) =>
      copiedColumn(relationship, column),
    )
  );
}

/** The one candidate that fits the option `foreignKey`. None, or several, is a `MappingError`. */
export function chooseForeignKey<T>(
  relationship: Relationship,
  all: readonly T[],
  columnsOf: (candidate: T) => readonly ColumnDefinition[],
  between: string,
): T {
  const chosen = statedForeignKey(relationship);
  const fits = (candidate: T): boolean => !chosen || chosen.every((column) => columnsOf(candidate).includes(column));
  const exact = chosen ? all.filter((candidate) => isSameColumns(columnsOf(candidate), chosen)) : [];
  const candidates = exact.length > 0 ? exact : all.filter(fits);
  if (candidates.length === 1) return candidates[0];
  const list = all.map((candidate) => show(columnsOf(candidate))).join(', ');
  if (candidates.length > 1)
    relationship.refuse(`could follow several foreign keys: ${list}. Choose one with foreignKey: () => column`);
  return relationship.refuse(
    `finds no foreign key ${between}${list ? ` that matches its foreignKey; the candidates are ${list}` : ''}. ` +
      'Add .references(() => Target.c.id) to a column, or give the join with on: () => condition',
  );
}

/** The one foreign key that a relationship follows. */
export function joinByForeignKey(relationship: Relationship): JoinColumns {
  const { owner, target, field } = relationship;
  const keys = (child: Mapper, parent: Mapper, toParent: boolean): JoinColumns[] =>
    foreignKeysOf(child)
      .filter((key) => hasColumns(parent, key.targetColumns))
      .map((constraint) => ({
        toParent,
        childColumns: constraint.columns,
        parentColumns: constraint.targetColumns,
        constraint,
      }));
  const up = field.type === 'oneToMany' ? [] : keys(owner, target, true);
  let down = field.type === 'manyToOne' ? [] : keys(target, owner, false);
  // Between rows of one table, the side that names the key holds it, or else the side that is declared first.
  if (field.type === 'oneToOne' && up.some((key) => down.some((other) => other.constraint === key.constraint))) {
    const other = target.relationships.find(
      (each) =>
        each !== relationship &&
        (each.name === field.options.inverse || each.field.options.inverse === relationship.name),
    );
    const otherHolds =
      other && (other.resolved ? other.toParent : !field.options.foreignKey && !!other.field.options.foreignKey);
    if (otherHolds) up.length = 0;
    else down = [];
  }
  const chosen = statedForeignKey(relationship);
  if (chosen && ![...up, ...down].some((key) => chosen.every((column) => key.childColumns.includes(column)))) {
    const toParent = field.type !== 'oneToMany' && hasColumns(owner, chosen);
    const parentColumns = (toParent ? target : owner).key.map((attribute) => attribute.column);
    const isFree = chosen.every((column) => !column.references) && chosen.length === parentColumns.length;
    if (isFree && hasColumns(toParent ? owner : target, chosen))
      return { toParent, childColumns: chosen, parentColumns };
  }
  const named = target.relationships.find(
    (each) =>
      each.name === field.options.inverse ||
      (each.field.options.inverse === relationship.name && each !== relationship),
  );
  const theirs = !chosen && named && statedForeignKey(named);
  const agreed = theirs
    ? [...up, ...down].filter((key) => theirs.every((column) => key.childColumns.includes(column)))
    : [];
  if (agreed.length === 1) return agreed[0];
  const [child, parent] = field.type === 'oneToMany' ? [target, owner] : [owner, target];
  return chooseForeignKey(
    relationship,
    [...up, ...down],
    (key) => key.childColumns,
    field.type === 'oneToOne' ? `between ${owner.name} and ${target.name}` : `from ${child.name} to ${parent.name}`,
  );
}
