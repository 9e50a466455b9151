import type { EventEmitter } from 'node:events';
import type { DriverResult, Statement } from '@athanor/core';
import type { WireCursor } from '@athanor/core/driver';
import type { Callback, ClientError, Field, MysqlClient } from './client.js';
import { rowsResult } from './values.js';

/** Reads a result as it arrives, and pauses the socket while nobody asks for rows. */
export class MysqlCursor implements WireCursor {
  readonly #client: MysqlClient;
  readonly #statement: Statement;
  #fields: readonly Field[] | undefined;
  #rows: unknown[][] = [];
  #wanted = 0;
  #discarding = false;
  #done = false;
  #error: unknown;
  #wake: (() => void) | undefined;

  constructor(client: MysqlClient, statement: Statement) {
    this.#client = client;
    this.#statement = statement;
  }

  /** Takes the rows of a command that was started without a callback, and reports its end to `callback`. */
  follow(command: EventEmitter, callback: Callback): void {
    let failure: ClientError | null = null;
    let header: unknown;
    let resultSets = 0;
    command.on('fields', (fields: readonly Field[] | undefined) => {
      if (fields && ++resultSets === 1) this.#fields = fields;
    });
    command.on('result', (row: unknown) => {
      if (!Array.isArray(row)) header = row;
      else if (!this.#discarding && resultSets === 1 && this.#rows.push(row) >= this.#wanted) {
        this.#client.pause();
        this.#wake?.();
      }
    });
    command.on('error', (error: ClientError) => {
      failure = error;
      // mysql2 may end the command twice, or not at all.
      process.nextTick(finish);
    });
    let finished = false;
    const finish = () => {
      if (finished) return;
      finished = true;
      callback(failure, header ?? [], header ? undefined : []);
    };
    command.on('end', () => process.nextTick(finish));
  }

  /** Waits for the first row, so that a statement that cannot run fails here. `outcome` settles after the last. */
  async open(outcome: Promise<unknown>): Promise<this> {
    const finish = (error?: unknown) => {
      this.#done = true;
      this.#error = error;
      this.#wake?.();
    };
    outcome.then(() => finish(), finish);
    await this.#fill(1);
    return this;
  }

  async read(size: number): Promise<DriverResult> {
    await this.#fill(size);
    return rowsResult(this.#statement, this.#rows.splice(0, size), this.#fields ?? []);
  }

  async close(): Promise<void> {
    this.#discarding = true;
    this.#rows = [];
    await this.#fill(Infinity);
  }

  /** Rows that are only thrown away would keep the process too busy to log in and stop them, so they wait for `work`. */
  async holdDuring(work: Promise<void>): Promise<void> {
    if (!this.#discarding || this.#done) return work;
    this.#client.pause();
    await work.finally(() => this.#client.resume());
  }

  async #fill(size: number): Promise<void> {
    this.#wanted = size;
    if (!this.#done && this.#rows.length < size) {
      await new Promise<void>((resolve) => {
        // A close may come while a read is waiting.
        const earlier = this.#wake;
        this.#wake = () => {
          this.#wake = undefined;
          earlier?.();
          resolve();
        };
        this.#client.resume();
      });
    }
    if (this.#error) throw this.#error;
  }
}
