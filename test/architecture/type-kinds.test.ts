import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const packages = fileURLToPath(new URL('../../packages/', import.meta.url));

/** Where code may ask for a type's kind, besides the types themselves. The manual's page on the architecture says why. */
const ALLOWED = [
  /^core\/src\/(types|dialects|compiler)\//,
  /^core\/src\/(expressions\/|query\/(cte|write-plans)\.ts)/,
  /^migrate\//,
  /^orm\/src\/zod\/columns\.ts/,
];

const asksForKind = (text) => /[tT]ype[?!]?\.kind\b|\bkind\b[^{}]*\}(: DataType| = [\w.]*[tT]ype\b)/.test(text);

test('only the types, the dialects and a few stated places ask for the kind of a type', () => {
  expect(['column.type.kind', 'const { kind } = a.type;', 'member.kind'].map(asksForKind)).toEqual([true, true, false]);
  const files = readdirSync(packages)
    .flatMap((name) => readdirSync(`${packages}${name}/src`, { recursive: true }).map((path) => `${name}/src/${path}`))
    .filter((file) => file.endsWith('.ts') && !ALLOWED.some((place) => place.test(file)));
  expect(files.length).toBeGreaterThan(100);
  expect(files.filter((file) => asksForKind(readFileSync(packages + file, 'utf8')))).toEqual([]);
});
