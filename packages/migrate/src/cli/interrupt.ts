import type { Config } from '../config.js';
import { say, type Terminal } from './terminal.js';

/** How long a migration has to stop and to record what it left. */
const STOP_MS = 10_000;
const INTERRUPTED = 130;

/**
 * Gives a signal that Ctrl-C aborts. If the process just ended, the server would go on with its statement, and keep
 * the table from everyone. A second Ctrl-C, or a migration that does not stop, closes the connections and ends it.
 */
export function interruptSignal({ process, stderr }: Terminal, db: Config['db']): AbortSignal | undefined {
  // A statement of SQLite would keep a handler from running, and it ends with the process.
  if (!process || db.driver.dialect.name === 'sqlite') return undefined;
  const controller = new AbortController();
  const leave = (): void => void db.driver.close().finally(() => process.exit(INTERRUPTED));
  const stop = (): void => {
    if (controller.signal.aborted) {
      leave();
      return;
    }
    say(stderr, 'Stopping the migration...');
    controller.abort();
    setTimeout(leave, STOP_MS).unref();
  };
  for (const name of ['SIGINT', 'SIGTERM'] as const) process.on(name, stop);
  return controller.signal;
}
