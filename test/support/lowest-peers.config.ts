// Runs the tests of the integrations on the oldest release of each library that they support.
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

const lowest = ['express', 'fastify', 'hono', 'zod'].map((name) => ({
  find: new RegExp(`^${name}$`),
  replacement: `${name}-lowest`,
}));

export default defineConfig({
  root: fileURLToPath(new URL('../..', import.meta.url)),
  resolve: { alias: [...base.resolve.alias, ...lowest] },
  test: {
    ...base.test,
    include: ['test/services/{frameworks,middleware,zod}.test.ts'],
  },
});
