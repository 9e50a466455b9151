import {
  type Connection,
  type Driver,
  type DriverResult,
  Engine,
  type Executable,
  type Parameter,
  type Result,
  type Statement,
} from '@athanor/core';
import { plainStatement } from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import type { Output } from '../edit/editor.js';
import { MigrationError } from '../errors.js';

/** Where a migration's statements end up: in the database, or in a script. */
export interface Sink extends Output {
  /** A statement that is not of a schema step. */
  send(statement: Statement, parameters: readonly Parameter[]): Promise<DriverResult>;
  /** Runs work that should be all or nothing, as far as the database allows. */
  together<T>(work: () => Promise<T>): Promise<T>;
}

/** Sends a statement as it is. Its values stay out of logs, as nothing says which of them are secret. */
export function sendTo(channel: Channel, signal?: AbortSignal): Sink['send'] {
  return (statement, parameters) => {
    const { compiled } = plainStatement(statement.sql, 'write');
    const hidden = parameters.map(() => true);
    return channel.send(
      {
        compiled: { ...compiled, statement: { ...statement, reusable: false }, hidden },
        parameters,
      },
      signal,
    );
  };
}

/** Runs `sql` or a query builder through `send`, leaving transactions to the caller. */
export function executeWith(channel: Channel, send: Sink['send'], statement: Executable): Promise<Result<unknown>> {
  const nothing = (): undefined => undefined;
  const connection: Connection = {
    transaction: 'open',
    execute: send,
    cursor: () => Promise.reject(new MigrationError('A migration cannot stream. Read rows in batches by key.')),
    begin: nothing,
    commit: nothing,
    rollback: nothing,
    control: nothing,
    release: nothing,
  };
  const { driver } = channel.db;
  const pinned: Driver = {
    dialect: driver.dialect,
    target: driver.target,
    ready: nothing,
    acquire: () => connection,
    onConnect: nothing,
    stats: () => driver.stats(),
    close: async () => {},
  };
  return new Engine(pinned).execute(statement);
}

/** A statement with its values written in, for a script. */
export function inlined({ dialect }: Channel, sql: string, parameters: readonly Parameter[]): string {
  if (parameters.length === 0) return sql;
  const string = dialect.name === 'mysql' ? String.raw`'(?:[^'\\]|\\.)*'` : String.raw`\bE'(?:[^'\\]|\\.)*'|'[^']*'`;
  const mark = dialect.name === 'postgres' ? String.raw`\$\d+` : String.raw`\?`;
  let next = 0;
  return sql.replace(new RegExp(`${string}|"[^"]*"|\`[^\`]*\`|--[^\\n]*|/\\*.*?\\*/|(${mark})`, 'gs'), (all, found) => {
    if (found === undefined) return all;
    const value = parameters[found === '?' ? next++ : Number(found.slice(1)) - 1];
    const literal = dialect.ddl.literal(value);
    // After a minus sign, another would start a comment.
    return literal.startsWith('-') ? `(${literal})` : literal;
  });
}
