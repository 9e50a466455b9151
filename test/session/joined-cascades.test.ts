import { model, t } from '@athanor/orm';
import { beforeEach, describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { useWarnings } from './blog.js';
import { names, stateOf, useDatabase } from './support.js';

// The database's ON DELETE CASCADE would remove only the subclass's row, and leave half an entity in `vehicles`.

const id = t.integer().primaryKey();
const cascade = { onDelete: 'cascade' };

class City extends model('cities', { id }) {}
class Depot extends model('depots', { id, cityId: t.integer().references(() => City.c.id, cascade) }) {}
class Vehicle extends model(
  'vehicles',
  { id, kind: t.string(10), name: t.string(20) },
  { discriminator: 'kind', identity: 'vehicle' },
) {}
class Bus extends Vehicle.subclass(
  { inheritance: 'joined', table: 'buses', identity: 'bus' },
  { depotId: t.integer().references(() => Depot.c.id, cascade) },
) {}
class Coach extends Bus.subclass(
  { inheritance: 'joined', table: 'coaches', identity: 'coach' },
  { beds: t.integer() },
) {}

describe.each(databases)('ON DELETE CASCADE into a joined subclass on %s', (database) => {
  const use = useDatabase(database, [City, Depot, Vehicle, Bus, Coach]);
  useWarnings(use);
  beforeEach(async () => {
    await use.seed(
      ...[1, 2].flatMap((key) => [new City({ id: key }), new Depot({ id: key, cityId: key })]),
      new Vehicle({ id: 1, name: 'bike' }),
      new Bus({ id: 2, name: 'bus', depotId: 1 }),
      new Coach({ id: 3, name: 'coach', depotId: 1, beds: 4 }),
      new Bus({ id: 4, name: 'other', depotId: 2 }),
    );
  });

  test.each([
    ['a flush', async (session) => session.delete(await session.get(Depot, 1))],
    ['destroy', (session) => session.destroy(Depot, 1)],
    ["a query's delete", (session) => session.query(Depot).where({ id: 1 }).delete()],
    ['a flush, two keys away', (session) => session.destroy(City, 1)],
    ["a query's delete, two keys away", (session) => session.query(City).where({ id: 1 }).delete()],
  ])('removes whole entities in %s', async (_, remove) => {
    await use.db().transaction(remove);
    expect(names(await use.db().query(Vehicle).orderBy('id').all())).toEqual(['bike', 'other']);
    expect([await use.stored(Vehicle, 'id'), await use.stored(Bus, 'id'), await use.stored(Coach, 'id')]).toEqual([
      [1, 4],
      [4],
      [],
    ]);
  });

  test('spares an entity that the same flush moves away', async () => {
    await use.db().transaction(async (session) => {
      const [depot, coach] = [await session.get(Depot, 1), await session.get(Coach, 3)];
      session.delete(depot);
      coach.depotId = 2;
    });
    expect(names(await use.db().query(Vehicle).orderBy('id').all())).toEqual(['bike', 'coach', 'other']);
  });

  test('marks a loaded entity as deleted, until a rollback', async () => {
    const session = use.open();
    const bus = await session.get(Bus, 2);
    await session.destroy(Depot, 1);
    expect([stateOf(bus), await session.get(Vehicle, 2)]).toEqual(['deleted', null]);
    await session.rollback();
    expect(await session.get(Vehicle, 2)).toBe(bus);
  });
});
