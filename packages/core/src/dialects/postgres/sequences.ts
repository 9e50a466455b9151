/**
 * A subquery that moves the sequence of a generated key up to the highest of `keys`, so that a key generated later does
 * not clash with a row that brought its own. It gives a count. It passes over a sequence that is ahead already, that
 * does not count by 1, or that the role may not set.
 */
export function advanceSequence(
  table: string,
  column: string,
  keys: readonly string[],
  literal: (text: string) => string,
): string {
  const maySet = "has_sequence_privilege(seqrelid, 'UPDATE') AND has_sequence_privilege(seqrelid, 'SELECT, USAGE')";
  // A sequence that was never used, or was restarted, shows where it stands only by giving a value.
  const isBehind = 'coalesce(pg_sequence_last_value(seqrelid), nextval(seqrelid)) < highest';
  const sequence = `(SELECT CAST(pg_get_serial_sequence(${literal(table)}, ${literal(column)}) AS regclass))`;
  return (
    `(SELECT count(CASE WHEN ${maySet} THEN CASE WHEN ${isBehind} THEN setval(seqrelid, highest) END END) ` +
    `FROM pg_catalog.pg_sequence, greatest(${keys.map((key) => `CAST(${key} AS bigint)`).join(', ')}) AS highest ` +
    `WHERE seqrelid = ${sequence} AND seqincrement = 1 AND highest >= seqstart AND highest < seqmax)`
  );
}
