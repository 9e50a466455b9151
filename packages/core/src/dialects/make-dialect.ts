import type { Codec } from '../compiler/codec.js';
import type { Capabilities, Dialect } from '../compiler/dialect.js';
import type { RowStatements } from '../compiler/row-statements.js';
import type { StatementCompiler } from '../compiler/statement-compiler.js';
import { DdlCompiler } from '../ddl/ddl-compiler.js';
import type { Environment } from '../nodes/nodes.js';
import { checkNameLength } from '../schema/names.js';

/** The pieces of a dialect. */
export interface DialectParts
  extends Pick<Dialect, 'name' | 'system' | 'traitsOf' | 'maskLiterals'>,
    Partial<Pick<Dialect, 'qualify' | 'placeholder'>> {
  readonly capabilities: Capabilities;
  readonly quoteCharacter: string;
  /** For a database that counts the characters of a name rather than its bytes. */
  readonly maxNameCharacters?: number;
  readonly codec: Codec;
  readonly Compiler: new (dialect: Dialect, environment: Environment) => StatementCompiler;
  readonly Ddl: new (dialect: Dialect) => DdlCompiler;
  readonly Rows: new (dialect: Dialect) => RowStatements;
}

/** Puts a dialect together. */
export function makeDialect(given: DialectParts): Dialect {
  const { quoteCharacter: mark, maxNameCharacters, Compiler, Ddl, Rows, ...parts } = given;
  const quote = (name: string): string => {
    checkNameLength(name, parts.capabilities.maxIdentifierBytes, maxNameCharacters);
    return mark + name.replaceAll(mark, mark + mark) + mark;
  };
  const dialect = {
    quote,
    qualify: (name: string, schema: string | undefined): string =>
      schema === undefined ? quote(name) : `${quote(schema)}.${quote(name)}`,
    placeholder: (): string => '?',
    compiler: (environment: Environment): StatementCompiler => new Compiler(dialect, environment),
    ...parts,
  } as { -readonly [K in keyof Dialect]: Dialect[K] };
  dialect.ddl = new Ddl(dialect);
  dialect.rows = new Rows(dialect);
  return Object.freeze(dialect);
}

/** Whether a dialect was made by this copy of the package. */
export function isOwnDialect(dialect: Dialect): boolean {
  return dialect.ddl instanceof DdlCompiler;
}
