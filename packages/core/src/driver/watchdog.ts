import { ConnectionError, StatementTimeoutError } from '../errors/index.js';
import { driverErrors } from './failures.js';
import { startTimer, succeedsWithin } from './options.js';
import type { Wire } from './wire.js';

const CANCEL_AGAIN_MS = 250;
const GIVE_UP_MS = 3000;
/** How long a step of transaction control may still take once its signal is aborted. */
const GRACE_MS = 1000;

/**
 * A signal that follows `signal` after a pause, for as long as `work` runs. A COMMIT that is about to answer is better
 * heard out than made unknown, and the ROLLBACK after an abort has to run at all.
 */
export function afterGrace(signal: AbortSignal | undefined, work: Promise<unknown>): AbortSignal | undefined {
  if (!signal) return undefined;
  const late = new AbortController();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const start = (): void => {
    timer = setTimeout(() => late.abort(signal.reason), GRACE_MS);
  };
  const stop = (): void => {
    clearTimeout(timer);
    signal.removeEventListener('abort', start);
  };
  if (signal.aborted) start();
  else signal.addEventListener('abort', start);
  work.then(stop, stop);
  return late.signal;
}

/**
 * Stops `work` on the server, or cuts the connection if the server does not react. Settles only once no request to
 * cancel is under way, since a late one would hit the next statement.
 */
export async function stopWork(wire: Wire, work: Promise<unknown>): Promise<void> {
  const settled = work.catch(() => {});
  const cancelUntilSettled = async () => {
    // A request that overtakes the statement does nothing, so it is repeated.
    do await wire.cancel().catch(() => {});
    while (!(await succeedsWithin(CANCEL_AGAIN_MS, settled)));
  };
  if (!(await succeedsWithin(GIVE_UP_MS, cancelUntilSettled()))) {
    wire.destroy(new Error('the server did not answer a request to stop a statement'));
  }
  await settled;
}

/**
 * Runs `work` under a time limit and a signal. The limit is kept here rather than in a session setting, so that it
 * holds behind a pooler, on a borrowed connection, and when the network goes silent.
 *
 * @param keepsResult Work that finishes before it can be stopped has had its effect, and must be reported as done.
 */
export async function watch<T>(
  wire: Wire,
  work: Promise<T>,
  timeoutMs: number,
  signal: AbortSignal | undefined,
  keepsResult: boolean,
): Promise<T> {
  let stopping: Promise<void> | undefined;
  const stop = () => {
    stopping ??= stopWork(wire, work);
  };
  const timer = startTimer(timeoutMs, stop);
  if (signal?.aborted) stop();
  else signal?.addEventListener('abort', stop);
  const [outcome] = await Promise.allSettled([work]);
  clearTimeout(timer);
  signal?.removeEventListener('abort', stop);
  if (stopping) await stopping;

  if (outcome.status === 'fulfilled' && (keepsResult || !stopping)) return outcome.value;
  const error: unknown = outcome.status === 'rejected' ? outcome.reason : undefined;
  if (!stopping || (error && !(error instanceof StatementTimeoutError || error instanceof ConnectionError)))
    throw error;
  if (signal?.aborted && !wire.lost) throw driverErrors.aborted(signal);
  const why = signal?.aborted
    ? 'The statement was aborted by its AbortSignal.'
    : `The statement ran for more than ${timeoutMs} ms. Make it faster, or raise statementTimeoutMs.`;
  const doubt = ' The server did not confirm the stop, so a write outside a transaction may or may not be stored.';
  // With a `ConnectionError` as its cause, it tells a server that has gone silent from a slow statement.
  const cause = error instanceof ConnectionError ? error : (error as Error | undefined)?.cause;
  throw new StatementTimeoutError(wire.lost ? why + doubt : why, { cause });
}
