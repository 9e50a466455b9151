import { randomBytes } from 'node:crypto';
import type { Parameter } from '@athanor/core';
import { Lru } from '@athanor/core/internal';
import type { Protocol } from './client.js';
import { carriesAll } from './parameter-types.js';

const PREPARED_STATEMENTS = 256;

/** Counts how often a driver has met a stale statement. What is stale on one connection is stale on all. */
export interface Generation {
  current: number;
}

/** A statement that is prepared on the server. */
export interface Kept {
  readonly name: string;
  carries(parameters: readonly Parameter[]): boolean;
}

/** The named statements of one connection. */
export class StatementNames {
  // Random, so that a name never means another text when a pooler moves it between server connections.
  readonly #prefix = `athanor_${randomBytes(6).toString('hex')}_`;
  readonly #live = new Set<string>();
  readonly #bySql = new Lru<string, Kept>(PREPARED_STATEMENTS, ({ name }) => this.discard(name));
  readonly #toClose: string[] = [];
  #count = 0;
  #generation = 0;

  find(sql: string, generation: Generation): Kept | undefined {
    if (this.#generation !== generation.current) {
      this.#generation = generation.current;
      this.discardAll();
    }
    return this.#bySql.get(sql);
  }

  newName(): string {
    return this.#prefix + ++this.#count;
  }

  keep(sql: string, name: string, parameterTypes: readonly number[]): void {
    this.#live.add(name);
    this.#bySql.set(sql, { name, carries: carriesAll(parameterTypes) });
  }

  /** Stops using a statement that is kept. */
  forget(sql: string, name: string): void {
    this.#bySql.delete(sql);
    this.discard(name);
  }

  discard(name: string): void {
    this.#live.delete(name);
    this.#toClose.push(name);
  }

  discardAll(): void {
    this.#bySql.clear();
    for (const name of this.#live) this.discard(name);
  }

  /** Closes discarded statements ahead of another request, which saves a round trip. */
  closeDiscarded(protocol: Protocol): void {
    while (this.#toClose.length > 0) protocol.close({ type: 'S', name: this.#toClose.pop() as string });
  }
}
