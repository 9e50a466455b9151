/** Whether this is an object literal or parsed JSON, rather than an instance of a class. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Says what sort of value this is without showing it, since it may be a secret. */
export function describeValue(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
  if (Array.isArray(value)) return 'an array';
  if (isPlainObject(value)) return 'an object';
  if (typeof value === 'object') return `an instance of ${value.constructor?.name || 'a class'}`;
  return `a ${typeof value}`;
}

/** Shows a name that came from outside in a message, cut short. */
export function showName(name: unknown): string {
  const text = String(name);
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}

/** Sets an own property, also when the key is `__proto__`. */
export function setOwn(target: object, key: string, value: unknown): void {
  if (key === '__proto__') {
    Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
  } else {
    (target as Record<string, unknown>)[key] = value;
  }
}

/** Splits a list into runs of at most `size`. */
export function chunks<T>(items: readonly T[], size: number): (readonly T[])[] {
  if (items.length <= size) return items.length === 0 ? [] : [items];
  const result: T[][] = [];
  for (let start = 0; start < items.length; start += size) result.push(items.slice(start, start + size));
  return result;
}

/** Adds `value` to the list at `key`. */
export function pushTo<K, V>(groups: Map<K, V[]>, key: K, value: V): void {
  const group = groups.get(key);
  if (group) group.push(value);
  else groups.set(key, [value]);
}

/** Groups items by a key, in order of first appearance. */
export function groupBy<K, V>(items: Iterable<V>, keyOf: (item: V) => K): Map<K, V[]> {
  const groups = new Map<K, V[]>();
  // Neighbours mostly share their key, which saves looking it up.
  let lastKey: K | undefined;
  let group: V[] | undefined;
  const list: readonly V[] = Array.isArray(items) ? items : [...items];
  for (let at = 0; at < list.length; at++) {
    const item = list[at];
    const key = keyOf(item);
    if (key !== lastKey) group = groups.get(key);
    lastKey = key;
    if (group) group.push(item);
    else {
      group = [item];
      groups.set(key, group);
    }
  }
  return groups;
}

/** The empty list, shared. It is not frozen, and once held an object: a loop that meets one sort of array is much faster. */
export const NONE: readonly never[] = [{} as never].slice(1);

/** Makes a forgotten case of a `switch` fail the build. */
export function unreachable(value: never): never {
  throw new TypeError(`Unexpected ${String((value as { kind?: unknown })?.kind ?? value)}`);
}
