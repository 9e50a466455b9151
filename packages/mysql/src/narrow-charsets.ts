import type { Parameter } from '@athanor/core';
import type { ClientError } from './client.js';

/** The server's latin1 is Windows-1252. */
const BEYOND_LATIN1 = /[^\0-\x7f\xa0-\xff€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]/;
const BEYOND_UTF8MB3 = /[\u{10000}-\u{10ffff}]/u;
const BEYOND_ASCII = /[^\0-\x7f]/;

/**
 * The server refuses to compare a latin1 or utf8mb3 column with text that it could not hold, such as an emoji. With a
 * collation stated on that text it converts the column instead, and finds no match. For such an error this gives the
 * collation to state for a parameter, if it needs one.
 */
export function collationsFor(
  { errno, message }: ClientError,
  parameters: readonly Parameter[],
): ((value: Parameter) => string | undefined) | undefined {
  const narrow = /\b(?!utf8mb4)([a-z]+\d*(?:mb3)?)_\w*(ci|cs|bin)\b/.exec(message);
  if (!narrow || ![1267, 1270, 3988].includes(errno ?? 0)) return undefined;
  const [, charset, kind] = narrow;
  const beyond = charset === 'latin1' ? BEYOND_LATIN1 : /^utf8|^ucs2/.test(charset) ? BEYOND_UTF8MB3 : BEYOND_ASCII;
  const collation = kind === 'ci' ? 'utf8mb4_unicode_520_ci' : 'utf8mb4_bin';
  const collationOf = (value: Parameter) => (typeof value === 'string' && beyond.test(value) ? collation : undefined);
  return parameters.some(collationOf) ? collationOf : undefined;
}
