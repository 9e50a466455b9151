/** The limits that Athanor enforces. Each is far above real use, and input past one is refused at once. */
export const limits = Object.freeze({
  /** Levels of nested data in a constructor, `set`, `save` or `include`. */
  nesting: 64,
  /** Entities in the nested data of one constructor call, `set` or `save`. */
  nestedEntities: 100_000,
  /** Levels of arrays and objects in one JSON value. */
  jsonDepth: 100,
  /** Levels of one SQL expression. A flat `and` or `or` is one level, however long. */
  expressionDepth: 400,
  /** Operators, columns and values in one SQL expression or query. One that is used twice counts twice. */
  expressionSize: 4_000_000,
  /** Values that one query selects, sorts by or groups by, and items of one tuple. */
  columns: 4096,
  /** Values in one piece of `sql`, which is the most that any database takes. */
  parameters: 2_000_000,
  /** Characters in the text of a full-text search. */
  searchLength: 20_000,
  /** Bytes in a table, column or constraint name: what PostgreSQL keeps. */
  identifierBytes: 63,
  /** Characters of SQL text in one statement. */
  statementLength: 16_000_000,
  /** Rounds of one flush, which repeats while event handlers keep making changes. */
  flushRounds: 100,
});
