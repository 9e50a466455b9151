import { domain, index, policy, routine, sequence, sql, trigger } from '@athanor/core';
import { nameHash } from '@athanor/core/internal';

const NOTED = `CREATE FUNCTION noted() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NEW; END $$`;

/**
 * Gives the tables of a random schema triggers, policies and covering indexes on their columns, and adds a routine, a
 * sequence and a domain. Each is absent or in one of two forms, by `salt`. It gives the objects, and the names of all.
 */
export function furnish(schema, tables, database: string, salt: string) {
  const form = (subject: string, odds = 5) => [1, 2][Number.parseInt(nameHash(`${salt} ${subject}`), 16) % odds];
  const quote = (name: string) =>
    database === 'mysql' ? `\`${name.replaceAll('`', '``')}\`` : `"${name.replaceAll('"', '""')}"`;
  const objects = database === 'postgres' ? [routine('noted', { sql: NOTED })] : [];
  const names = [];
  const add = (subject: string, make, odds = undefined) => {
    const n = form(subject, odds);
    const made = n && make(n);
    if (n) names.push(subject);
    if (made) objects.push(made);
  };

  for (const { id, name, columns } of schema) {
    const table = tables[id];
    for (const column of columns) {
      const [on, own, c] = [quote(name), quote(column.name), table.c[column.id]];
      const watch = `watch_${column.id}`;
      add(watch, (n) => {
        const rest = {
          sqlite: `AFTER UPDATE OF ${own} ON ${on} BEGIN SELECT ${n}, new.${own}; END`,
          postgres: `AFTER UPDATE OF ${own} ON ${on} FOR EACH ROW WHEN (new.${own} IS NULL) EXECUTE FUNCTION noted(${n})`,
          mysql: `BEFORE UPDATE ON ${on} FOR EACH ROW BEGIN SET @seen = ${n} + (new.${own} IS NULL); END`,
        };
        return trigger(watch, { on: table, sql: `CREATE TRIGGER ${watch} ${rest[database]}` });
      });
      if (database !== 'postgres') continue;
      const constrain = (subject: string, make) =>
        add(subject, (n) => table.addConstraints(() => [make(n).named(subject)]), 7);
      constrain(`guard_${column.id}`, (n) => policy('guard', { using: sql`${c} IS NULL OR ${table.c.id} > ${-n}` }));
      constrain(`cover_${column.id}`, (n) =>
        index(table.c.part)
          .include(c)
          .with({ fillfactor: 50 + n }),
      );
    }
  }
  if (database === 'sqlite') return { objects, names };
  add(
    'scaled',
    (n) =>
      routine('scaled', {
        sql: `CREATE FUNCTION scaled(n INTEGER) RETURNS ${n === 1 ? 'INTEGER' : 'BIGINT'} ${database === 'mysql' ? 'DETERMINISTIC ' : ''}RETURN n * ${n}`,
      }),
    3,
  );
  if (database === 'mysql') return { objects, names };
  add('numbers', (n) => sequence('numbers', { increment: n }), 3);
  add('positive', (n) => domain('positive', { type: 'integer', check: `VALUE >= ${n}` }), 3);
  return { objects, names };
}
