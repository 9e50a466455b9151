import type { DriverResult, Parameter, Statement } from '@athanor/core';
import { NONE } from '@athanor/core/internal';
import type { Field, Protocol } from './client.js';
import { isServerError } from './errors.js';
import { PARSERS, type Parser, toWire } from './values.js';

/** What a request does on the server. Each part is optional, and they run in this order. */
export interface Plan {
  /** Statements without results that share the round trip, such as BEGIN. */
  readonly before: readonly string[];
  readonly statement: Statement;
  /** The prepared statement's name, or `''` for the unnamed one. */
  readonly name: string;
  readonly parse: boolean;
  /** Absent when `portal` is bound already. */
  readonly parameters: readonly Parameter[] | undefined;
  readonly portal: string;
  /** The most rows to fetch: 0 for all, or `undefined` to bind the portal without running it. */
  readonly limit: number | undefined;
}

/** What a request needs of its connection. */
export interface RequestHost {
  /** Called just before the request's own messages are written. */
  submitting(protocol: Protocol): void;
  /** The server is not going to answer. */
  broken(error: unknown): void;
}

const COPY_FIELDS: readonly Field[] = [{ name: 'line', dataTypeID: 25 }];

const ignore = (): void => {};

/**
 * One round trip in the extended protocol, in the form that pg accepts as a custom query. It decodes rows in place
 * with Athanor's parsers, so pg's global and per-client parsers play no part.
 */
export class Request {
  readonly plan: Plan;
  /** Tracers that patch pg name their span by this. */
  readonly text: string;
  /** They wrap this to end the span, and so does pg to stop the timer of a `query_timeout`. */
  callback: (error: unknown) => void = ignore;
  /** The types of a named statement's parameters, when it is parsed. */
  parameterTypes: readonly number[] = NONE;
  /** The warning that a commit did not wait for its synchronous standby. */
  unconfirmed: unknown;
  submitted = false;
  error: unknown;
  /** The server's word for what it did, such as `UPDATE 3`. */
  tag = '';
  readonly #host: RequestHost;
  readonly #rows: unknown[][] = [];
  #fields: readonly Field[] = NONE;
  #parsers: readonly (Parser | undefined)[] = NONE;
  #skipping: number;
  #isBinaryCopy = false;

  constructor(plan: Plan, host: RequestHost) {
    this.plan = plan;
    this.text = plan.statement.sql;
    this.#host = host;
    this.#skipping = plan.before.length;
  }

  submit(protocol: Protocol): void {
    const { before, statement, name, parse, parameters, portal, limit } = this.plan;
    this.submitted = true;
    protocol.stream.cork();
    try {
      this.#host.submitting(protocol);
      for (const text of before) {
        protocol.parse({ name: '', text });
        protocol.bind({ statement: '', portal: '', values: NONE, valueMapper: toWire });
        protocol.execute({ portal: '', rows: 0 });
      }
      if (parse) protocol.parse({ name, text: statement.sql });
      if (parse && name !== '') protocol.describe({ type: 'S', name });
      if (parameters) protocol.bind({ statement: name, portal, values: parameters, valueMapper: toWire });
      if (limit !== undefined) {
        protocol.describe({ type: 'P', name: portal });
        protocol.execute({ portal, rows: limit });
      }
      protocol.sync();
    } catch (error) {
      this.#host.broken(error);
    } finally {
      protocol.stream.uncork();
    }
  }

  result(): DriverResult {
    const { tag } = this;
    const count = this.plan.limit === 0 ? Number(tag.slice(tag.lastIndexOf(' ') + 1)) : 0;
    return {
      rows: this.#rows,
      columns: this.plan.statement.named ? this.#fields.map((field) => field.name) : undefined,
      rowCount: count || this.#rows.length,
      insertId: undefined,
    };
  }

  handleRowDescription({ fields }: { fields: readonly Field[] }): void {
    const parsers = PARSERS[this.plan.statement.mode];
    this.#fields = fields;
    this.#parsers = fields.map((field) => parsers.get(field.dataTypeID));
  }

  handleDataRow({ fields: row }: { fields: unknown[] }): void {
    if (this.#skipping > 0) return;
    const parsers = this.#parsers;
    try {
      for (let i = 0; i < parsers.length; i++) {
        const parser = parsers[i];
        if (parser !== undefined && row[i] !== null) row[i] = parser(row[i] as string);
      }
    } catch (error) {
      // Thrown from here, it would be an uncaught exception in the socket's handler.
      this.#host.broken(error);
    }
    this.#rows.push(row);
  }

  handleCommandComplete({ text }: { text: string }): void {
    if (this.#skipping > 0) this.#skipping--;
    else this.tag = text;
  }

  /** The request is settled later, when the server says what became of the transaction. */
  handleError(error: unknown): void {
    this.error ??= error;
    if (!isServerError(error)) this.#host.broken(error);
  }

  handleCopyInResponse(protocol: Protocol): void {
    protocol.sendCopyFail('COPY FROM STDIN is not supported. Use bulkInsert');
    // The server ignored the Sync that came during the copy.
    protocol.sync();
  }

  /** COPY TO STDOUT sends a message for each row, which becomes a row of one column, `line`. */
  handleCopyData({ chunk }: { chunk: Buffer }): void {
    this.#isBinaryCopy ||= this.#rows.length === 0 && chunk.toString('latin1', 0, 8) === 'PGCOPY\n\xff';
    this.#fields = COPY_FIELDS;
    this.#rows.push([this.#isBinaryCopy ? Buffer.from(chunk) : chunk.toString().replace(/\n$/, '')]);
  }

  // pg calls these too. They carry nothing that is needed.
  handleEmptyQuery(): void {}
  handlePortalSuspended(): void {}
  handleReadyForQuery(): void {}
}
