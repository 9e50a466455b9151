import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { plainStatement, rawRows } from '@athanor/core/internal';
import { diff, Migrator, reflect } from '@athanor/migrate';
import { Database } from '@athanor/orm';
import { expect, onTestFinished } from 'vitest';
import { createTestDatabase, type DatabaseName, databases, temporaryDirectory } from '../support/databases.js';

/** MariaDB held to MySQL 8's features gets the same DDL as MariaDB, so it would add nothing here. */
export const systems = databases;

/** An empty database with an empty directory of migrations. Both go when the test ends. */
export async function openProject(name: DatabaseName) {
  const database = await createTestDatabase(name);
  onTestFinished(() => database.drop());
  const driver = database.driver();
  await driver.ready();
  const directory = temporaryDirectory();
  const db = (models = []) => new Database(driver, { models });
  const { engine } = db();
  const migrator = (tables = [], options = {}) => new Migrator(db(tables), { migrations: directory, ...options });
  /** Runs SQL in which names are in double quotes. */
  const rows = async (text: string) => {
    const connection = await driver.acquire({ purpose: 'write' });
    try {
      const { statement } = plainStatement(name === 'mysql' ? text.replaceAll('"', '`') : text, 'write').compiled;
      return rawRows(await connection.execute(statement, []));
    } finally {
      connection.release();
    }
  };
  const changes = async (tables, options = {}) => (await diff(db(tables), options)).map((one) => one.description);
  return {
    database,
    driver,
    engine,
    directory,
    db,
    migrator,
    rows,
    changes,
    files: () => readdirSync(directory),
    async run(...statements: string[]) {
      for (const statement of statements) await rows(statement);
    },
    /** Generates and applies a migration, after which there must be no difference. */
    async migrate(tables, options = {}) {
      const written = await migrator(tables).generate('change', options);
      await migrator(tables).up();
      expect(await changes(tables)).toEqual([]);
      return written;
    },
    write(file: string, up: string, down = '', head = '') {
      const text = `export const format = 1;\n${head}\nexport async function up(m) {\n${up}\n}\nexport async function down(m) {\n${down}\n}\n`;
      writeFileSync(join(directory, file), text);
      return join(directory, file);
    },
    /** All that reflection sees, whatever the order of columns and constraints. */
    async schema({ names = true } = {}) {
      const { definitions } = await reflect(db());
      const text = (value) =>
        JSON.stringify(value, (key, item) =>
          key === 'signature' || (key === 'name' && !names && value.type === undefined) ? undefined : item,
        );
      return Object.values(definitions)
        .flatMap(({ name, schema, columns, primaryKey, foreignKeys, uniques, indexes, checks, ...rest }) =>
          [rest, ...columns, primaryKey ?? {}, ...foreignKeys, ...uniques, ...indexes, ...checks].map(
            (part) => `${schema ?? ''}.${name} ${text(part)}`,
          ),
        )
        .sort();
    },
  };
}
