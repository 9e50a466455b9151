import type { Codec } from '../compiler/codec.js';
import { type Bound, plainStatement } from '../compiler/compiled.js';
import type { Connection, DecimalWrite } from '../driver/driver.js';
import { ValidationError } from '../errors/index.js';
import { type Task, wait } from '../util/task.js';

const placesIn = (value: unknown): number => /\.(\d*[1-9])/.exec(String(value))?.[1].length ?? 0;

/**
 * Refuses a decimal that its column would round. A `t.numeric()` takes any number of places, but its column may have a
 * scale, as one does that was made when `t.numeric()` meant `numeric(18, 0)`. A server would then store 1.5 as 2.
 */
export class DecimalScales {
  readonly #known = new Map<string, number>();

  /** A column is looked up when it is first given a fraction, and again before a refusal, as it may have been widened. */
  *check(connection: Connection, codec: Codec, { compiled, parameters }: Bound, signal: AbortSignal | undefined): Task {
    for (const write of compiled.statement.decimals ?? []) {
      const key = `${write.table} ${write.column}`;
      const places = write.given(parameters).reduce<number>((most, value) => Math.max(most, placesIn(value)), 0);
      const query = places > (this.#known.get(key) ?? 0) && codec.columnTypeQuery?.(write);
      if (!query) continue;
      const { statement } = plainStatement(query.sql, 'read').compiled;
      const { rows } = yield* wait(connection.execute(statement, query.parameters, signal));
      const type = Buffer.from((rows[0]?.[1] ?? '') as string).toString();
      const scale = Number(/^(?:numeric|decimal)\(\d+,(-?\d+)\)/i.exec(type)?.[1] ?? Number.POSITIVE_INFINITY);
      this.#known.set(key, scale);
      if (places > scale) throw wouldRound(write, type);
    }
  }
}

function wouldRound({ table: quoted, column }: DecimalWrite, type: string): ValidationError {
  const table = quoted.replace(/["`]/g, '');
  return new ValidationError(
    `Invalid value for ${table}.${column}: its column is ${type}, which would round it. Round it first, or widen the column in a migration.`,
    { model: table, attribute: column },
  );
}
