import { Database, model, mysqlDialect, postgresDialect, sql, sqliteDialect, t } from '@athanor/orm';
import { instrument } from '@athanor/orm/otel';
import { context, SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { describe, expect, onTestFinished, test } from 'vitest';
import { sanitize, summaryOf } from '../../packages/orm/src/otel/statement-text.js';
import { createTestDatabase, databases } from '../support/databases.js';
import { openTestDatabase } from '../support/orm.js';

context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());

class User extends model('users', {
  id: t.integer().primaryKey(),
  name: t.string(20).unique(),
  password: t.string(20).hidden().default('hunter2'),
}) {}

const DIALECTS = { sqlite: sqliteDialect, postgres: postgresDialect, mysql: mysqlDialect() };

test.each([
  ['postgres', `select "it's", 'a''b', 1.5, $1 from "t 2" -- key`, `select "it's", ?, ?, $1 from "t 2" `, 'SELECT t 2'],
  [
    'postgres',
    `/* key */update s.t set a = 'a\\', b = E'\\'key', c = $x$'key$x$`,
    'update s.t set a = ?, b = ?, c = ?',
    'UPDATE t',
  ],
  [
    'postgres',
    "select /* a /* b */ it's */ 'key', $é$key$é$, 1e-7, 1_000, .5, a$b$, 'key'",
    'select  ?, ?, ?, ?, ?, a$b$, ?',
    'SELECT',
  ],
  ['postgres', "select E'a'\n'\\'key'", 'select ?', 'SELECT'],
  ['postgres', `select '${'key'.repeat(2000)}'`, 'select ?…', 'SELECT'],
  ['sqlite', "select [it's], /* /* */ 'key */ key', x'6b' from t", "select [it's],  ?, x? from t", 'SELECT t'],
  [
    'mysql',
    "insert into `t1` values ('a\\'key', \"key\", 0xFF) # key",
    'insert into `t1` values (?, ?, ?) ',
    'INSERT t1',
  ],
  ['mysql', "select a--'key\nkey' from t for update", 'select a--? from t for update', 'SELECT t'],
])('a traced statement has no literals or comments (%#)', (dialect, text, sanitized, summary) => {
  expect([sanitize(text, DIALECTS[dialect]), summaryOf(sanitized)]).toEqual([sanitized, summary]);
});

test.each([
  ['select extract(year from a), (select ? from inner_one), a is distinct from b from own', 'SELECT own'],
  ['select count(*) from (select (select ? from inner_one) from own) x', 'SELECT own'],
  ['with x as (select ? from inner_one) delete from "own" where ?', 'DELETE own'],
  ['(select ? from own) union (select ? from other)', 'SELECT own'],
])('a span is named for the table of its own statement: %s', (text, summary) => {
  expect(summaryOf(text)).toBe(summary);
});

describe.each(databases)('observability on %s', (name) => {
  async function traced(options = {}) {
    const db = await openTestDatabase(name, [User]);
    const exporter = new InMemorySpanExporter();
    const tracerProvider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
    const stop = instrument(db, { tracerProvider, ...options });
    const spans = () => exporter.getFinishedSpans();
    const pathOf = (span) => {
      const parent = spans().find((each) => each.spanContext().spanId === span.parentSpanContext?.spanId);
      return parent ? `${pathOf(parent)} > ${span.name}` : span.name;
    };
    const within = (label, work) =>
      tracerProvider.getTracer('test').startActiveSpan(label, (span) => work().finally(() => span.end()));
    return { db, stop, spans, within, paths: () => spans().map(pathOf) };
  }

  const failuresIn = (spans) =>
    spans
      .filter((span) => span.status.code === SpanStatusCode.ERROR)
      .map(({ name: title, attributes }) => [title, attributes['error.type'], attributes['db.response.status_code']]);

  test.skipIf(name === 'mysql')('a COMMIT that fails leaves a failed span', async () => {
    const { db, spans } = await traced();
    await db.execute(sql`CREATE TABLE marks (who integer REFERENCES users DEFERRABLE INITIALLY DEFERRED)`);
    await using session = db.session();
    await session.execute(sql`INSERT INTO marks VALUES (5)`);
    await expect(session.commit()).rejects.toThrow(/foreign key/);
    const code = name === 'sqlite' ? 'SQLITE_CONSTRAINT_FOREIGNKEY' : '23503';
    expect(failuresIn(spans())).toEqual([['COMMIT', 'ForeignKeyViolationError', code]]);
  });

  test('so does a connection that cannot be had, with no status code that the database did not give', async () => {
    const { db, spans } = await traced();
    const signal = AbortSignal.abort();
    await expect(db.scope(() => db.query(User).all(), { signal })).rejects.toThrow(/aborted/);
    await db.driver.close();
    await expect(db.query(User).all()).rejects.toThrow(/closed/);
    expect(failuresIn(spans())).toEqual([
      ['CONNECT', 'StatementTimeoutError', undefined],
      ['CONNECT', 'ConnectionError', undefined],
    ]);
  });

  test('statements nest in flushes and transactions, under the database conventions', async () => {
    const { db, stop, spans, within, paths } = await traced();
    const started = Date.now();
    await within('request', () =>
      db.transaction(async () => [await db.query(User).all(), db.add(new User({ name: 'Bob' }))]),
    );
    stop();
    await db.save(User, { name: 'Eve' });
    const inside = ['BEGIN', 'SELECT users', 'flush > INSERT users', 'flush', 'COMMIT'];
    expect(paths()).toEqual([
      ...inside.map((path) => `request > transaction > ${path}`),
      'request > transaction',
      'request',
    ]);
    const { kind, attributes, startTime, duration } = spans()[2];
    expect(kind).toBe(SpanKind.CLIENT);
    expect(attributes).toMatchObject({
      'db.system.name':
        { sqlite: 'sqlite', postgres: 'postgresql' }[name] ?? expect.stringMatching(/^(mariadb|mysql)$/),
      'db.namespace': expect.stringContaining('test'),
      'db.query.summary': 'INSERT users',
      'db.query.text': expect.stringMatching(/^INSERT INTO .users./),
      'athanor.row_count': 1,
      ...(name !== 'sqlite' && { 'server.address': expect.any(String), 'server.port': expect.any(Number) }),
    });
    expect([startTime[0] >= Math.floor(started / 1000) - 1, duration[0] + duration[1] > 0]).toEqual([true, true]);
    expect(JSON.stringify(spans().map((span) => span.attributes))).not.toMatch(/Bob|hunter2/);
  });

  test('concurrent work keeps its own parents', async () => {
    const { db, within, paths } = await traced();
    await Promise.all([...'abc'].map((label) => within(label, () => db.save(User, { name: label }))));
    await using session = db.session();
    await Promise.all([...'de'].map((label) => within(label, () => session.query(User).all())));
    expect(
      paths()
        .filter((path) => path.endsWith('users'))
        .sort(),
    ).toEqual([
      ...[...'abc'].map((label) => `${label} > transaction > flush > INSERT users`),
      ...[...'de'].map((label) => `${label} > SELECT users`),
    ]);
  });

  test('a failure marks its spans, and no hidden value reaches one', async () => {
    const { db, spans } = await traced({ parameters: true });
    await db.save(User, { name: 'Bob' });
    await expect(db.save(User, { name: 'Bob' })).rejects.toThrow();
    await db.execute(sql`select 'hunter2' as a`);
    const failed = spans().filter((span) => span.status.code === SpanStatusCode.ERROR);
    expect(failed.map((span) => `${span.name} ${span.attributes['error.type']}`)).toEqual(
      ['INSERT users', 'flush', 'transaction'].map((label) => `${label} UniqueViolationError`),
    );
    expect(failed[0].attributes).toMatchObject({
      'db.response.status_code': { sqlite: 'SQLITE_CONSTRAINT_UNIQUE', postgres: '23505' }[name] ?? '1062',
      'db.query.parameter.0': 'Bob',
      'db.query.parameter.1': '[hidden]',
    });
    expect(JSON.stringify(spans().map(({ attributes, status, events }) => [attributes, status, events]))).not.toContain(
      'hunter2',
    );
  });

  test('echo shows each statement with its values and outcome, and folds long lists', async () => {
    const lines = [];
    const db = await openTestDatabase(name, [User], { echo: (line) => lines.push(line) });
    lines.length = 0;
    await db.save(User, { name: 'Bob' });
    expect(lines).toEqual([
      'BEGIN',
      expect.stringMatching(/^INSERT INTO .*\n {2}-- \["Bob", "\[hidden]"] 1 row, [\d.]+ ms$/),
      'COMMIT',
    ]);
    await db.bulkInsert(
      User,
      Array.from({ length: 300 }, (_, n) => ({ name: `u${n}` })),
    );
    await db
      .query(User)
      .where(User.c.id.in(Array.from({ length: 300 }, (_, n) => n)))
      .all();
    expect(lines.join('\n')).toMatch(/… 299 more rows[\s\S]*… 588 more] 300 rows/);
    expect(Math.max(...lines.map((line) => line.length))).toBeLessThan(400);
    await db.save(User, { name: 'Bob' }).catch(() => {});
    expect(lines.slice(-2)).toEqual([expect.stringContaining('UniqueViolationError'), 'ROLLBACK']);
  });

  test.each([
    [0, ['SLOW_QUERY']],
    [60_000, []],
  ])('with slowQueryMs %i a statement raises %j', async (slowQueryMs, codes) => {
    const database = await createTestDatabase(name);
    onTestFinished(() => database.drop());
    const db = new Database(database.driver(), { slowQueryMs });
    const warnings = [];
    db.on('warning', (warning) => warnings.push(warning));
    await db.execute(sql`select 1 as a`);
    expect(warnings).toMatchObject(codes.map((code) => ({ code, sql: 'select 1 as a' })));
  });

  test('stats count the connections in use and those who wait', async () => {
    const db = await openTestDatabase(name, [User], { driver: { pool: { max: 1 } } });
    const session = db.session();
    await session.save(User, { name: 'Bob' });
    const blocked = db.save(User, { name: 'Eve' });
    await expect.poll(() => db.stats(), { interval: 5 }).toMatchObject({ inUse: 1, waiting: 1 });
    await session.close();
    await blocked;
    expect(db.stats()).toMatchObject({ inUse: 0, waiting: 0, idle: db.stats().open });
  });

  test("an error's stack reaches the caller", async () => {
    const db = await openTestDatabase(name, [User]);
    await db.save(User, { name: 'Bob' });
    const duplicate = { name: 'Bob' };
    const inSession = async (work) => {
      await using session = db.session();
      await work(session);
    };
    const calls = {
      save: () => db.save(User, duplicate),
      bulkInsert: () => db.bulkInsert(User, [duplicate]),
      invalidRow: () => db.bulkInsert(User, [{ name: 1 }]),
      invalidData: () => db.save(User, {}),
      execute: () => db.execute(sql`select * from nowhere`),
      one: () => db.query(User).where({ name: 'Eve' }).one(),
      getOrThrow: () => db.getOrThrow(User, 9),
      transaction: () => db.transaction((session) => session.add(new User(duplicate))),
      commit: () => inSession((session) => [session.add(new User(duplicate)), session.commit()][1]),
      sessionSave: () => inSession((session) => session.save(User, duplicate)),
    };
    async function theCaller(call) {
      await call();
    }
    const unreached = [];
    for (const [label, call] of Object.entries(calls)) {
      const error = await theCaller(call).catch((thrown) => thrown);
      if (!error.stack.includes('theCaller')) unreached.push(label);
    }
    expect(unreached).toEqual([]);
  });
});
