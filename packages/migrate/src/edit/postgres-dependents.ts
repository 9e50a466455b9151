import { type ObjectName, parentsFirst } from '@athanor/core/internal';
import { MigrationError, messageOf } from '../errors.js';
import { type PostgresInventory, type PostgresObject, readPostgresObjects } from '../objects/postgres-objects.js';
import { objectLabel } from '../objects/stored-object.js';
import { label, objectName } from '../operations/operation.js';
import type { Name } from '../operations/specs.js';
import { isSameName, labelOf } from '../reflect/snapshot.js';
import { firstGroup, textOf, tokenize } from '../sql/tokens.js';
import type { Output } from './editor.js';

/** What the server refuses to change a column's type under. It rebuilds indexes and constraints by itself. */
const BLOCKING = "'pg_rewrite'::regclass, 'pg_policy'::regclass, 'pg_trigger'::regclass, 'pg_proc'::regclass";
const REBUILT = "'pg_class'::regclass, 'pg_constraint'::regclass, 'pg_statistic_ext'::regclass";

/** The keys of what depends on the columns that meet `condition`. */
const usersOfColumns = (catalogs: string, condition: string): string => `
  WITH RECURSIVE family(oid) AS (SELECT to_regclass($1)::oid UNION SELECT inhrelid FROM pg_inherits JOIN family ON inhparent = family.oid)
  SELECT classid::regclass::text || ':' || objid AS key FROM pg_depend
  JOIN pg_attribute a ON refclassid = 'pg_class'::regclass AND refobjid = a.attrelid AND refobjsubid = a.attnum
  WHERE classid IN (${catalogs}) AND ${condition}`;

const IS_COLUMN = 'a.attrelid IN (SELECT oid FROM family) AND a.attname = $2';

/** These hold rows or are held by them, so they are never dropped to make way. The server then says what is in the way. */
const FIXED = ['table', 'partition', 'sequence', 'domain', 'type', 'enum', 'extension', 'schema'];

/** What was dropped to make way for something, in the order of making it again. */
interface Stash {
  readonly waitsFor: string;
  isDue: boolean;
  readonly objects: readonly PostgresObject[];
  /** What completes the thing itself, such as its grants. */
  readonly own: readonly string[];
}

/**
 * Drops what stands in the way of a change, and makes it again afterwards with its options, comments, owner and grants.
 * It reads them as the migration runs, so production keeps its own grants, which a developer's copy may not have.
 */
export class Dependents {
  readonly #output: Output;
  readonly #stashes: Stash[] = [];
  /** What a printed script has dropped so far, which the catalog still shows. */
  readonly #gone = new Set<string>();

  constructor(output: Output) {
    this.#output = output;
  }

  /** Changes a column's type, with the views, policies, triggers and rules that use it out of the way. */
  async aroundColumn(table: Name, column: string, change: () => Promise<void>): Promise<void> {
    await this.#around(await this.#users(usersOfColumns(BLOCKING, IS_COLUMN), [this.#name(table), column]), change);
  }

  /** Replaces an enum type, with what uses it or its columns out of the way. */
  async aroundType(type: Name, change: () => Promise<void>): Promise<void> {
    const both = 'SELECT unnest(ARRAY[oid, typarray]) FROM pg_type WHERE oid = to_regtype($1)';
    const direct = `SELECT classid::regclass::text || ':' || objid FROM pg_depend WHERE refclassid = 'pg_type'::regclass
      AND refobjid IN (${both}) AND classid IN (${BLOCKING}, ${REBUILT})`;
    const query = `${usersOfColumns(BLOCKING, `a.atttypid IN (${both})`)} UNION ${direct}`;
    await this.#around(await this.#users(query, [this.#name(type)]), change);
  }

  /** Drops all that depends on a column, until `restore` hears that it is back. */
  async setAsideColumn(table: Name, column: string): Promise<void> {
    const users = await this.#users(usersOfColumns(`${BLOCKING}, ${REBUILT}`, IS_COLUMN), [this.#name(table), column]);
    this.#stash({
      waitsFor: `column ${label(table)} ${column}`,
      isDue: false,
      objects: await this.#drop(users),
      own: [],
    });
  }

  /** Drops all that depends on a view or routine, until `restore` hears that it is back. `drop` tells overloads apart. */
  async setAside(kind: string, name: Name, drop = ''): Promise<void> {
    const inventory = await readPostgresObjects(this.#output.channel);
    const alike = inventory.objects.filter((one) => one.kind === kind && isSameName(one, objectName(name)));
    const parameters = (sql: string): string => textOf(firstGroup(tokenize(sql, 'postgres')));
    const subject = alike.find((one) => parameters(one.drop) === parameters(drop)) ?? alike[0];
    if (!subject) return;
    const objects = await this.#drop(
      this.#closure(
        inventory,
        inventory.objects.filter(({ uses }) => uses.has(subject)),
      ),
    );
    // A routine may come back with other parameters, and a view without one of its columns.
    const short = kind === 'routine' && alike.length === 1 ? `ROUTINE ${this.#name(name)}` : subject.subject;
    const own = [...(subject.after ?? []), ...(await this.#access(subject))]
      .map((sql) => sql.replace(subject.subject, () => short))
      .map(
        (sql) =>
          `DO ${this.#output.channel.dialect.ddl.literal(`BEGIN ${sql}; EXCEPTION WHEN undefined_column THEN NULL; END`)}`,
      );
    this.#stash({ waitsFor: `${kind} ${label(name)} `, isDue: false, objects, own });
  }

  /** Hears that something is made, and brings back what waited for it. Later stashes go first, as earlier ones may need them. */
  async restore(kind: string, name: Name, column = ''): Promise<void> {
    const stash = this.#stashes.find(
      ({ waitsFor, isDue }) => !isDue && waitsFor === `${kind} ${label(name)} ${column}`,
    );
    if (!stash) return;
    stash.isDue = true;
    for (const sql of stash.own) await this.#output.emit(sql);
    while (this.#stashes.at(-1)?.isDue) await this.#make((this.#stashes.pop() as Stash).objects);
  }

  /** Refuses to end with something set aside, which would be lost. */
  checkRestored(): void {
    const stash = this.#stashes.find(({ isDue }) => !isDue);
    if (!stash) return;
    throw new MigrationError(
      `The ${stash.waitsFor.trim()} is dropped with keepDependents, but no later step makes it again. Add that step, or remove the option.`,
    );
  }

  /** Hears that a step has dropped something. */
  forget(name: Name, on?: Name): void {
    if (this.#output.preview) this.#gone.add(on ? `${label(on)}.${label(name)}` : label(name));
  }

  #stash(stash: Stash): void {
    // A transaction that gave way to others runs again, and what it had dropped is back.
    const earlier = this.#stashes.findIndex(({ waitsFor, isDue }) => !isDue && waitsFor === stash.waitsFor);
    if (earlier >= 0) this.#stashes.length = earlier;
    this.#stashes.push(stash);
  }

  async #around(users: readonly PostgresObject[], change: () => Promise<void>): Promise<void> {
    const objects = await this.#drop(users);
    await change();
    await this.#make(objects);
  }

  async #users(query: string, parameters: readonly string[]): Promise<PostgresObject[]> {
    const { channel } = this.#output;
    const rows = await channel.rows<{ key: string }>(query, parameters);
    if (rows.length === 0) return [];
    const inventory = await readPostgresObjects(channel);
    return this.#closure(
      inventory,
      rows.flatMap(({ key }) => inventory.wholeOf(key) ?? []),
    );
  }

  /** These objects and all that depends on them in turn, each after what it needs. */
  #closure({ objects }: PostgresInventory, first: readonly PostgresObject[]): PostgresObject[] {
    const mayGo = (one: PostgresObject): boolean =>
      !FIXED.includes(one.kind) && !this.#gone.has(objectLabel(one)) && !(one.on && this.#gone.has(labelOf(one.on)));
    const found = new Set(first.filter(mayGo));
    for (const used of found) for (const user of objects) if (user.uses.has(used) && mayGo(user)) found.add(user);
    return parentsFirst(
      objects.filter((one) => found.has(one)),
      ({ uses }) => [...uses],
    );
  }

  async #drop(objects: readonly PostgresObject[]): Promise<readonly PostgresObject[]> {
    for (const object of objects.toReversed()) {
      if (object.drop) await this.#output.emit(object.drop);
      if (this.#output.preview) this.#gone.add(objectLabel(object));
    }
    return objects;
  }

  async #make(objects: readonly PostgresObject[]): Promise<void> {
    for (const object of objects) {
      this.#gone.delete(objectLabel(object));
      for (const sql of [object.create, ...(object.after ?? []), ...(await this.#access(object))]) {
        await this.#output.emit(sql).catch((cause) => {
          if (cause?.name === 'LockTimeoutError') throw cause;
          throw new MigrationError(
            `The ${object.kind} ${objectLabel(object)} depends on what this step changes, and cannot be made again as it was. ` +
              `${messageOf(cause)} Replace it in the migration, or declare it.`,
            { cause },
          );
        });
      }
    }
  }

  /** Its owner and grants, and no more: default privileges would give a new object some that the old one may lack. */
  async #access({ kind, subject, access = [] }: PostgresObject): Promise<readonly string[]> {
    if (kind !== 'view' && kind !== 'routine') return access;
    const roles = await this.#output.channel.rows<{ role: string }>(
      `SELECT DISTINCT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END AS role FROM pg_default_acl, aclexplode(defaclacl)
       WHERE defaclobjtype = $1 AND grantee <> defaclrole AND (grantee <> 0 OR defaclobjtype = 'r')`,
      [kind === 'view' ? 'r' : 'f'],
    );
    const on = subject.replace(/^(MATERIALIZED )?VIEW/, 'TABLE');
    return [...roles.map(({ role }) => `REVOKE ALL ON ${on} FROM ${role}`), ...access];
  }

  #name(name: Name | ObjectName): string {
    return this.#output.channel.dialect.ddl.name(objectName(name));
  }
}
