import { type Dialect, parentsFirst, type TableSchema, type ViewSchema } from '@athanor/core/internal';
import type { Operation } from '../operations/operation.js';
import { isSameName } from '../reflect/snapshot.js';
import { mentions } from '../sql/tokens.js';
import type { Comparer } from './comparer.js';
import type { TableChanges } from './constraints.js';
import { makeKey, makeView, reversed } from './operations.js';

const SETTINGS = ['securityInvoker', 'securityBarrier', 'checkOption'] as const;

/** A view with the stored one's settings, where it states none. */
function withSettings(wanted: TableSchema, stored: TableSchema | undefined): TableSchema {
  const view = wanted.view as ViewSchema;
  const kept = view.materialized ? [] : SETTINGS.map((key) => [key, view[key] ?? stored?.view?.[key]]);
  return { ...wanted, view: { ...view, ...Object.fromEntries(kept) } };
}

/** A stored view that says it is without the settings that the wanted one turns on. */
function withoutNewSettings(stored: TableSchema, wanted: TableSchema | undefined): TableSchema {
  const off = SETTINGS.filter((key) => wanted?.view?.[key]).map((key) => [key, false]);
  return { ...stored, view: { ...Object.fromEntries(off), ...stored.view } };
}

/** The views to drop before the tables change, and to make afterwards. */
export async function compareViews(
  stored: readonly TableSchema[],
  wanted: readonly TableSchema[],
  removed: readonly TableSchema[],
  tables: readonly TableChanges[],
  comparer: Comparer,
  dialect: Dialect,
): Promise<{ first: Operation[]; last: Operation[] }> {
  const uses = ({ view }: TableSchema, { name }: TableSchema): boolean => mentions(view?.query, name, dialect.name);
  const inOrder = (views: readonly TableSchema[]): TableSchema[] =>
    parentsFirst(views, (view) => views.filter((other) => other !== view && uses(view, other)));
  const wantedAs = (view: TableSchema): TableSchema | undefined => wanted.find((other) => isSameName(view, other));
  const storedAs = (view: TableSchema): TableSchema | undefined => stored.find((other) => isSameName(view, other));

  const going = new Set(removed);
  for (const view of inOrder(stored)) {
    const after = wantedAs(view);
    if (!after?.view || !view.view) continue;
    const isInTheWay =
      [...going].some((other) => uses(view, other)) ||
      tables.some(
        (table) =>
          uses(view, table.before) &&
          (table.keyChanged || !isSameName(table.before, table.after) || table.columns.disturbs(view.view?.query)),
      );
    const isSame =
      !isInTheWay &&
      view.view.materialized === after.view.materialized &&
      after.columns.every(({ name }) => view.columns.some((column) => column.name === name)) &&
      SETTINGS.every((key) => [undefined, view.view?.[key] ?? false].includes(after.view?.[key])) &&
      // MySQL shows no query to a user who may only select from the view.
      (view.view.query === '' || (await comparer.sameQuery(view.view.query, after.view.query)));
    if (!isSame) going.add(view);
  }
  const comesBack = (view: TableSchema): boolean => !!storedAs(view) && !!wantedAs(view);
  const make = (view: TableSchema): Operation[] => [
    makeView(view, comesBack(view)),
    ...(comesBack(view) ? [] : view.indexes).map((index) => makeKey(view, index, dialect)),
  ];
  const coming = wanted.filter((view) => !storedAs(view) || going.has(storedAs(view) as TableSchema));
  return {
    first: inOrder([...going])
      .flatMap((view) => make(withoutNewSettings(view, wantedAs(view))))
      .map((made) => reversed(made))
      .reverse(),
    last: inOrder(coming).flatMap((view) => make(withSettings(view, storedAs(view)))),
  };
}
