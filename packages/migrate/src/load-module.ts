import { readFile } from 'node:fs/promises';
import { MigrationError, messageOf } from './errors.js';

/** The text of a file that a person edits, in UTF-8 or marked UTF-16, with LF for each line ending. */
export async function readText(path: string): Promise<string> {
  const bytes = await readFile(path).catch((cause) => {
    throw new MigrationError(`Cannot read ${path}: ${messageOf(cause)}`, { cause });
  });
  const mark = bytes.subarray(0, 2).toString('hex');
  try {
    const units = mark === 'feff' ? Buffer.from(bytes).swap16() : bytes;
    const text = new TextDecoder(mark === 'fffe' || mark === 'feff' ? 'utf-16le' : 'utf-8', { fatal: true }).decode(
      units,
    );
    if (!text.includes('\0')) return text.replace(/\r\n?/g, '\n');
  } catch {
    // Reported below. To guess a code page could put wrong text in the database.
  }
  throw new MigrationError(`${path} is not UTF-8 text. Save it as UTF-8.`);
}

interface BabelScope {
  crawl?(): void;
}

/**
 * For decorators, jiti has Babel survey the whole file again after each class, which takes 20 seconds for 300 models.
 * This Babel plugin turns that off for a file with no decorator. Its visitor runs after the one that surveys.
 */
const crawlOnce = {
  pre({ code, scope }: { code: string; scope: BabelScope }): void {
    if (!/(?:^|[(,{;]|\bexport)\s*@[\w(]/m.test(code)) scope.crawl = () => {};
  },
  visitor: {
    Program({ scope }: { scope: BabelScope }): void {
      delete scope.crawl;
    },
  },
};

/** Runs TypeScript or JavaScript as the module at `path`. It is given the text, so that what runs is what was checked. */
export async function loadModule(path: string, text: string): Promise<Record<string, unknown>> {
  const { createJiti } = await import('jiti');
  try {
    const options = { fsCache: false, interopDefault: false, transformOptions: { babel: { plugins: [crawlOnce] } } };
    let jiti: ReturnType<typeof createJiti>;
    try {
      jiti = createJiti(path, { ...options, tsconfigPaths: true });
    } catch {
      // A production install lacks the package that a tsconfig extends. An import that needed its paths says so itself.
      jiti = createJiti(path, options);
    }
    const exports = await jiti.evalModule(text, { filename: path, async: true, forceTranspile: true });
    return (exports ?? {}) as Record<string, unknown>;
  } catch (error) {
    const reason = messageOf(error).split('\nRequire stack')[0].replace(/\s+/g, ' ').trim();
    throw new MigrationError(`Cannot load ${path}: ${reason}`, { cause: error });
  }
}
