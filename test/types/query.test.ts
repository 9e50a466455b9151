import { expect, test } from 'vitest';
import { typeErrors } from '../support/types.js';

test('results are inferred, and misuse of a query does not compile', async () => {
  expect(await typeErrors('query-builder.ts', 'query-session.ts', 'query-screens.ts')).toEqual([]);
});
