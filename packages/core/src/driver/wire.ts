import type { Parameter } from '../types/data-type.js';
import type { BeginOptions, Connection, DriverResult, Isolation, Statement, Target } from './driver.js';

/** A cursor on a `Wire`. */
export interface WireCursor {
  read(size: number): Promise<DriverResult>;
  close(): Promise<void>;
}

/** What a server is at the moment. */
export interface ServerRole {
  readonly readOnly: boolean;
  /** It follows another server. */
  readonly standby: boolean;
}

/**
 * One connection to a server, as a driver implements it. `PooledDriver` adds lending, time limits and the rules of
 * a commit. Its errors are translated, and whatever is running fails once the connection is lost.
 */
export interface Wire {
  readonly transaction: Connection['transaction'];
  readonly isPooled?: Connection['isPooled'];
  /** The last transaction was ended by a rollback, whoever asked for it. `begin` clears this. */
  readonly undone: boolean;
  readonly lost: boolean;
  readonly failure?: Connection['failure'];
  /** The error with which the server last refused a write as read-only, in a transaction that was not begun so. */
  readonly refusedWrite?: Error | undefined;
  /** The driver has not used this connection before, as it may have a borrowed one. */
  readonly isNew: boolean;
  /** An answer from the server is awaited. */
  readonly busy: boolean;
  execute(statement: Statement, parameters: readonly Parameter[]): Promise<DriverResult>;
  cursor(statement: Statement, parameters: readonly Parameter[]): Promise<WireCursor>;
  /** Returns nothing if BEGIN is held back to travel with the first statement. */
  begin(options: BeginOptions): Promise<void> | undefined;
  /** Sends COMMIT or ROLLBACK. */
  end(command: 'COMMIT' | 'ROLLBACK'): Promise<unknown>;
  /** Runs SQL that has no parameters and whose rows are of no interest. */
  command(sql: string): Promise<unknown>;
  /** Makes the session as it was when it was new. Without this, or if it fails, the connection is closed instead. */
  reset?(): Promise<void>;
  /** Asks the server what it is. A driver needs this to choose among several hosts. */
  role?(): Promise<ServerRole>;
  /** Asks the server, over another connection, to stop what is running. */
  cancel(): Promise<void>;
  /** Whether the socket keeps the process alive. */
  hold(held: boolean): void;
  /** Ends the connection, or gives a borrowed one back to its owner. */
  close(): Promise<void>;
  /** Cuts the connection at once. */
  destroy(reason: Error): void;
}

/** Where a pool gets its connections. */
export interface WireSource {
  /** The connections are the user's, so none is kept between uses. */
  readonly borrowed: boolean;
  /** There is one connection and no way to get another, so it is never closed for being unfit. */
  readonly isSingle?: boolean;
  /** Present if the source chooses its server, by role or among several. */
  readonly failover?: Failover | undefined;
  /** Fails with a `ConnectionError`. */
  open(): Promise<Wire>;
  /** Whether `open` failed because the server has no room for another connection. */
  isFull?(error: unknown): boolean;
  close?(): void;
}

/** What a pool needs in order to follow its source from one server to another. */
export interface Failover {
  /** The server that new connections go to. */
  readonly current: Target;
  targetOf(wire: Wire): Target | undefined;
  /** Asks whether the server still has the role that is wanted. */
  suits(wire: Wire): Promise<boolean>;
  /** Calls `listener` for a server that was left and has not answered since. */
  onSilent(listener: (target: Target) => void): void;
}

/** The isolation levels as SQL spells them. */
export const ISOLATION_SQL: Readonly<Record<Isolation, string>> = {
  readUncommitted: 'READ UNCOMMITTED',
  readCommitted: 'READ COMMITTED',
  repeatableRead: 'REPEATABLE READ',
  serializable: 'SERIALIZABLE',
};
