import type { Dialect, SequenceOptions } from '@athanor/core/internal';

const NUMBERS = ['start', 'increment', 'min', 'max', 'cache'] as const;

/** A sequence's options with the server's own value for each that is not given. */
export function allNumbers(options: SequenceOptions, { name }: Dialect): SequenceOptions {
  const { type = 'bigint', cycle = false } = options;
  const increment = BigInt(options.increment ?? 1);
  // MariaDB keeps the last number at each end to itself.
  const limit = name === 'postgres' ? 2n ** { smallint: 15n, integer: 31n, bigint: 63n }[type] : 2n ** 63n - 1n;
  const min = BigInt(options.min ?? (increment < 0 ? -limit : 1));
  const max = BigInt(options.max ?? (increment < 0 ? -1 : limit - 1n));
  const start = BigInt(options.start ?? (increment < 0 ? max : min));
  const cache = BigInt(options.cache ?? (name === 'postgres' ? 1 : 1000));
  return { type: name === 'postgres' ? type : 'bigint', start, increment, min, max, cache, cycle };
}

/** The options that a declaration must state to get the sequence that the catalog describes. */
export function statedNumbers(stored: object, dialect: Dialect): SequenceOptions {
  const { type = 'bigint', cycle, ...numbers } = stored as SequenceOptions;
  const stated: Record<string, unknown> = { ...(type !== 'bigint' && { type }), ...(cycle && { cycle: true }) };
  // Each default follows from the numbers before it.
  for (const key of ['increment', 'min', 'max', 'start', 'cache'] as const) {
    const value = BigInt(numbers[key] as bigint);
    if (value !== allNumbers(stated, dialect)[key])
      stated[key] = Number.isSafeInteger(Number(value)) ? Number(value) : value;
  }
  return stated;
}

export function isSameSequence(a: SequenceOptions, b: SequenceOptions, dialect: Dialect): boolean {
  const [x, y] = [allNumbers(a, dialect), allNumbers(b, dialect)];
  return ([...NUMBERS, 'type', 'cycle'] as const).every((key) => x[key] === y[key]);
}
