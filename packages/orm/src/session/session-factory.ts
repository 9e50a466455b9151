import { type Driver, Engine, type EngineOptions } from '@athanor/core';
import { type Gateway, Listeners } from '@athanor/core/internal';
import { Catalog } from '../mapping/catalog.js';
import type { SessionEnvironment } from '../mapping/restrictions.js';
import type { InstanceState, Origin } from '../state/instance-state.js';
import type { SessionCore } from './core.js';
import { SESSION_EVENTS, type SessionEvents } from './events.js';
import { findFrame, isCurrentFrame } from './frames.js';

/** Wraps each transaction and each flush, as a tracer does. */
export interface Observer {
  /** It must call `work` once, and give what that gives. */
  around<T>(kind: 'transaction' | 'flush', work: () => Promise<T>): Promise<T>;
}

/** What the sessions of one database share. */
export class SessionFactory implements Origin {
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

  get database(): unknown {
    const { driver, dialect } = this.gateway;
    const { host, port, database } = driver.target;
    const isNamed = database && database !== ':memory:';
    return isNamed ? JSON.stringify([dialect.name, host, port, database]) : driver;
  }

  noteDetachedChange(state: InstanceState, isRead: boolean): void {
    const frame = findFrame((each) => isCurrentFrame(each) && each.core.factory === this);
    if (frame && !frame.ended) frame.core.detached.note(state, isRead);
    // Work that outlives a transaction which threw is lost with that error.
    else if (frame && (frame.kind !== 'transaction' || frame.committed)) frame.core.detached.noteLate(state, isRead);
  }

  observed<T>(kind: 'transaction' | 'flush', work: () => Promise<T>): Promise<T> {
    return this.observers.reduce((inner, observer) => () => observer.around(kind, inner), work)();
  }
}
