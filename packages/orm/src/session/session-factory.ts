import { type Driver, Engine, type EngineOptions } from '@athanor/core';
import { type Gateway, Listeners } from '@athanor/core/internal';
import { Catalog } from '../mapping/catalog.js';
import type { SessionEnvironment } from '../mapping/restrictions.js';
import type { SessionCore } from './core.js';

/** The events of a session, which a database hears for all its sessions. */
export interface SessionEvents<S = never> {
  beforeFlush: (session: S) => unknown;
  afterFlush: (session: S) => unknown;
  afterCommit: (session: S) => unknown;
  afterRollback: (session: S) => unknown;
}

export const SESSION_EVENTS = ['beforeFlush', 'afterFlush', 'afterCommit', 'afterRollback'] as const;

/** Wraps each transaction and each flush, as a tracer does. */
export interface Observer {
  /** It must call `work` once, and give what that gives. */
  around<T>(kind: 'transaction' | 'flush', work: () => Promise<T>): Promise<T>;
}

/** What the sessions of one database share. */
export class SessionFactory {
  readonly engine: Engine;
  readonly gateway: Gateway;
  readonly catalog: Catalog;
  readonly listeners = new Listeners<SessionEvents>(SESSION_EVENTS);
  /** The sessions that hold a connection. The others have nothing that must be ended. */
  readonly holders = new Set<SessionCore>();
  observers: readonly Observer[] = [];
  closed = false;

  constructor(driver: Driver, models: unknown, options: EngineOptions) {
    this.catalog = new Catalog(models);
    this.engine = new Engine(driver, options);
    this.gateway = this.engine.gateway;
    this.gateway.tables = this.catalog.tables;
    // A view is stored once for all sessions, so no session's filter belongs in it.
    this.gateway.schemaEnvironment = { catalog: this.catalog, lifted: ['*'] } as SessionEnvironment;
  }

  observed<T>(kind: 'transaction' | 'flush', work: () => Promise<T>): Promise<T> {
    return this.observers.reduce((inner, observer) => () => observer.around(kind, inner), work)();
  }
}
