import { expect, test } from 'vitest';
import { typeErrors } from '../support/types.js';

test('the types of values, embedded ones too, and of the methods that a column type brings', async () => {
  expect(await typeErrors('values.ts', 'embedded.ts')).toEqual([]);
});
