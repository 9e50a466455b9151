import { automap } from '@athanor/migrate';
import { manyToOne, model, oneToMany, sql, t } from '@athanor/orm';
import { describe, expect, test } from 'vitest';
import { openProject } from '../migrate/support.js';
import { databases } from '../support/databases.js';

const id = t.integer().primaryKey();

describe.each(databases.filter((name) => name !== 'mysql'))('keys that ignore case, on %s', (name) => {
  test.each(['selectin', 'joined', 'lazy'])('still join parent and child, loaded by %s', async (strategy) => {
    const code = name === 'postgres' ? t.citext() : t.string(2).collate('NOCASE');
    class Land extends model('lands', { code: code.primaryKey(), towns: oneToMany(() => Town, { inverse: 'land' }) }) {}
    class Town extends model('towns', {
      id,
      code: code.references(() => Land.c.code),
      land: manyToOne(() => Land, { inverse: 'towns' }),
    }) {}
    const project = await openProject(name);
    const db = project.db([Land, Town]);
    await db.createAll();
    await db.execute(sql`INSERT INTO lands VALUES ('NL')`);
    await db.execute(sql`INSERT INTO towns VALUES (1, 'nl'), (2, 'NL')`);
    const load = (Model, include) => {
      const query = db.session().query(Model);
      return (strategy === 'lazy' ? query : query.include(include, { strategy })).all();
    };
    expect(await (await load(Land, { towns: true }))[0].towns).toHaveLength(2);
    for (const town of await load(Town, { land: true })) expect((await town.land).code).toBe('NL');
  });
});

describe.each(databases)('a reflected key that is padded or ignores case, on %s', (name) => {
  test.each(['selectin', 'joined'])('joins parent and child, loaded by %s', async (strategy) => {
    const [type, spelling] = {
      sqlite: ['varchar(5) COLLATE NOCASE', 'X'],
      postgres: ['char(5)', 'x'],
      mysql: ['varchar(5)', 'X'],
    }[name];
    const project = await openProject(name);
    await project.run(
      `CREATE TABLE lands (code ${type} NOT NULL PRIMARY KEY)`,
      'CREATE TABLE towns (id integer PRIMARY KEY, land_code varchar(5), FOREIGN KEY (land_code) REFERENCES lands (code))',
      "INSERT INTO lands VALUES ('x')",
      `INSERT INTO towns VALUES (1, '${spelling}')`,
    );
    const { lands, towns } = await automap(project.db());
    const db = project.db([lands, towns]);
    expect((await db.query(lands).include({ towns: true }, { strategy }).one()).towns).toHaveLength(1);
    expect((await db.query(towns).include({ land: true }, { strategy }).one()).land.code.trim()).toBe('x');
  });
});
