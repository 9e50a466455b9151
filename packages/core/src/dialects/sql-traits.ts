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

/** How a dialect writes comments. */
export interface CommentSyntax {
  /** One block comment may hold another. */
  readonly nests: boolean;
  /** White space, or whatever else may stand before a statement and is not a block comment. It must be sticky. */
  readonly skipped: RegExp;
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
export function endOfComment(sql: string, start: number, nests: boolean): number {
  const mark = nests ? /\/\*|\*\//g : /\*\//g;
  mark.lastIndex = start + 2;
  for (let depth = 1, found = mark.exec(sql); found; found = mark.exec(sql)) {
    depth += found[0] === '/*' ? 1 : -1;
    if (depth === 0) return mark.lastIndex;
  }
  return sql.length;
}

function withoutLeadingComments(sql: string, { nests, skipped }: CommentSyntax): string {
  for (let at = 0; ; ) {
    skipped.lastIndex = at;
    if (skipped.test(sql)) at = skipped.lastIndex;
    else if (sql.startsWith('/*', at)) at = endOfComment(sql, at, nests);
    else return sql.slice(at);
  }
}

/** Makes the `traitsOf` of a dialect. */
export function sqlClassifier(comments: CommentSyntax, patterns: SqlPatterns): (sql: string) => SqlTraits {
  // The channel and the connection ask about the same statement, one after the other.
  let last: { readonly sql: string; readonly traits: SqlTraits } | undefined;
  return (sql) => {
    if (last?.sql === sql) return last.traits;
    const text = withoutLeadingComments(sql, comments);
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
