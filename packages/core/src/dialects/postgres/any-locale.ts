type Rewrite = (text: string) => string;

const same: Rewrite = (text) => text;

/** Dashes, quotes and the like, which the C locale takes for letters. */
const PUNCTUATION = String.raw`[\u00a0-\u00bf\u2000-\u206f\u3000-\u3003]`;

/**
 * A test that ignores case, also in a database with the C locale, where only ASCII has any. There `fold` turns the
 * capitals that matter into small letters, and `split` turns punctuation into spaces. The planner settles the CASE, so
 * elsewhere the test still uses its index.
 *
 * @param letters The placeholders of those capitals and of their small forms, or none for text that is all ASCII.
 */
export function inAnyLocale(letters: readonly string[], test: (fold: Rewrite, split: Rewrite) => string): string {
  const plain = test(same, same);
  if (letters.length === 0) return plain;
  const [capitals, small] = letters.map((marker) => `CAST(${marker} AS text)`);
  const rewritten = test(
    (text) => `translate(${text}, ${capitals}, ${small})`,
    (text) => `regexp_replace(${text}, '${PUNCTUATION}', ' ', 'g')`,
  );
  return `CASE WHEN lower(${capitals}) = ${small} THEN ${plain} ELSE ${rewritten} END`;
}
