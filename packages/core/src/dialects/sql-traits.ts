/** What a statement of raw SQL does beside its result, as far as its text shows. */
export interface SqlTraits {
  /**
   * What it does to an open transaction. `'mayCommit'` runs code that the text does not show, as CALL does.
   * `'refuses'` cannot have its effect in one, though the database would not say so.
   */
  readonly transaction: 'joins' | 'commits' | 'mayCommit' | 'refuses';
  /** Whether it should have no transaction around it: `'always'`, or `'ifLone'` when it is the only work. */
  readonly runsAlone: 'no' | 'ifLone' | 'always';
  /** It leaves work in the transaction, which a later commit would store. */
  readonly writes: boolean;
  /** Whether it leaves state on the connection, such as a setting, a lock or a temporary table. */
  readonly setsState: 'no' | 'maybe' | 'yes';
}

/** The patterns that class a dialect's SQL. Each is tried on the text after its leading comments, in any case. */
export interface SqlPatterns {
  readonly commits: RegExp;
  readonly mayCommit?: RegExp;
  readonly refuses?: RegExp;
  /** The database itself refuses these in a transaction. */
  readonly runsAlone: RegExp;
  /** These can do more outside a transaction, and lose nothing by it. */
  readonly prefersAlone?: RegExp;
  readonly setsState: RegExp;
  readonly maySetState?: RegExp;
}

/** How a dialect writes comments, names and strings. */
export interface SqlSyntax {
  /** One block comment may hold another. */
  readonly nests: boolean;
  /** White space, or whatever else may stand before a statement and is not a block comment. It must be sticky. */
  readonly skipped: RegExp;
  /** The patterns of a comment to the end of the line, of a quoted name, and of a string that may be cut short. */
  readonly lineComment: string;
  readonly quotedName: string;
  readonly string: string;
}

const READS =
  /^(?:begin|start|describe|do\s+sleep|explain|select|set|show|values|table|savepoint|release)\b|^(?:create|drop)\s+(?:or\s+replace\s+)?temporary\b/i;

/** Functions that a statement often calls on their own, and that set nothing. */
const PLAIN_FUNCTIONS =
  'count|sum|min|max|avg|coalesce|cast|exists|concat|now|version|database|last_insert_id|connection_id|current_\\w+|nextval|generate_series|unnest|json\\w*|pg_(?!(?:try_)?advisory_lock)\\w+|sleep|set_config';

/** Matches `SELECT f(...)` and `SELECT * FROM f(...)`, which is how a stored function is called for its effect. */
export const CALLS_FUNCTION = `^select\\s+(?:\\*\\s+from\\s+)?(?!(?:${PLAIN_FUNCTIONS})\\s*\\()[\\w."\`]+\\(`;

/** Joins alternatives into one pattern that ignores case. */
export function anyOf(...alternatives: string[]): RegExp {
  return new RegExp(alternatives.join('|'), 'is');
}

/** The index after the block comment that opens at `start`. */
function endOfComment(sql: string, start: number, nests: boolean): number {
  const mark = nests ? /\/\*|\*\//g : /\*\//g;
  mark.lastIndex = start + 2;
  for (let depth = 1, found = mark.exec(sql); found; found = mark.exec(sql)) {
    depth += found[0] === '/*' ? 1 : -1;
    if (depth === 0) return mark.lastIndex;
  }
  return sql.length;
}

function withoutLeadingComments(sql: string, { nests, skipped }: SqlSyntax): string {
  for (let at = 0; ; ) {
    skipped.lastIndex = at;
    if (skipped.test(sql)) at = skipped.lastIndex;
    else if (sql.startsWith('/*', at)) at = endOfComment(sql, at, nests);
    else return sql.slice(at);
  }
}

function masker({ nests, lineComment, quotedName, string }: SqlSyntax): (sql: string) => string {
  const word = String.raw`[a-z_\x80-\uffff][\w$\x80-\uffff]*|\$\d+`;
  const number = String.raw`\.?\d(?:e[+-]\d|[\w.])*`;
  const token = new RegExp(
    `(?<comment>/\\*|${lineComment})|(?<literal>${string}|${number})|${quotedName}|${word}`,
    'gi',
  );
  return (sql) => {
    let text = '';
    let copied = 0;
    token.lastIndex = 0;
    for (let found = token.exec(sql); found; found = token.exec(sql)) {
      const { comment, literal } = found.groups as Record<string, string | undefined>;
      if (comment === undefined && literal === undefined) continue;
      if (comment === '/*') token.lastIndex = endOfComment(sql, found.index, nests);
      text += sql.slice(copied, found.index) + (literal === undefined ? '' : '?');
      copied = token.lastIndex;
    }
    return text + sql.slice(copied);
  };
}

/** The parts of a dialect that read SQL text. */
export interface SqlReader {
  /** What raw SQL does to the transaction and the connection that it runs on. */
  traitsOf(sql: string): SqlTraits;
  /** The text without its comments, and with `?` for each string and number, so that a trace may show it. */
  maskLiterals(sql: string): string;
}

export function sqlReader(syntax: SqlSyntax, patterns: SqlPatterns): SqlReader {
  return { traitsOf: classifier(syntax, patterns), maskLiterals: masker(syntax) };
}

function classifier(syntax: SqlSyntax, patterns: SqlPatterns): (sql: string) => SqlTraits {
  // The channel and the connection ask about the same statement, one after the other.
  let last: { readonly sql: string; readonly traits: SqlTraits } | undefined;
  return (sql) => {
    if (last?.sql === sql) return last.traits;
    const text = withoutLeadingComments(sql, syntax);
    const is = (name: keyof SqlPatterns): boolean => patterns[name]?.test(text) ?? false;
    const transaction = (['refuses', 'mayCommit', 'commits'] as const).find(is) ?? 'joins';
    const traits: SqlTraits = {
      transaction,
      runsAlone:
        transaction === 'refuses' || is('runsAlone')
          ? 'always'
          : transaction === 'commits' || is('prefersAlone')
            ? 'ifLone'
            : 'no',
      writes: transaction === 'mayCommit' || (transaction === 'joins' && !READS.test(text)),
      setsState: is('setsState') ? 'yes' : is('maySetState') ? 'maybe' : 'no',
    };
    last = { sql, traits };
    return traits;
  };
}
