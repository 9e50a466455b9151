/**
 * A test that ignores case, also in a database with the C locale, where only ASCII has any. There `fold` turns the
 * capitals that matter into small letters. The planner settles the CASE, so elsewhere the test still uses its index.
 *
 * @param letters The placeholders of those capitals and of their small forms, or none for text that is all ASCII.
 */
export function inAnyLocale(letters: readonly string[], test: (fold: (text: string) => string) => string): string {
  const plain = test((text) => text);
  if (letters.length === 0) return plain;
  const [capitals, small] = letters.map((marker) => `CAST(${marker} AS text)`);
  const folded = test((text) => `translate(${text}, ${capitals}, ${small})`);
  return `CASE WHEN lower(${capitals}) = ${small} THEN ${plain} ELSE ${folded} END`;
}
