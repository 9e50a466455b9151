import type { Awaitable, DriverCursor, DriverResult, Parameter, Statement } from '@athanor/core';
import { driverErrors } from '@athanor/core/driver';
import type { Prepared } from './handle.js';
import { Pacer } from './pacer.js';
import { toBound } from './values.js';

/** What a cursor needs of its connection. */
export interface CursorHost {
  readonly signal: AbortSignal | undefined;
  translate(error: unknown): Error;
  onClose(): void;
}

/** Steps through a statement. It reads one row ahead, so that a locked file shows when it opens. */
export class SqliteCursor implements DriverCursor {
  readonly #prepared: Prepared;
  readonly #statement: Statement;
  readonly #host: CursorHost;
  readonly #rows: Iterator<unknown[]>;
  readonly #pacer = new Pacer();
  #next: IteratorResult<unknown[]>;
  #state: 'open' | 'closed' | 'abandoned' = 'open';

  constructor(prepared: Prepared, statement: Statement, parameters: readonly Parameter[], host: CursorHost) {
    this.#prepared = prepared;
    this.#statement = statement;
    this.#host = host;
    this.#rows = prepared.native.iterate(parameters.map(toBound));
    this.#next = this.#rows.next();
  }

  read(size: number): Awaitable<DriverResult> {
    const { signal } = this.#host;
    if (this.#state === 'abandoned') throw driverErrors.cursorCutShort();
    if (this.#state === 'closed') return { rows: [], rowCount: 0 };
    if (signal?.aborted) throw driverErrors.aborted(signal);
    const pause = this.#pacer.pause();
    if (pause) return pause.then(() => this.read(size));
    const rows: unknown[][] = [];
    try {
      for (; rows.length < size && !this.#next.done; this.#next = this.#rows.next()) rows.push(this.#next.value);
      return this.#prepared.result(this.#statement, rows);
    } catch (error) {
      this.abandon();
      throw this.#host.translate(error);
    }
  }

  close(): void {
    this.#end('closed');
  }

  /** Closes it from under its reader, who must not take that for the end of the rows. */
  abandon(): void {
    this.#end('abandoned');
  }

  #end(state: 'closed' | 'abandoned'): void {
    if (this.#state !== 'open') return;
    this.#state = state;
    this.#rows.return?.();
    this.#host.onClose();
  }
}
