import { diff, printModels } from '@athanor/migrate';
import {
  Database,
  domain,
  exclude,
  exists,
  extension,
  foreignKey,
  index,
  model,
  partition,
  policy,
  routine,
  select,
  sequence,
  sql,
  sqlObject,
  t,
  table,
  trigger,
  unique,
  view,
} from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { isMariadb } from '../support/databases.js';
import { openProject, systems } from './support.js';

const id = t.integer().primaryKey();
const only = (name) => systems.filter((one) => one === name);

/** Makes a schema by createAll and by a migration, finds both complete, and takes both away. It gives the migrated one. */
async function bothWays(name, models) {
  const project = await openProject(name);
  for (const _ of ['made', 'there already']) await project.db(models).createAll();
  expect(await project.changes(models)).toEqual([]);
  const { source } = await printModels(project.db());
  await project.db(models).dropAll();
  const empty = await printModels(project.db());
  expect(empty.source).toContain('no tables');
  await project.migrate(models);
  expect((await printModels(project.db())).source).toEqual(source);
  await project.migrator().down();
  expect(await printModels(project.db())).toEqual(empty);
  await project.migrator().up();
  return project;
}

/** Migrates to other models, and finds that `down` goes back. It gives the steps. */
async function thereAndBack(project, before, after, options = {}) {
  const { operations } = await project.migrate(after, options);
  await project.migrator().down();
  expect(await project.changes(before)).toEqual([]);
  await project.migrator().up();
  return operations.map((one) => one.description);
}

describe.each(systems)('schema objects on %s', (name) => {
  const declare = (factor) => {
    const Item = model('items', { id, n: t.integer(), big: t.integer().nullable().serverUpdated() });
    const body = {
      postgres: `create function grow() returns trigger as $$ begin new.big := new.n * ${factor}; return new; end $$ language plpgsql`,
      mysql: `create function grow(n integer) returns integer deterministic begin declare m integer default ${factor}; return n * m; end;`,
    };
    const fire = {
      sqlite: `create trigger if not exists grown after insert on items for each row begin update items set big = n * ${factor} where id = new.id; end;`,
      postgres: 'create trigger grown before insert on items for each row execute procedure grow()',
      mysql: 'create trigger grown before insert on items for each row set new.big = grow(new.n)',
    };
    return [Item, trigger('grown', { on: Item, sql: fire }), routine('grow', { sql: body })];
  };

  test('are made, changed in both directions, and missed when they are dropped by hand', async () => {
    const project = await bothWays(name, declare(2));
    const saved = async (models) => (await project.db(models).save(models[0], { n: 5 })).big;
    expect(await saved(declare(2))).toBe(10);
    await thereAndBack(project, declare(2), declare(3));
    expect(await saved(declare(3))).toBe(15);
    await project.run(`DROP TRIGGER grown${name === 'postgres' ? ' ON items' : ''}`);
    const { ok, drift } = await project.migrator(declare(3)).check();
    expect([ok, drift.map((one) => one.description)]).toEqual([false, ['create trigger grown on items']]);
  });

  test('are left alone once they are not declared, unless they are named to be dropped', async () => {
    const project = await openProject(name);
    const [Item, ...objects] = declare(2);
    await new Database(project.driver, { models: [Item], objects }).createAll();
    expect(await project.changes([Item])).toEqual([]);
    expect(await thereAndBack(project, [Item, ...objects], [Item], { drop: ['items.grown'] })).toEqual([
      'drop trigger grown on items',
    ]);
    await expect(project.changes([Item], { drop: ['nothing'] })).rejects.toThrow('Cannot drop nothing');
  });

  test('belong to the own table of a model, whatever its filters and its family', async () => {
    const filters = { tenant: (c, context) => c.id.eq(context.tenant.id) };
    class Good extends model(
      'goods',
      { id, kind: t.string(9) },
      { discriminator: 'kind', identity: 'good', filters },
    ) {}
    class Book extends Good.subclass({ inheritance: 'joined', table: 'books', identity: 'book' }, {}) {}
    class Shape extends model('shapes', { id }) {}
    class Dot extends Shape.subclass({ inheritance: 'concrete', table: 'dots' }, {}) {}
    const body = {
      sqlite: 'BEGIN SELECT 1; END',
      postgres: 'EXECUTE FUNCTION suppress_redundant_updates_trigger()',
      mysql: 'SET @a = 1',
    }[name];
    const models = Object.entries({ goods: Good, books: Book, shapes: Shape, dots: Dot }).flatMap(([own, on]) => [
      on,
      trigger(`of_${own}`, { on, sql: `CREATE TRIGGER of_${own} BEFORE UPDATE ON ${own} FOR EACH ROW ${body}` }),
    ]);
    const project = await openProject(name);
    await project.db(models).createAll();
    expect(await project.changes(models)).toEqual([]);
  });

  test('may be any SQL, which is made again when it changes', async () => {
    const items = table('items', { id, n: t.integer() });
    const declare = (column) => [
      items,
      sqlObject('seed', {
        create: 'INSERT INTO items VALUES (1, 1); INSERT INTO items VALUES (2, 2)',
        drop: 'DELETE FROM items',
        dependsOn: [items],
      }),
      sqlObject('lookup', {
        create: `CREATE INDEX by_hand ON items (${column})`,
        drop: name === 'mysql' ? 'DROP INDEX by_hand ON items' : 'DROP INDEX by_hand',
      }),
    ];
    const project = await bothWays(name, declare('n'));
    expect(await thereAndBack(project, declare('n'), declare('n, id'))).toEqual([
      'drop object lookup',
      'create object lookup',
    ]);
    expect(await project.rows('SELECT n FROM items ORDER BY n')).toEqual([{ n: 1 }, { n: 2 }]);
    await project.run(name === 'mysql' ? 'DROP INDEX by_hand ON items' : 'DROP INDEX by_hand');
    expect(await project.changes(declare('n, id'))).toEqual(['create object lookup']);
  });

  test.runIf(name === 'postgres' || (name === 'mysql' && isMariadb))(
    'keep the value of a sequence whose options change',
    async () => {
      const next = name === 'postgres' ? "nextval('numbers')" : 'nextval(numbers)';
      const declare = (increment) => [sequence('numbers', { start: 1000, increment, cache: 1 })];
      const project = await bothWays(name, declare(1));
      const take = async () => Number((await project.rows(`SELECT ${next} AS n`))[0].n);
      expect(await take()).toBe(1000);
      await project.migrate(declare(10));
      expect(await take()).toBeGreaterThan(1000);
      expect(-(await take()) + (await take())).toBe(10);
      await expect(project.migrate([], { drop: ['numbers'] })).rejects.toThrow('--allow-destructive');
    },
  );

  test.runIf(name !== 'mysql')('include foreign keys that wait for the commit', async () => {
    const declare = (isLate) => {
      const parents = table('parents', { id });
      const key = (c) => foreignKey([c.parent], () => [parents.c.id]);
      return [
        parents,
        table('children', { parent: t.integer() }, { constraints: (c) => [isLate ? key(c).deferrable() : key(c)] }),
      ];
    };
    const project = await bothWays(name, declare(true));
    const childFirst = (n) =>
      project.engine.transaction(async ({ execute }) => {
        await execute(sql`INSERT INTO children VALUES (${n})`);
        await execute(sql`INSERT INTO parents VALUES (${n})`);
      });
    await childFirst(1);
    await project.migrate(declare(false));
    await expect(childFirst(2)).rejects.toMatchObject({ name: 'ForeignKeyViolationError' });
  });

  test.runIf(name !== 'sqlite')('include the options of a view, which stay unless a model states others', async () => {
    const items = table('items', { id });
    const declare = (least, options) => [
      items,
      view('big', select({ id: items.c.id }).where(items.c.id.gt(least)), options),
    ];
    const guarded = { securityInvoker: true, checkOption: 'cascaded' };
    const project = await bothWays(name, declare(1, guarded));
    await project.migrate(declare(5));
    expect(await project.changes(declare(5, guarded))).toEqual([]);
    await expect(project.run('INSERT INTO big VALUES (2)')).rejects.toThrow();
    await thereAndBack(project, declare(5, guarded), declare(5, { checkOption: false }));
    await project.run('INSERT INTO big VALUES (2)');
  });

  test.runIf(name !== 'postgres')('that only PostgreSQL has are refused before anything is made', async () => {
    const project = await openProject(name);
    const having = (constraint) => table('b', { id }, { constraints: (c) => [constraint(c)] });
    for (const one of [
      domain('year', { type: 'integer' }),
      having((c) => policy('own', { using: c.id.gt(0) })),
      having((c) => exclude([c.id, '='])),
      having((c) => unique(c.id).deferrable()),
      having((c) => index(c.id).unique().nullsNotDistinct()),
    ]) {
      const models = [table('a', { id }), one];
      await expect(project.db(models).createAll()).rejects.toMatchObject({ name: 'UnsupportedError' });
      await expect(project.migrate(models)).rejects.toMatchObject({ name: 'UnsupportedError' });
    }
    expect([project.files(), await project.schema()]).toEqual([[], []]);
  });
});

describe.each(only('postgres'))('schema objects on %s', (name) => {
  test('come in the order of what they need, whatever the order of their list', async () => {
    const rooms = table('rooms', {
      id: id.sqlType('positive'),
      seats: t.integer().sqlType('even'),
      code: t.text().serverDefault(sql`next_code()`),
    });
    const project = await bothWays(name, [
      view('codes', sql`SELECT code FROM all_rooms()`, { columns: { code: t.text() } }),
      routine('all_rooms', {
        sql: "CREATE FUNCTION all_rooms() RETURNS SETOF rooms LANGUAGE sql AS 'SELECT * FROM rooms'",
      }),
      rooms,
      routine('next_code', {
        sql: "CREATE FUNCTION next_code() RETURNS text LANGUAGE sql AS $$ SELECT 'r' || nextval('numbers') + count(*) FROM rooms $$",
      }),
      domain('even', { type: 'integer', check: 'is_even(VALUE)' }),
      routine('is_even', { sql: 'CREATE FUNCTION is_even(n int) RETURNS bool IMMUTABLE RETURN n % 2 = 0' }),
      sequence('numbers', { start: 7 }),
      domain('positive', { type: 'integer', check: 'VALUE > 0' }),
    ]);
    await project.run('INSERT INTO rooms (seats) VALUES (2)');
    expect(await project.rows('SELECT code FROM codes')).toEqual([{ code: 'r7' }]);
    await expect(project.run('INSERT INTO rooms (seats) VALUES (3)')).rejects.toMatchObject({
      name: 'CheckViolationError',
    });
  });

  test('include index options, exclusions and keys, which go when their model drops them', async () => {
    const declare = (constraints) => [
      extension('pg_trgm'),
      extension('btree_gist'),
      table(
        'bookings',
        { id, room: t.integer().nullable(), name: t.text(), during: t.range(t.integer()) },
        { constraints },
      ),
    ];
    const full = (fillfactor) => (c) => [
      index(c.name.opClass('gin_trgm_ops')).using('gin').with({ fastupdate: false }),
      index(c.room.opClass('int4_ops').desc({ nulls: 'last' }), c.name)
        .unique()
        .nullsNotDistinct()
        .include(c.id)
        .with({ fillfactor }),
      unique(c.name).deferrable(),
      exclude([c.room, '='], [c.during, '&&']).where(c.room.gt(fillfactor)),
    ];
    const project = await bothWays(name, declare(full(70)));
    await project.run("INSERT INTO bookings VALUES (1, 101, 'a', '[1,5)')");
    await expect(project.run("INSERT INTO bookings VALUES (2, 101, 'b', '[4,6)')")).rejects.toThrow(/excl/);
    expect(await thereAndBack(project, declare(full(70)), declare(full(80)))).toHaveLength(4);
    await project.run('CREATE INDEX by_hand ON bookings (name text_pattern_ops)');
    await project.migrate(declare(undefined));
    expect(await project.rows("SELECT indexname FROM pg_indexes WHERE tablename = 'bookings' ORDER BY 1")).toEqual([
      { indexname: 'bookings_pkey' },
      { indexname: 'by_hand' },
    ]);
  });

  test('include policies, which turn row security on for as long as there are any', async () => {
    const members = table('members', { org: t.integer(), name: t.text() });
    const declare = (make) => [
      members,
      table(
        'tickets',
        { id, org: t.integer() },
        make && { constraints: (c) => [make(c)], postgres: { forceRowSecurity: true } },
      ),
    ];
    const own = (c) =>
      policy('own', { using: sql`${c.org} = current_setting('app.org')::int`, for: 'select', to: 'pg_monitor' });
    const shared = (c) =>
      policy('own', { using: exists(select({ one: members.c.org }).where(members.c.org.eq(c.org))) });
    const project = await bothWays(name, declare(own));
    await project.run(
      'INSERT INTO tickets VALUES (1, 1), (2, 2)',
      "INSERT INTO members VALUES (2, 'a')",
      'GRANT USAGE ON SCHEMA public TO PUBLIC',
      'GRANT SELECT ON tickets, members TO PUBLIC',
    );
    const seen = () =>
      project.engine.transaction(async ({ execute }) => {
        await execute(sql`SELECT set_config('role', 'pg_monitor', true), set_config('app.org', '1', true)`);
        return (await execute(sql`SELECT id FROM tickets ORDER BY id`)).rows.map((row) => row.id);
      });
    expect(await seen()).toEqual([1]);
    await thereAndBack(project, declare(own), declare(shared));
    expect(await seen()).toEqual([2]);
    await project.run('ALTER TABLE tickets DISABLE ROW LEVEL SECURITY');
    expect(await project.changes(declare(shared))).toEqual(['alter table tickets']);
    await project.run('ALTER TABLE tickets ENABLE ROW LEVEL SECURITY');
    await thereAndBack(project, declare(shared), declare(undefined));
    expect(await seen()).toEqual([1, 2]);
  });

  test('include partitions and domains, which change in place', async () => {
    const declare = (last, least) => {
      const events = table(
        'events',
        { year: t.integer().sqlType('year') },
        { postgres: { partitionBy: 'range (year)' } },
      );
      return [
        events,
        domain('year', { type: 'int', check: `value > ${least}`, notNull: least > 1900, default: `${last}` }),
        partition('old', { of: events, values: `from (minvalue) to ('${last}')` }),
        partition('rest', { of: events, values: 'default' }),
      ];
    };
    const project = await bothWays(name, declare(2000, 1900));
    await project.run('INSERT INTO events VALUES (1990), (2030)');
    expect(await thereAndBack(project, declare(2000, 1900), declare(2010, 1950))).toEqual([
      'alter domain year',
      'alter partition old on events',
    ]);
    expect(await project.rows('SELECT year FROM old')).toEqual([{ year: 1990 }]);
    await expect(
      diff(project.db([table('events', { year: t.integer() }, { postgres: { partitionBy: 'LIST (year)' } })])),
    ).rejects.toThrow('cannot change that');
  });

  test('tell overloads apart, and keep what uses a routine whose result changes', async () => {
    const declare = (type) => [
      routine('size', { sql: `CREATE FUNCTION size(n int) RETURNS ${type} RETURN n` }),
      routine('size', { sql: 'CREATE FUNCTION size(s text, pad int = 0) RETURNS int RETURN length(s) + pad' }),
    ];
    const project = await bothWays(name, declare('int'));
    await project.run('CREATE VIEW sizes AS SELECT size(1) AS n', 'REVOKE EXECUTE ON FUNCTION size(int) FROM PUBLIC');
    await thereAndBack(project, declare('int'), declare('text'));
    expect(
      await project.rows("SELECT n, has_function_privilege('public', 'size(int)', 'EXECUTE') AS open FROM sizes"),
    ).toEqual([{ n: '1', open: false }]);
  });

  test('are missed when a trigger is disabled', async () => {
    const items = table('items', { id });
    const sql =
      'CREATE TRIGGER quiet BEFORE UPDATE ON items FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()';
    const models = [items, trigger('quiet', { on: items, sql })];
    const project = await bothWays(name, models);
    await project.run('ALTER TABLE items DISABLE TRIGGER quiet');
    expect((await project.migrate(models)).operations).toMatchObject([{ description: 'alter trigger quiet on items' }]);
  });
});

describe.each(only('mysql'))('schema objects on %s', (name) => {
  test('include ON UPDATE, which follows the digits of its column', async () => {
    const declare = (at) => [table('notes', { id, n: t.integer(), at: at.nullable() })];
    const project = await bothWays(name, declare(t.timestamp().onUpdateNow()));
    const isTouched = async () => {
      await project.run('REPLACE INTO notes VALUES (1, 1, NULL)', 'UPDATE notes SET n = 2');
      return (await project.rows('SELECT at FROM notes'))[0].at !== null;
    };
    const precise = t.timestamp({ precision: 6 });
    await thereAndBack(project, declare(t.timestamp().onUpdateNow()), declare(precise.onUpdateNow()));
    expect(await isTouched()).toBe(true);
    expect((await printModels(project.db())).source).toContain('.onUpdateNow()');
    await project.migrate(declare(precise));
    expect(await isTouched()).toBe(false);
  });

  test('include partitions and the prefixes of indexes', async () => {
    const declare = (count, length) => [
      table(
        'events',
        { id, name: t.string(100) },
        {
          mysql: { partitionBy: `hash (id) partitions ${count}` },
          constraints: (c) => [index(c.name).prefix(length)],
        },
      ),
    ];
    const project = await bothWays(name, declare(2, 10));
    await thereAndBack(project, declare(2, 10), declare(3, 20));
    expect(Object.values((await project.rows('SHOW CREATE TABLE events'))[0])[1]).toMatch(
      /[`"]name[`"]\(20\).*PARTITIONS 3/s,
    );
  });
});

test('a declaration that cannot be right is refused with its fix', async () => {
  const items = table('items', { id });
  expect(() => trigger('t', { on: 'items', sql: 'x' })).toThrow('Give a model or table');
  expect(() => routine('f', { sql: { postgre: 'x' } })).toThrow('unknown option');
  expect(() => sequence('s', { start: 1.5 })).toThrow('whole number');
  expect(() => policy('p', { for: 'insert', using: sql`true` })).toThrow('only withCheck');
  expect(() => items.c.id.opClass('a; DROP')).toThrow('operator class');
  const project = await openProject(systems[0]);
  expect(() => new Database(project.driver, { objects: [items] })).toThrow('option objects');
  const misnamed = trigger('one', { on: items, sql: 'CREATE TRIGGER other AFTER INSERT ON items BEGIN END' });
  await expect(project.db([items, misnamed]).createAll()).rejects.toThrow(/Give both one name|must be one CREATE/);
});
