import { expect, test } from 'vitest';
import { typeErrors } from '../support/types.js';

test('the types of parents of several kinds, of relationships through others and of ordered collections', async () => {
  expect(await typeErrors('relationships.ts')).toEqual([]);
});
