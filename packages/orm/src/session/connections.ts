import {
  type BeginOptions,
  CommitUnknownError,
  type Connection,
  type Isolation,
  QueryError,
  Table,
} from '@athanor/core';
import { Channel, type ChannelOwner, type TableInfo, type Task } from '@athanor/core/internal';
import { mapperOf } from '../mapping/mapper.js';
import { findFrame } from './frames.js';
import { CORE, type SessionOptions } from './options.js';
import { SessionFactory } from './session-factory.js';

const encloses = (connection: Connection): boolean =>
  !!findFrame(({ ended, core }) => !ended && core.connections.all.some((channel) => channel.holds(connection)));

/** A session's lines to its databases, which begin and end their transactions together. */
export class Connections implements ChannelOwner {
  readonly all: Channel[];
  readonly encloses = encloses;
  eager: boolean;
  isolation: Isolation | undefined;
  readOnly: boolean | undefined;
  signal: AbortSignal | undefined;
  label: string | undefined;
  /** How many savepoints are open. */
  depth = 0;
  readonly #bound: Map<TableInfo, Channel> | undefined = undefined;

  constructor(factory: SessionFactory, { binds, isolation, readOnly, signal, label }: SessionOptions) {
    this.all = [new Channel(factory.gateway, this)];
    this.eager = isolation !== undefined;
    this.isolation = isolation;
    this.readOnly = readOnly;
    this.signal = signal;
    this.label = label;
    if (binds === undefined) return;
    if (typeof binds?.[Symbol.iterator] !== 'function')
      throw new QueryError('binds is a Map from models to databases: new Map([[Customer, crm]]).');
    this.#bound = new Map();
    for (const [model, database] of binds) this.#bind(factory, model, database?.[CORE]);
  }

  get holder(): () => string {
    const { label = 'a session' } = this;
    return () => label;
  }

  /** Some transaction is open. */
  get isOpen(): boolean {
    for (let at = 0; at < this.all.length; at++) if (this.all[at].connection) return true;
    return false;
  }

  /** The settings of its next transactions. */
  get settings(): BeginOptions & Pick<Connections, 'eager' | 'signal' | 'label'> {
    const { eager, isolation, readOnly, signal, label } = this;
    return { eager, isolation, readOnly, signal, label };
  }

  channelOf(table: TableInfo | undefined): Channel {
    return (table && this.#bound?.get(table)) || this.all[0];
  }

  get isReady(): boolean {
    for (let at = 0; at < this.all.length; at++) if (!this.all[at].gateway.isReady) return false;
    return true;
  }

  /** What to wait for before a statement can be compiled. */
  ready(): Promise<unknown> | undefined {
    if (this.isReady) return undefined;
    const waits = this.all.flatMap(({ gateway }) => gateway.ready() ?? []);
    return waits.length > 0 ? Promise.all(waits) : undefined;
  }

  *savepoint(action: 'savepoint' | 'release' | 'rollbackTo', depth: number): Task {
    for (const channel of this.all) yield* channel.savepoint(action, depth);
  }

  *commit(): Task {
    for (const { broken } of this.all) if (broken) throw broken;
    let isPartial = false;
    for (const channel of this.all) {
      const wrote = !!channel.connection && channel.wrote;
      try {
        yield* channel.commit();
      } catch (cause) {
        if (!isPartial) throw cause;
        throw new CommitUnknownError(
          'One database of the session committed, and then another failed to, so only a part of the work is stored. Check the data before repeating it.',
          { cause },
        );
      }
      isPartial ||= wrote;
    }
  }

  *rollback(): Task {
    for (const channel of this.all) yield* channel.rollback();
  }

  #bind(factory: SessionFactory, model: unknown, other: unknown): void {
    if (!(other instanceof SessionFactory)) throw new QueryError('Each value of binds must be a Database.');
    let channel = this.all.find(({ gateway }) => gateway === other.gateway);
    if (!channel) {
      channel = new Channel(other.gateway, this);
      this.all.push(channel);
    }
    const family = model instanceof Table ? [] : other.catalog.familyOf(mapperOf(model, 'binds'));
    factory.catalog.include(family);
    for (const table of model instanceof Table
      ? [model]
      : family.flatMap(({ parts }) => parts.map((part) => part.table)))
      this.#bound?.set(table, channel);
  }
}
