import type { Dialect } from '@athanor/core';
import type { Operation, Step } from '../operations/operation.js';
import { comment, printCall, printValue } from '../source.js';
import { FORMAT } from './files.js';

export type Language = 'ts' | 'mts' | 'js' | 'mjs';

function printStep({ kind, args }: Step, remark: string | undefined): string {
  return `${remark ? `  ${comment(remark)}\n` : ''}  ${printCall(`m.${kind}`, args, '  ')};\n`;
}

/** What a file exports besides its format, dialect and functions. */
export interface FileSettings {
  readonly transaction?: false | undefined;
  readonly replaces?: readonly string[] | undefined;
  readonly declared?: Readonly<Record<string, string>> | undefined;
}

/** The text of a migration file. It imports nothing when it runs, so no later change to the models can alter it. */
export function printMigration(
  operations: readonly Operation[],
  dialect: Dialect,
  language: Language,
  settings: FileSettings = {},
): string {
  const isTyped = language.endsWith('ts');
  const print = (name: string, body: readonly string[]): string =>
    isTyped
      ? `export async function ${name}(m: Migration): Promise<void> {\n${body.join('')}}\n`
      : `/** @param {import('@athanor/migrate').Migration} m */\nexport async function ${name}(m) {\n${body.join('')}}\n`;
  const up = operations.map((one) => printStep(one, one.destructive ? 'This can lose data.' : undefined));
  const down = operations
    .toReversed()
    .flatMap(({ kind, destructive, undo }) =>
      undo.map((step) =>
        printStep(
          step,
          destructive && kind.startsWith('drop') ? 'What was dropped comes back without its data.' : undefined,
        ),
      ),
    );
  const exported = Object.entries({ format: FORMAT, dialect: dialect.name, ...settings })
    .filter(([, value]) => value !== undefined && !(value instanceof Object && Object.keys(value).length === 0))
    .map(([name, value]) => `export const ${name} = ${printValue(value, '', name.length + 16)};\n`);
  return [
    ...(isTyped ? ["import type { Migration } from '@athanor/migrate';\n"] : []),
    exported.join(''),
    print('up', up.length > 0 ? up : ["  // await m.execute('UPDATE ...');\n"]),
    print('down', down),
  ].join('\n');
}
