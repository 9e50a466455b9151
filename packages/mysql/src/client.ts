import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';

/** A column, as the server describes it. */
export interface Field {
  readonly name: string;
  readonly columnType: number;
  readonly columnLength: number;
  readonly extendedFormat?: string;
}

/** The answer to a statement that returns no rows. */
export interface Header {
  readonly affectedRows: number;
  readonly insertId: number | string;
  readonly serverStatus: number;
  /** Such as `Records: 3  Duplicates: 2  Warnings: 0`. */
  readonly info?: string;
}

/** An error of mysql2. It has a positive `errno` if the server reported it. */
export interface ClientError extends Error {
  readonly errno?: number;
  readonly sqlState?: string;
  readonly fatal?: boolean;
  sql?: string;
}

export type Callback = (error: ClientError | null, rows?: unknown, fields?: unknown) => void;

/** A statement that is prepared on the server. */
export interface Prepared {
  execute(values: readonly unknown[], callback?: Callback): EventEmitter;
  close(): void;
}

/** What the driver uses of a connection's configuration. */
export interface ClientConfig {
  readonly host: string;
  readonly port: number;
  readonly socketPath?: string;
  readonly database?: string;
  readonly user?: string;
  readonly password?: string;
  readonly clientFlags: number;
  readonly typeCast?: unknown;
}

/** What the driver uses of a mysql2 `Connection` of the callback API. */
export interface MysqlClient extends EventEmitter {
  readonly config: ClientConfig;
  readonly stream: Socket;
  connect(callback: (error: ClientError | null) => void): void;
  query(options: object, callback?: Callback): EventEmitter;
  execute(options: object, values: readonly unknown[], callback?: Callback): EventEmitter;
  prepare(sql: string, callback: (error: ClientError | null, prepared: Prepared) => void): void;
  unprepare(options: object): void;
  reset(callback: (error: ClientError | null) => void): void;
  pause(): void;
  resume(): void;
  end(callback: () => void): void;
  destroy(): void;
}

/** What the driver uses of a mysql2 `Pool` of the callback API. */
export interface MysqlPool {
  readonly config: { readonly connectionLimit: number; readonly connectionConfig: ClientConfig };
  getConnection(callback: (error: ClientError | null, client: MysqlClient & { release(): void }) => void): void;
}
