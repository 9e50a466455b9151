import { findMapper, type Mapper } from './mapper.js';

// A twin is a copy of a model on another table. It is kept only while in use, since the names may be without number.

const twins = new WeakMap<Mapper, Map<string, WeakRef<object>>>();
const forgotten = new FinalizationRegistry<() => void>((forget) => forget());

/** The model that `make` gave for this table name before, if it is still in use. */
export function twinOf(mapper: Mapper, name: string, make: () => object): object {
  const known = twins.get(mapper) ?? new Map<string, WeakRef<object>>();
  twins.set(mapper, known);
  let twin = name === mapper.table.name ? mapper.model : known.get(name)?.deref();
  if (!twin) {
    twin = make();
    known.set(name, new WeakRef(twin));
    forgotten.register(twin, () => known.get(name)?.deref() ?? known.delete(name));
  }
  return twin;
}

/** The copies of a model on other tables that are still in use. */
export function twinsOf(mapper: Mapper): Mapper[] {
  return [...(twins.get(mapper)?.values() ?? [])].flatMap((twin) => findMapper(twin.deref()) ?? []);
}
