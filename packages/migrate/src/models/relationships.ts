import type { ForeignKeySchema, TableSchema } from '@athanor/core/internal';
import { asIndex, columnsOf } from '../diff/constraints.js';
import { labelOf } from '../reflect/snapshot.js';
import type { Blueprint } from './blueprint.js';
import { camelCase, claim, plural, singular, withoutKeyWord } from './names.js';
import { call, columnTerm, options, type Term, tableTerm, thunk } from './terms.js';

/** What every entity has already, and `then`, which would make it look like a promise. */
const RESERVED = ['set', 'toDict', 'toJSON', 'pk', 'then', ...Object.getOwnPropertyNames(Object.prototype)];

/** Whether a table holds nothing but the keys of two others that have primary keys. */
export function isLinkTable({ table, foreignKeys }: Blueprint, all: readonly Blueprint[]): boolean {
  const linked = foreignKeys.flatMap((key) => key.columns);
  return (
    foreignKeys.length === 2 &&
    linked.length === table.columns.length &&
    table.columns.every(({ name }) => linked.includes(name)) &&
    foreignKeys.every(({ target }) => all.some((one) => one.label === labelOf(target) && one.table.primaryKey)) &&
    !all.some((other) => other.foreignKeys.some(({ target }) => labelOf(target) === labelOf(table)))
  );
}

/** Whether at most one row can point at each parent. */
export function isUniqueKey({ primaryKey, uniques, indexes }: TableSchema, { columns }: ForeignKeySchema): boolean {
  return [...(primaryKey ? [primaryKey] : []), ...uniques, ...indexes]
    .map(asIndex)
    .filter((index) => index.unique && !index.where && columnsOf(index).length === index.parts.length)
    .some((index) => columnsOf(index).every((name) => columns.includes(name)));
}

export function isOptionalKey({ columns }: TableSchema, key: ForeignKeySchema): boolean {
  return columns.some(({ name, nullable }) => nullable && key.columns.includes(name));
}

/** The blueprints that become classes. */
export function modelsAmong(all: readonly Blueprint[]): Blueprint[] {
  return all.filter((one) => one.table.primaryKey && !isLinkTable(one, all));
}

/** The relationships of each model, by its table's name. */
export function relationshipsOf(all: readonly Blueprint[]): Map<string, Record<string, Term>> {
  const models = modelsAmong(all);
  const found = new Map(models.map(({ label }) => [label, {} as Record<string, Term>]));
  const taken = new Map(models.map(({ label, attributes }) => [label, new Set([...RESERVED, ...attributes.values()])]));
  const name = (owner: string, ...candidates: string[]): string =>
    claim(taken.get(owner) as Set<string>, ...candidates.map(camelCase));
  const add = (owner: string, attribute: string, kind: string, target: string, more: object): void => {
    (found.get(owner) as Record<string, Term>)[attribute] = call(kind, thunk(tableTerm(target)), options(more));
  };
  const keyOf = ({ label, attributes }: Blueprint, key: ForeignKeySchema): Term => {
    const columns = key.columns.map((column) => columnTerm(attributes.get(column) as string, label));
    return thunk(columns.length === 1 ? columns[0] : columns);
  };
  const roleOf = (key: ForeignKeySchema): string =>
    (key.columns.length === 1 ? withoutKeyWord(key.columns[0]) : undefined) ?? singular(key.target.name);

  for (const child of models) {
    for (const key of child.foreignKeys) {
      const parent = models.find(({ label }) => label === labelOf(key.target));
      if (!parent) continue;
      const between = (from: Blueprint, to: Blueprint) =>
        from.foreignKeys.filter(({ target }) => labelOf(target) === to.label);
      const hasTwin = between(child, parent).length > 1;
      const isOne = isUniqueKey(child.table, key);
      const needsKey = hasTwin || (child !== parent && between(parent, child).length > 0);
      const foreignKey = needsKey ? keyOf(child, key) : undefined;
      const column = key.columns.join(' ');
      // The table's name alone would not say which key is meant, or which way it points.
      const needsRole = hasTwin || (child === parent && key.columns.length === 1);
      const noun = singular(parent.table.name);
      const long = `${column} ${camelCase(withoutKeyWord(column) ?? column) === camelCase(noun) ? 'ref' : noun}`;
      const forward = name(child.label, needsRole && !withoutKeyWord(column) ? long : roleOf(key), long);
      const members = (isOne ? singular : plural)(child.table.name);
      const qualified = `${members} by ${withoutKeyWord(column) ?? column}`;
      const isTree = child === parent && !isOne && roleOf(key) === 'parent';
      const back = name(parent.label, isTree ? 'children' : needsRole ? qualified : members, qualified);
      add(child.label, forward, 'manyToOne', parent.label, {
        inverse: back,
        nullable: isOptionalKey(child.table, key),
        foreignKey,
      });
      // What the database does to the children of a deleted row, the session does too.
      const cascade = key.onDelete === 'cascade' ? ['all'] : undefined;
      // Without this, the session would set their keys to null first, and the database would have nothing to refuse.
      const passiveDeletes = child.restricting.includes(key) && isOptionalKey(child.table, key);
      const more = { inverse: forward, foreignKey, cascade, passiveDeletes };
      add(parent.label, back, isOne ? 'oneToOne' : 'oneToMany', child.label, more);
    }
  }
  for (const link of all.filter((one) => isLinkTable(one, all))) {
    const keys = link.foreignKeys;
    const ends = keys.map(({ target }) => labelOf(target));
    if (!ends.every((end) => found.has(end))) continue;
    const names = ends.map((end, at) => {
      const members = plural(roleOf(keys[1 - at]));
      return name(end, members, `${members} via ${link.table.name}`);
    });
    for (const [at, end] of ends.entries()) {
      add(end, names[at], 'manyToMany', ends[1 - at], {
        through: thunk(tableTerm(link.label)),
        inverse: names[1 - at],
        foreignKey: ends[0] === ends[1] ? keyOf(link, keys[at]) : undefined,
      });
    }
  }
  return found;
}
