import { DatabaseError } from '@athanor/core';
import { type ColumnSchema, type DataType, forDialect, type ObjectName } from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { isSameTypeName, readType, servesType } from '../reflect/types.js';
import { isNow, isSameLiteral } from '../sql/literals.js';
import { normalize } from '../sql/tokens.js';
import { mysqlSpeller } from './mysql-speller.js';

/** A way to have the server spell something in its own words. */
export type Spelling = (sql: string) => Promise<unknown>;

/** The server's words for each kind of SQL. */
export interface Speller {
  type: Spelling;
  default(type: string): Spelling;
  expression(table: ObjectName, type: string | undefined): Spelling;
  query: Spelling;
}

function postgresSpeller(channel: Channel): Speller {
  const query: Spelling = (sql) => channel.value(`EXPLAIN (VERBOSE, COSTS OFF, FORMAT JSON) ${sql}`);
  const typed = (sql: string, type: string | undefined): string => (type ? `CAST((${sql}) AS ${type})` : `(${sql})`);
  return {
    query,
    type: (sql) => query(`SELECT CAST(NULL AS ${sql})`),
    default: (type) => (sql) => query(`SELECT ${typed(sql, type)}`),
    expression: (table, type) => (sql) =>
      query(`SELECT ${typed(sql, type)} FROM ONLY ${channel.dialect.ddl.name(table)}`),
  };
}

/** Errors that say nothing about the SQL that was asked about. */
export function isDenied({ cause }: DatabaseError): boolean {
  const { code, errno } = (cause ?? {}) as { code?: string; errno?: number };
  return code === '42501' || code === '25006' || [1044, 1142, 1143, 1290, 1345, 1792].includes(errno ?? 0);
}

/**
 * Says whether what a database holds is what a model asks for. Servers reword the SQL that they are given, so where
 * two texts differ the server is asked for its own wording of both. No row is read, and nothing is stored.
 */
export class Comparer {
  readonly #channel: Channel;
  readonly #speller: Speller | undefined;

  constructor(channel: Channel) {
    this.#channel = channel;
    this.#speller = { postgres: postgresSpeller, mysql: mysqlSpeller, sqlite: undefined }[channel.dialect.name]?.(
      channel,
    );
  }

  /** A column type is served by every database type that reflects as it, such as NVARCHAR(40) for t.string(40). */
  async sameType(stored: string, wanted: string, declared: DataType): Promise<boolean> {
    const { name } = this.#channel.dialect;
    const isExact = declared.kind === 'custom' || forDialect(declared.sqlType, name) !== undefined;
    if (isExact) return isSameTypeName(stored, wanted, name) || this.#same(stored, wanted, this.#speller?.type);
    const made = readType(wanted, name);
    const spellings = [stored, stored.replace(/ unsigned$/, '')];
    // SQLite's INTEGER has 64 bits.
    if (name === 'sqlite' && /^int(eger)?$/i.test(stored)) spellings.push('bigint');
    if (spellings.some((spelling) => servesType(readType(spelling, name), made, declared))) return true;
    return this.#same(stored, wanted, undefined);
  }

  async sameDefault(column: ColumnSchema, wanted: string | undefined): Promise<boolean> {
    const { name } = this.#channel.dialect;
    const stored = column.default;
    if (stored === undefined || wanted === undefined) return stored === wanted;
    if (isSameLiteral(stored, wanted, column.type, name) || (isNow(stored, name) && isNow(wanted, name))) return true;
    return this.#same(stored, wanted, this.#speller?.default(column.sqlType as string));
  }

  async sameExpression(table: ObjectName, stored?: string, wanted?: string, type?: string): Promise<boolean> {
    if (stored === undefined || wanted === undefined) return stored === wanted;
    return this.#same(stored, wanted, this.#speller?.expression(table, type));
  }

  /** Whether an index of this method has this operator class without saying so. */
  async isDefaultClass(name: string, method = 'btree'): Promise<boolean> {
    const query =
      'SELECT bool_or(opcdefault) FROM pg_opclass JOIN pg_am m ON m.oid = opcmethod WHERE opcname = $1 AND amname = $2';
    return Boolean(await this.#channel.value(query, [name, method]));
  }

  sameQuery(stored: string, wanted: string): Promise<boolean> {
    return this.#same(stored, wanted, this.#speller?.query);
  }

  async #same(a: string, b: string, spell: Spelling | undefined): Promise<boolean> {
    const { name } = this.#channel.dialect;
    if (normalize(a, name) === normalize(b, name)) return true;
    try {
      return spell !== undefined && JSON.stringify(await spell(a)) === JSON.stringify(await spell(b));
    } catch (error) {
      // SQL that the database refuses today, as it names a column that is yet to come, is not what it holds.
      if (error instanceof DatabaseError && error.constructor === DatabaseError && !isDenied(error)) return false;
      throw error;
    }
  }
}
