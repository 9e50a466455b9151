// Prints the name of the error that each oversized query gives. It runs on the built packages.
import {
  and,
  caseWhen,
  concat,
  Database,
  model,
  mysqlDialect,
  or,
  rowNumber,
  select,
  sql,
  t,
  text,
  tuple,
} from '@athanor/orm';

const Note = model('notes', { id: t.integer().primaryKey(), body: t.text().fullText(), data: t.json() });
const db = new Database('sqlite::memory:', { models: [Note] });
await db.createAll();

const { id, body, data } = Note.c;
const many = (count, value) => Array(count).fill(value);
const doubled = (start, twice) => many(60).reduce(twice, start);
const notes = db.query(Note);
const megabyte = sql.raw(' '.repeat(1e6));

const inputs = {
  'a long search': () => notes.where(body.match('word '.repeat(2e5))).all(),
  'more values than any database takes': () => db.execute(sql`select 1 in (${sql.join(many(3e6, 1))})`),
  'more values than this one takes': () => db.execute(sql`select 1 in (${sql.join(many(5e5, 1))})`),
  'a list that is named many times': () => db.execute(text(':ids '.repeat(1e4), { ids: many(1e4, 1) })),
  'a list that MySQL would spell out': () =>
    select(id)
      .where(id.in(many(3e6, 1)))
      .toSQL(mysqlDialect()),
  'long joined text': () => db.execute(sql.join(many(1700, megabyte))),
  'long text in many conditions': () => notes.where(and(many(1700, megabyte))).all(),
  'SQL that doubles': () => db.execute(doubled(sql`select 1`, (each) => sql`${each}${each}`)),
  'a condition that doubles': () => notes.where(doubled(id.eq(1), (each) => or(each, each))).all(),
  'a sum that doubles': () => db.select(doubled(id, (each) => each.plus(each))).all(),
  'text that doubles': () => db.select(doubled(body, (each) => concat(each, each))).all(),
  'a selection that doubles': () => db.select(doubled(id, (each) => ({ a: each, b: each }))).all(),
  'casts that MySQL repeats': () =>
    select(doubled(body, (each) => each.cast(t.date()).cast(t.text()))).toSQL(mysqlDialect()),
  'many branches': () => db.select(caseWhen(many(2e6, [id.eq(1), 1]))).all(),
  'many filters': () => notes.search(many(2e5, { id: 1 })).all(),
  'many sort names': () => notes.search({}, { orderBy: many(2e5, 'id') }).all(),
  'nested sort names': () => notes.orderBy(doubled('id', (each) => [each, each])).all(),
  'many keys of a window': () => db.select(rowNumber().over({ orderBy: many(2e5, id) })).all(),
  'a wide tuple': () => notes.where(tuple(...many(4000, id)).gt(many(4000, 1))).all(),
  'a long path': () => db.select(data.path(...many(5e4, 0))).all(),
};

const outcomes = {};
for (const [name, run] of Object.entries(inputs)) {
  try {
    await run();
    outcomes[name] = 'no error';
  } catch (error) {
    outcomes[name] = error.name;
  }
}
console.log(JSON.stringify(outcomes));
await db.close();
