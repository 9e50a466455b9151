import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createTestDatabase, databases } from '../support/databases.js';
import { ROOT } from '../support/processes.js';

const PROGRAM = fileURLToPath(new URL('./round-trip.ts', import.meta.url));

describe.each(databases)('without code generation on %s', (name) => {
  test('entities are stored, loaded in every way, and changed', async () => {
    const database = await createTestDatabase(name);
    onTestFinished(() => database.drop());
    const flags = ['--disallow-code-generation-from-strings', '--import', 'tsx'];
    const { stdout } = await promisify(execFile)(process.execPath, [...flags, PROGRAM, database.url], { cwd: ROOT });
    const shelf = { id: 1, meta: { tags: ['a', 'b'] }, madeAt: '1970-01-01T00:00:01.000Z' };
    const graph = { ...shelf, books: [{ id: 1, shelfId: 1, copies: '9007199254740993' }] };
    expect(JSON.parse(stdout)).toEqual({ canGenerate: false, selectin: graph, joined: graph, lazy: graph });
  });
});
