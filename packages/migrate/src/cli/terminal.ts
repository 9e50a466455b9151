import { createInterface } from 'node:readline/promises';
import type { Readable, Writable } from 'node:stream';

/** Where the command runs. */
export interface Terminal {
  readonly cwd: string;
  readonly stdin: Readable & { readonly isTTY?: boolean };
  /** Results. */
  readonly stdout: Writable & { readonly isTTY?: boolean };
  /** Errors, warnings and notes. */
  readonly stderr: Writable;
  /** The process, if the command has it to itself and so may handle its signals. */
  readonly process?: Pick<NodeJS.Process, 'on' | 'exit'>;
}

export function say(stream: Writable, ...lines: string[]): void {
  stream.write(lines.map((line) => `${line}\n`).join(''));
}

/** Asks until the answer is yes or no. There is no default, since either may cost data. */
export async function confirm({ stdin, stdout }: Terminal, question: string): Promise<boolean> {
  const lines = createInterface({ input: stdin, output: stdout });
  const ended = new Promise<undefined>((resolve) => lines.once('close', () => resolve(undefined)));
  try {
    for (;;) {
      const answer = await Promise.race([lines.question(`${question} (y/n) `), ended]);
      if (answer === undefined) throw new Error('The question was not answered, so nothing was written.');
      if (/^\s*(y|yes|n|no)\s*$/i.test(answer)) return /y/i.test(answer);
    }
  } finally {
    lines.close();
  }
}
