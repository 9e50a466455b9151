import { setTimeout as sleep } from 'node:timers/promises';
import { type Executable, type Result, Sql, sql, text } from '@athanor/core';
import { splitScript } from '@athanor/core/internal';
import { isConcurrent } from '../diff/online.js';
import type { Editor } from '../edit/editor.js';
import { MysqlEditor } from '../edit/mysql.js';
import { PostgresEditor } from '../edit/postgres.js';
import { hazards, preflight } from '../edit/preflight.js';
import { reconcile } from '../edit/reconcile.js';
import { SqliteEditor } from '../edit/sqlite.js';
import { MigrationError, messageOf } from '../errors.js';
import { describeStep, type Step } from '../operations/operation.js';
import type { LoadedMigration } from './files.js';
import { makeMigration, type Performer } from './migration.js';
import { executeWith, type Sink } from './sink.js';
import { StrayWork } from './stray-work.js';

const EDITORS = { sqlite: SqliteEditor, postgres: PostgresEditor, mysql: MysqlEditor };

/** How long what a migration did not await may keep it waiting, apart from the time of its statements. */
const STRAY_WAIT_MS = 5000;

/** Puts a migration's calls in one line, so that they keep their order with or without `await`. */
class Performance implements Performer {
  readonly preview: boolean;
  readonly #sink: Sink;
  readonly #editor: Editor;
  readonly #onStep: (description: string) => void;
  readonly #stray = new StrayWork();
  #gathered: Step[] = [];
  /** Once this rejects, so does all that follows. */
  #last: Promise<unknown> = Promise.resolve();
  #isOver = false;

  constructor(sink: Sink, onStep: (description: string) => void) {
    this.preview = sink.preview;
    this.#sink = sink;
    this.#editor = new EDITORS[sink.channel.dialect.name](sink);
    this.#onStep = onStep;
  }

  gather(step: Step): void {
    this.#checkOpen();
    this.#gathered.push(step);
  }

  execute(given: unknown, parameters?: Readonly<Record<string, unknown>>): Promise<Result<unknown>> {
    this.#checkOpen();
    const steps = this.#gathered.splice(0);
    const sink = this.#sink;
    const send = async (): Promise<Result<unknown>> => {
      await this.#runSteps(steps, false);
      const statement = typeof given !== 'string' ? given : parameters ? text(given, parameters) : sql.raw(given);
      const run = () => executeWith(sink.channel, sink.send.bind(sink), statement as Executable);
      // A builder may send several statements, and raw SQL may be of a kind that no transaction allows.
      return statement instanceof Sql ? run() : sink.together(run);
    };
    const result = this.#stray.ignore(() => this.#last.then(send));
    this.#last = result;
    result.catch(() => undefined);
    return result;
  }

  script(text: string): Promise<void> {
    if (typeof text !== 'string') throw new MigrationError('script() takes SQL text in a string.');
    // All are put in line at once, so that a later call cannot come between them.
    const results = splitScript(text, this.#sink.channel.dialect.name).map((statement) => this.execute(statement));
    const done = Promise.all(results).then(() => undefined);
    done.catch(() => undefined);
    return done;
  }

  async perform(migration: LoadedMigration): Promise<void> {
    try {
      await this.#stray.watch(() => migration.run(makeMigration(this)));
      await this.#outlastStrays();
    } finally {
      await this.#drain();
      this.#isOver = true;
      this.#stray.stop();
    }
    await this.#last;
    await this.#runSteps(this.#gathered, true);
    this.#editor.checkComplete();
  }

  // A helper that was not awaited may be between two statements.
  async #drain(): Promise<void> {
    for (let seen: unknown; seen !== this.#last; await new Promise(setImmediate)) {
      seen = this.#last;
      await this.#last.catch(() => undefined);
    }
  }

  // It may also be waiting for a timer or for I/O, and what it wrote after the commit would be lost.
  async #outlastStrays(): Promise<void> {
    for (let waited = 0; ; ) {
      await this.#drain();
      const last = this.#last;
      await last;
      const { running } = this.#stray;
      if (running === undefined && last === this.#last) return;
      if (running === undefined) continue;
      if (waited >= STRAY_WAIT_MS) {
        throw new MigrationError(
          `It returned while ${running} that it started was still running, so later writes could be lost. ` +
            'Await all its work, and clear or close what it no longer needs.',
        );
      }
      const started = performance.now();
      await sleep(5);
      waited += performance.now() - started;
    }
  }

  #checkOpen(): void {
    if (this.#isOver) throw new MigrationError('The migration has ended. Await all its work inside up or down.');
  }

  async #runSteps(given: readonly Step[], isLast: boolean): Promise<void> {
    if (given.length === 0) return;
    const { channel } = this.#sink;
    // A script may be printed for a database that has yet to get the migrations before it.
    const steps = this.preview ? given : await reconcile(given, channel);
    if (this.preview) for (const hazard of hazards(steps, channel.dialect)) this.#sink.guard(hazard);
    else await preflight(steps, channel);
    const run = async (from: number, to: number): Promise<void> => {
      for (let at = from; at < to; at++) {
        const description = describeStep(steps[at]);
        await this.#editor.prepareFor(steps[at]);
        this.#onStep(description);
        await this.#editor.apply(steps[at], isLast ? steps.slice(at + 1) : undefined).catch((cause) => {
          if (cause instanceof MigrationError) throw cause;
          throw new MigrationError(`Cannot ${description}. ${messageOf(cause)}`, { cause });
        });
      }
      await this.#editor.finish();
    };
    const isAlone = (at: number): boolean => isConcurrent(steps[at]) && channel.dialect.name === 'postgres';
    for (let from = 0, to = 1; from < steps.length; from = to++) {
      while (!isAlone(from) && to < steps.length && !isAlone(to)) to++;
      await (isAlone(from) ? run(from, to) : this.#sink.together(() => run(from, to)));
    }
  }
}

/** Calls a migration's function, and sends what it asks for to `sink`. */
export function perform(migration: LoadedMigration, sink: Sink, onStep: (description: string) => void): Promise<void> {
  return new Performance(sink, onStep).perform(migration);
}
