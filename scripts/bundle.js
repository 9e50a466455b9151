// Joins the modules that tsc wrote to a package's build folder into a few files in dist, beside the declarations.
// Node spends far longer finding and linking hundreds of small modules than it does compiling their code.
// Usage: node scripts/bundle.js [package folder]. Without one, it takes every package.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { transform } from 'esbuild';
import { rollup } from 'rollup';

/** The modules that are loaded from outside, by their path in dist without the extension. */
function entriesOf(folder) {
  const { exports, bin } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const names = Object.values(exports).flatMap((target) => /^\.\/dist\/(.*)\.js$/.exec(target.default)?.[1] ?? []);
  return bin ? [...names, 'cli/main'] : names;
}

// Comments and indentation are a third of a tarball. Every name stays, and lines stay short, for the sake of stack traces.
const compact = {
  name: 'compact',
  renderChunk: async (code) =>
    (await transform(code, { minifyWhitespace: true, minifySyntax: true, lineLimit: 120, charset: 'utf8' })).code,
};

/** Keeps the declarations that no entry point leads to out of the tarball. They stay in dist, where tsc expects them. */
function ignoreInnerDeclarations(dist, entries) {
  const reached = new Set(entries.map((name) => join(`${name}.d.ts`)));
  for (const file of reached) {
    for (const [, path] of readFileSync(join(dist, file), 'utf8').matchAll(
      /(?:from |import ?\(?)['"](\.[^'"]*)\.js['"]/g,
    ))
      reached.add(join(dirname(file), `${path}.d.ts`));
  }
  const inner = readdirSync(dist, { recursive: true }).filter((file) => file.endsWith('.d.ts') && !reached.has(file));
  writeFileSync(join(dist, '.npmignore'), inner.map((file) => `/${file.replaceAll(sep, '/')}\n`).join(''));
}

async function bundle(folder) {
  const dist = join(folder, 'dist');
  const modules = await rollup({
    input: Object.fromEntries(entriesOf(folder).map((name) => [name, join(folder, 'build', `${name}.js`)])),
    external: (id) => !id.startsWith('.') && !isAbsolute(id),
    // What is published is then the very code that was tested.
    treeshake: false,
    onwarn({ code, message }) {
      if (code !== 'CIRCULAR_DEPENDENCY') throw new Error(message);
    },
  });
  const old = existsSync(dist) ? readdirSync(dist, { recursive: true }) : [];
  for (const file of old) if (file.endsWith('.js')) rmSync(join(dist, file));
  await modules.write({
    dir: dist,
    format: 'es',
    chunkFileNames: 'shared.js',
    minifyInternalExports: false,
    hoistTransitiveImports: false,
    plugins: [compact],
  });
  ignoreInnerDeclarations(dist, entriesOf(folder));
}

const packages = resolve(import.meta.dirname, '../packages');
const folders = process.argv[2]
  ? [resolve(process.argv[2])]
  : readdirSync(packages).map((name) => join(packages, name));
for (const folder of folders) await bundle(folder);
