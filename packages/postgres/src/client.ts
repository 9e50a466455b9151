import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';

/** A column, as the server describes it. */
export interface Field {
  readonly name: string;
  readonly dataTypeID: number;
}

/** The messages of the protocol, as pg offers them to a custom query. */
export interface Protocol extends EventEmitter {
  readonly stream: Socket;
  parse(message: { name: string; text: string }): void;
  bind(message: { statement: string; portal: string; values: readonly unknown[]; valueMapper: unknown }): void;
  describe(message: { type: 'S' | 'P'; name: string }): void;
  execute(message: { portal: string; rows: number }): void;
  close(message: { type: 'S' | 'P'; name: string }): void;
  sync(): void;
  sendCopyFail(reason: string): void;
}

/** What the driver uses of a pg `Client`. */
export interface PgClient extends EventEmitter {
  readonly connection: Protocol;
  readonly host: string;
  readonly port: number;
  readonly database?: string;
  readonly user?: string;
  readonly password?: unknown;
  readonly ssl: boolean | ConnectionOptions;
  readonly processID: number | null;
  readonly secretKey: number | null;
  readonly pipeline?: boolean;
  connect(): Promise<unknown>;
  query(request: object): unknown;
  getTransactionStatus?(): string | null;
  end(): Promise<void>;
}

/** What the driver uses of a pg `Pool`. */
export interface PgPool extends EventEmitter {
  readonly totalCount: number;
  readonly options: { readonly max?: number; readonly user?: string; readonly password?: unknown };
  connect(): Promise<PgClient & { release(destroy?: boolean): void }>;
}
