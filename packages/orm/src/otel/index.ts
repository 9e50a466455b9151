import { AthanorError, type FailureEvent, type QueryEvent } from '@athanor/core';
import { type Attributes, type Span, SpanKind, SpanStatusCode, type TracerProvider, trace } from '@opentelemetry/api';
import type { Database } from '../database/database.js';
import { sanitize, summaryOf } from './statement-text.js';

/** The options of `instrument`. */
export interface InstrumentOptions {
  /** Where the spans go. The default is the global provider. */
  readonly tracerProvider?: TracerProvider | undefined;
  /** Records each statement's parameters. Those of hidden columns read `[hidden]`. */
  readonly parameters?: boolean | undefined;
}

const MAX_PARAMETERS = 100;
const MAX_VALUE = 200;

function parameterAttributes(parameters: readonly unknown[]): Attributes {
  const entries = parameters.slice(0, MAX_PARAMETERS).map((value, at) => {
    const text = value instanceof Uint8Array ? `<${value.length} bytes>` : String(value).slice(0, MAX_VALUE);
    return [`db.query.parameter.${at}`, text];
  });
  return Object.fromEntries(entries);
}

/** The code that the database gave. A cause may also be a socket's error or the reason of an abort, with codes of their own. */
function statusCodeOf(error: unknown): string | undefined {
  if (error instanceof AthanorError) return statusCodeOf(error.cause);
  const { code, errno, sqlState, severity } = Object(error) as Record<string, unknown>;
  if (typeof errno === 'number' && errno > 0 && sqlState !== undefined) return String(errno);
  return typeof code === 'string' && (severity !== undefined || code.startsWith('SQLITE_')) ? code : undefined;
}

const CONTROL_SQL: Record<FailureEvent['action'], string> = {
  connect: 'CONNECT',
  begin: 'BEGIN',
  commit: 'COMMIT',
  rollback: 'ROLLBACK',
  savepoint: 'SAVEPOINT',
  release: 'RELEASE SAVEPOINT',
  rollbackTo: 'ROLLBACK TO SAVEPOINT',
};

// A message may quote values, so a span gets only the error's class and the database's code.
function markFailed(span: Span, error: unknown): void {
  const code = statusCodeOf(error);
  if (code !== undefined) span.setAttribute('db.response.status_code', code);
  span.setAttribute('error.type', error instanceof Error ? error.name : '_OTHER');
  span.setStatus({ code: SpanStatusCode.ERROR });
}

/**
 * Traces the statements, flushes and transactions of a database. It gives the function that stops this.
 *
 * @example
 * instrument(db);
 */
export function instrument(db: Database, { tracerProvider, parameters }: InstrumentOptions = {}): () => void {
  const tracer = (tracerProvider ?? trace).getTracer('@athanor/orm');
  // These are read each time: MariaDB is told from MySQL only once connected, and a failover changes the host.
  const common = (): Attributes => ({
    'db.system.name': db.dialect.system,
    'db.namespace': db.driver.target.database,
    'server.address': db.driver.target.host,
    'server.port': db.driver.target.port,
  });

  // A statement is reported when it is over, so its span is dated back.
  function record(
    { sql, durationMs }: Pick<QueryEvent, 'sql' | 'durationMs'>,
    more?: Attributes,
    error?: unknown,
  ): void {
    const end = performance.now();
    const text = sanitize(sql, db.dialect);
    const summary = summaryOf(text);
    const span = tracer.startSpan(summary ?? db.dialect.system, {
      kind: SpanKind.CLIENT,
      startTime: end - durationMs,
      attributes: { ...common(), 'db.query.text': text, 'db.query.summary': summary, ...more },
    });
    if (error !== undefined) markFailed(span, error);
    span.end(end);
  }

  const removers = [
    db.on('query', (event) => {
      const more = { 'athanor.row_count': event.rowCount, ...(parameters && parameterAttributes(event.parameters)) };
      record(event, more, event.error);
    }),
    db.on('transaction', (event) => record(event)),
    db.on('failure', ({ action, durationMs, error }) => {
      record(
        { sql: CONTROL_SQL[action], durationMs },
        action === 'connect' ? { 'db.query.text': undefined } : {},
        error,
      );
    }),
    db.observe({
      around: (kind, work) =>
        tracer.startActiveSpan(kind, async (span) => {
          try {
            return await work();
          } catch (error) {
            markFailed(span, error);
            throw error;
          } finally {
            span.setAttributes(common()).end();
          }
        }),
    }),
  ];
  return () => {
    for (const remove of removers) remove();
  };
}
