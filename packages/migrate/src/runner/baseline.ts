import { headingOf, isCalledBySign, recordObject } from '@athanor/core/internal';
import type { Channel, Migratable } from '../channel.js';
import { Declarations } from '../diff/declarations.js';
import { planChanges } from '../diff/diff.js';
import { makeObject } from '../diff/objects.js';
import { MigrationError } from '../errors.js';
import { readText } from '../load-module.js';
import { readObjects, readRecords } from '../objects/read-objects.js';
import type { StoredObject } from '../objects/stored-object.js';
import { describeStep, type Operation, type Step, step } from '../operations/operation.js';
import { readSchema } from '../reflect/read-schema.js';
import { printCall } from '../source.js';
import { record } from './apply.js';
import { checksumOf, type MigrationFile } from './files.js';
import { type Generated, nameFor, type Place, writeMigration } from './generate.js';
import { createHistory, insertRow } from './history.js';
import type { MigrationStatus } from './status.js';

/** The steps that build a database as it is, with what they leave out. */
export interface Rebuilding {
  readonly operations: Operation[];
  readonly warnings: string[];
  readonly declared: Readonly<Record<string, string>>;
}

const withoutUndo = (one: Step): Operation => ({
  ...one,
  description: describeStep(one),
  destructive: false,
  undo: [],
});

/** Gives objects their owners and grants. A developer's server may lack the roles of production, so those are passed over. */
function accessStep(objects: readonly StoredObject[], { dialect: { ddl } }: Channel): Operation[] {
  const statements = objects.flatMap(({ access = [] }) => access).map((sql) => `    ${ddl.literal(sql)}`);
  if (statements.length === 0) return [];
  const sql = `DO $athanor$ DECLARE statement text; BEGIN
  FOREACH statement IN ARRAY ARRAY[
${statements.join(',\n')}
  ] LOOP
    BEGIN EXECUTE statement;
    EXCEPTION WHEN undefined_object OR insufficient_privilege THEN RAISE WARNING '%: %', statement, SQLERRM; END;
  END LOOP;
END $athanor$`;
  return [withoutUndo(step('alterObject', 'owners and grants', { kind: 'access', sql }))];
}

function rolesNote(objects: readonly StoredObject[]): string[] {
  const statements = objects.flatMap(({ access = [] }) => access);
  const roles = new Set(
    statements.flatMap((sql) => / TO (\w+|"(?:[^"]|"")*")(?: WITH GRANT OPTION)?$/.exec(sql)?.[1] ?? []),
  );
  roles.delete('PUBLIC');
  if (roles.size === 0) return [];
  return [
    `Roles are not made. Where ${[...roles].join(' or ')} does not exist, what it owns or was granted here is not given to it.`,
  ];
}

/** Reads everything from the catalog and nothing from the models, so that what no model can say is built too. */
export async function rebuilding(channel: Channel, db: Migratable): Promise<Rebuilding> {
  const { dialect } = channel;
  const snapshot = await readSchema(
    channel,
    db.tables.flatMap(({ schema }) => schema ?? []),
  );
  const { objects, notes } = await readObjects(channel, snapshot, true);
  const made = objects
    .filter(({ create, after = [] }) => create !== '' || after.length > 0)
    .map((object) => {
      // As pg_dump does: a body may name a table that comes later, or one that is gone.
      const isChecked = dialect.name === 'postgres' && object.kind === 'routine';
      const one = makeObject(isChecked ? { ...object, settings: { check_function_bodies: 'off' } } : object);
      return object.drop === '' ? withoutUndo(one) : one;
    });
  const recorded = (await readRecords(channel)).map((object) => {
    const isUnseen =
      /^\s*(CREATE|INSERT)\b/i.test(object.create) &&
      !headingOf(object.create, dialect.name) &&
      !isCalledBySign(object.create);
    if (isUnseen) return makeObject(object);
    const sql = recordObject(object, dialect).join(';\n');
    return withoutUndo(step('alterObject', object.name, { kind: 'record', sql }));
  });
  const unread = snapshot.notes.filter(({ message }) => /cannot be read|is invalid/.test(message));
  const missed = [...notes, ...(dialect.name === 'sqlite' ? [] : unread)];
  return {
    operations: [...made, ...recorded, ...accessStep(objects, channel)],
    warnings: [...missed.map(({ table, message }) => `${table}: ${message}`), ...rolesNote(objects)],
    declared: (await planChanges(channel, db, {}, new Declarations())).declared,
  };
}

/** Whether a file makes just what these operations do. */
function builds({ text }: MigrationFile, operations: readonly Operation[]): boolean {
  const made = operations.filter(({ kind }) => kind === 'createObject');
  return (
    text.split('m.createObject(').length === made.length + 1 &&
    made.every(({ args }) => text.includes(printCall('m.createObject', args, '  ')))
  );
}

export async function writeBaseline(
  channel: Channel,
  db: Migratable,
  place: Place,
  statuses: readonly MigrationStatus[],
): Promise<Generated> {
  if (statuses.some(({ state }) => state !== 'pending')) {
    throw new MigrationError('This database has had migrations. To replace them by one, run: athanor migrate squash');
  }
  const { operations, warnings, declared } = await rebuilding(channel, db);
  if (!operations.some(({ kind }) => kind === 'createObject')) {
    throw new MigrationError('The database is empty, so it needs no baseline. Run "athanor migrate generate" or "up".');
  }
  let [file] = place.files;
  if (file && !builds(file, operations)) {
    throw new MigrationError(
      `There are migrations already, and ${file.name} is no baseline of just this schema. If the database does have ` +
        `what it makes, run: athanor migrate resolve ${file.name} --applied`,
    );
  }
  if (!file) {
    const name = nameFor('baseline', []);
    const path = await writeMigration(place, name, operations, channel, { declared });
    const text = await readText(path);
    file = { name, path, text, checksum: checksumOf(text) };
  }
  await record(channel, createHistory(channel.dialect));
  await record(channel, insertRow(file, 'applied'));
  return { name: file.name, path: file.path, operations, warnings };
}
