import type Database from 'better-sqlite3';

const PRAGMA = /\bpragma\s+(?:\S+\.)?(\w+)\s*[=(]/i;
/** The pragmas that tune one connection, as opposed to those that change the file or only ask. */
const TUNING =
  /^(?:automatic_index|cache_size|cache_spill|max_page_count|mmap_size|recursive_triggers|secure_delete|synchronous|trusted_schema|wal_autocheckpoint)$/i;

const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** What a connection was like before one caller's raw SQL changed it. */
export class SavedState {
  readonly #database: Database.Database;
  readonly #pragmas = new Map<string, { readonly value: unknown; readonly isTuning: boolean }>();
  #objects: Set<string> | undefined;

  constructor(database: Database.Database) {
    this.#database = database;
  }

  /** Call this before `sql` runs. `changesMeaning` is for a pragma that changes what statements do. */
  note(sql: string, changesMeaning: boolean): void {
    const name = PRAGMA.exec(sql)?.[1].toLowerCase();
    if (name === undefined) this.#objects ??= new Set(this.#removals());
    else if ((changesMeaning || TUNING.test(name)) && !this.#pragmas.has(name)) {
      // This one cannot be read, and is off unless it is set.
      const value = name === 'case_sensitive_like' ? 0 : this.#database.pragma(name, { simple: true });
      this.#pragmas.set(name, { value, isTuning: !changesMeaning });
    }
  }

  /** Brings back the pragmas that change what statements do. With `all`, tuning, attached files and temporary objects too. */
  restore(all: boolean): void {
    const known = this.#objects;
    for (const [name, { value, isTuning }] of this.#pragmas) {
      if (all || !isTuning) this.#database.pragma(`${name} = ${value}`);
    }
    if (all && known) for (const sql of this.#removals()) if (!known.has(sql)) this.#database.exec(sql);
  }

  /** The statements that would remove each temporary object and attached file. */
  #removals(): string[] {
    const list = (sql: string): string[][] => this.#database.prepare<[], string[]>(sql).raw().all();
    const objects = list(
      "SELECT type, name FROM temp.sqlite_master WHERE name NOT LIKE 'sqlite!_%' ESCAPE '!' ORDER BY rowid DESC",
    );
    return [
      ...objects.map(([type, name]) => `DROP ${type} IF EXISTS temp.${quote(name)}`),
      ...list('SELECT name FROM pragma_database_list WHERE seq > 1').map(([name]) => `DETACH ${quote(name)}`),
    ];
  }
}
