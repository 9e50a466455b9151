import type { BehaviorOf } from '../behavior.js';
import { expected, fit, isMisfit, Misfit } from '../check.js';
import type { DataType } from '../data-type.js';
import { matchesSnapshot, revive, snapshot, tokenText, valueToken } from '../snapshot.js';

/**
 * Whether an item is itself a list of items. PostgreSQL does not hold a column to its declared dimensions, so an
 * `integer[]` may hold `{{1,2},{3,4}}`.
 */
export const isSublist = (value: unknown, { kind, transform }: DataType): value is unknown[] =>
  Array.isArray(value) && !transform && kind !== 'json' && kind !== 'custom';

/** The type of the values in an array, under all its dimensions. */
export function innermostItem({ item }: DataType & { kind: 'array' }): DataType {
  return item.kind === 'array' && !item.transform ? innermostItem(item) : item;
}

/** Applies `change` to the items, at whatever depth they are. */
function mapItems(list: unknown, item: DataType, change: (type: DataType, value: unknown) => unknown): unknown[] {
  return (list as unknown[]).map((each) => (isSublist(each, item) ? mapItems(each, item, change) : change(item, each)));
}

function holdsItems(list: unknown, item: DataType, depth = 1): boolean {
  const holds = (each: unknown): boolean => {
    if (isSublist(each, item)) return holdsItems(each, item, depth + 1);
    return each === null || !isMisfit(fit(item, each)) || !!item.behavior.isSpecial?.(each, item);
  };
  return Array.isArray(list) && depth <= 6 && Array.from(list).every(holds);
}

export const arrayBehavior: BehaviorOf<'array'> = {
  mutable: true,
  ordered: false,
  fit(value, type) {
    if (!Array.isArray(value)) return expected('an array', value);
    let result: unknown[] = value;
    for (let index = 0; index < value.length; index++) {
      const item = value[index] === null ? expected('a value', null) : fit(type.item, value[index]);
      if (isMisfit(item)) return new Misfit(`at index ${index}, ${item.reason}`, item.cause);
      if (item === value[index]) continue;
      if (result === value) result = [...value];
      result[index] = item;
    }
    return result;
  },
  // With a NULL, a special value or a further dimension in it.
  isSpecial: (value, type) => holdsItems(value, innermostItem(type)),
  snapshot: (value, type) => mapItems(value, innermostItem(type), snapshot),
  revive: (taken, type) => mapItems(taken, innermostItem(type), revive),
  matches(value, taken, type) {
    const [now, was] = [value as unknown[], taken as unknown[]];
    if (!Array.isArray(now) || !Array.isArray(was) || now.length !== was.length) return false;
    const item = innermostItem(type);
    for (let at = 0; at < now.length; at++) {
      if (Number.isNaN(now[at]) && Number.isNaN(was[at])) continue;
      if (!matchesSnapshot(isSublist(now[at], item) ? type : item, now[at], was[at])) return false;
    }
    return true;
  },
  token: (value, type) =>
    JSON.stringify(mapItems(value, innermostItem(type), (item, each) => tokenText(valueToken(item, each)))),
};
