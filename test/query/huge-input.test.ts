import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

test('input far past a limit is refused in a process of 512 MB', async () => {
  const program = fileURLToPath(new URL('./huge-input.mjs', import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, ['--max-old-space-size=512', program]);
  const outcomes = Object.entries(JSON.parse(stdout));
  expect(outcomes.length).toBeGreaterThan(15);
  expect(outcomes.filter(([, outcome]) => outcome !== 'LimitError')).toEqual([]);
});
