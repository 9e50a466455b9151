import { QueryError } from '../errors/index.js';
import { NONE, showName } from '../util/values.js';

/** A statement that was sent. */
export interface QueryEvent {
  readonly sql: string;
  /** Values of hidden columns read `'[hidden]'`. */
  readonly parameters: readonly unknown[];
  readonly durationMs: number;
  /** Rows matched by a write, or else rows returned. */
  readonly rowCount: number;
  /** Why it failed, if it did. */
  readonly error?: unknown;
}

/** A step of transaction control. */
export interface TransactionEvent {
  readonly action: 'begin' | 'commit' | 'rollback' | 'savepoint' | 'release' | 'rollbackTo';
  readonly sql: string;
  readonly durationMs: number;
}

/** A failure of something other than a statement, which the `'query'` event reports. */
export interface FailureEvent {
  /** `'connect'` covers the wait for a connection too. */
  readonly action: 'connect' | TransactionEvent['action'];
  readonly durationMs: number;
  readonly error: unknown;
}

/** Something that works, but is probably not what was meant. */
export interface WarningEvent {
  readonly code:
    | 'CARTESIAN_PRODUCT'
    | 'SLOW_QUERY'
    | 'REPLICA_DOWN'
    | 'CHANGES_DROPPED'
    | 'NOT_IN_SESSION'
    | 'NOT_RESTORED'
    | 'STALE_MERGE'
    | 'NOT_MAPPED'
    | 'STATE_DROPPED'
    | 'LISTENER_FAILED';
  readonly message: string;
  readonly sql?: string | undefined;
  readonly error?: unknown;
}

/** A new connection. */
export interface ConnectEvent {
  readonly database?: string | undefined;
  readonly host?: string | undefined;
  readonly port?: number | undefined;
}

/** The listeners of an engine, by event. */
export interface EngineEvents {
  query: (event: QueryEvent) => unknown;
  transaction: (event: TransactionEvent) => unknown;
  connect: (event: ConnectEvent) => unknown;
  failure: (event: FailureEvent) => unknown;
  warning: (event: WarningEvent) => unknown;
}

/** Listeners by event. Each list is replaced rather than changed, so one may be removed while they run. */
export class Listeners<Events> {
  readonly of: { [Name in keyof Events]: readonly Events[Name][] };

  constructor(names: readonly (keyof Events)[]) {
    this.of = Object.fromEntries(names.map((name) => [name, NONE])) as unknown as this['of'];
  }

  has(name: PropertyKey): name is keyof Events {
    return Object.hasOwn(this.of, name);
  }

  /** Adds a listener, and gives the function that removes it. */
  add<Name extends keyof Events>(name: Name, listener: Events[Name]): () => void {
    if (!this.has(name) || typeof listener !== 'function') {
      throw new QueryError(
        `on() needs an event and a function, and got ${showName(name)}. The events are ${Object.keys(this.of).join(', ')}.`,
      );
    }
    this.of[name] = [...this.of[name], listener] as Events[Name][];
    let isRemoved = false;
    return () => {
      if (!isRemoved) this.of[name] = this.of[name].toSpliced(this.of[name].indexOf(listener), 1);
      isRemoved = true;
    };
  }
}
