import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript-5.9';
import { describe, expect, test } from 'vitest';

const root = fileURLToPath(new URL('../../', import.meta.url));
const read = (path) => readFileSync(root + path, 'utf8');

/** The modules that a file loads. Only `import type` and `export type` vanish when it is compiled. */
function importsOf(text) {
  return ts
    .createSourceFile('file.ts', text, ts.ScriptTarget.Latest)
    .statements.filter((each) => each.moduleSpecifier && !each.isTypeOnly && !each.importClause?.isTypeOnly)
    .map((each) => each.moduleSpecifier.text);
}

function resolve(file, specifier) {
  if (specifier.startsWith('.')) return posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.ts');
  const [, name, entry = ''] = /^@athanor\/(\w+)(\/.*)?$/.exec(specifier) ?? [];
  return name ? `packages/${name}/src${entry}/index.ts` : [];
}

const packages = readdirSync(`${root}packages`);

/** For each source file, the source files that it loads at run time. */
const graph = new Map(
  packages
    .flatMap((name) =>
      readdirSync(`${root}packages/${name}/src`, { recursive: true }).map((path) => `packages/${name}/src/${path}`),
    )
    .filter((file) => file.endsWith('.ts'))
    .map((file) => [file, importsOf(read(file)).flatMap((specifier) => resolve(file, specifier))]),
);

function cyclesIn(edges) {
  const cycles = [];
  const done = new Set();
  const walk = (file, path) => {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(' -> '));
    else if (!done.has(file)) {
      for (const next of edges.get(file) ?? []) walk(next, [...path, file]);
      done.add(file);
    }
  };
  for (const file of edges.keys()) walk(file, []);
  return cycles;
}

/** The folders of a package, each with its row in that package's table in the manual. */
function layersOf(name) {
  const lines = read('docs/architecture.md').split('\n');
  const rows = lines.slice(lines.findIndex((line) => line.startsWith(`| In \`packages/${name}/src\``)) + 2);
  return new Map(
    rows
      .slice(0, rows.indexOf(''))
      .flatMap((row, rank) => [...row.split('|')[1].matchAll(/`([\w-]+)`/g)].map(([, folder]) => [folder, rank])),
  );
}

const folderOf = (file) => /^packages\/[\w-]+\/src\/([\w-]+)\//.exec(file)?.[1];
const packageOf = (file) => file.split('/')[1];

test('the check finds a cycle, and knows which imports run', () => {
  expect(cyclesIn(new Map(Object.entries({ a: ['b'], b: ['c'], c: ['b'] })))).toEqual(['b -> c -> b']);
  expect(importsOf("import type { A } from 'a'; import { type B } from 'b'; export * from 'c'")).toEqual(['b', 'c']);
});

test('no import cycle exists at run time, in any package', () => {
  expect(graph.size).toBeGreaterThan(200);
  expect(cyclesIn(graph)).toEqual([]);
});

test('only migrate builds on the orm, and core builds on nothing', () => {
  const uses = [...graph].flatMap(([file, imports]) => imports.map((each) => [packageOf(file), packageOf(each), file]));
  const isUpward = ([from, to]) =>
    from !== to && (from === 'core' || to === 'migrate' || (to === 'orm' && from !== 'migrate'));
  expect(uses.filter(isUpward)).toEqual([]);
});

describe.each(['core', 'orm'])('the layers of %s', (name) => {
  const layers = layersOf(name);
  const files = [...graph].filter(([file]) => packageOf(file) === name && folderOf(file));
  // A folder with an entry point of its own, such as express, stands on top of all the layers.
  const { exports } = JSON.parse(read(`packages/${name}/package.json`));
  const rankOf = (file) => layers.get(folderOf(file)) ?? (`./${folderOf(file)}` in exports ? Infinity : undefined);

  test('are the folders that exist', () => {
    const folders = new Set(files.map(([file]) => folderOf(file)));
    expect([...layers.keys()].filter((folder) => !folders.has(folder))).toEqual([]);
    expect([...new Set(files.filter(([file]) => rankOf(file) === undefined).map(([file]) => folderOf(file)))]).toEqual(
      [],
    );
  });

  test('each import only from their own row and those above it', () => {
    const upward = files.flatMap(([file, imports]) =>
      imports
        .filter((each) => packageOf(each) === name && rankOf(each) > rankOf(file))
        .map((each) => `${file} -> ${each}`),
    );
    expect(upward).toEqual([]);
  });
});
