import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, transform } from 'esbuild';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createTestDatabase, databases } from '../support/databases.js';
import { installApp, manifestOf, packAll, packages, root, run, snapshotRepository, type Tarball } from './install.js';

// These tests use the packages as built: run `npm run build` first if you start them with vitest alone.

const OUTPUT = "bob@example.com [ 'phone', 'tablet' ] UniqueViolationError\n";
const INSTALL_TIMEOUT_MS = 600_000;
const MAX_TARBALL_BYTES = 250_000;

const node = (app: string, ...args: string[]) => run(app, process.execPath, ...args);
const version = (name: string) => `${name}@${manifestOf(join(root, 'node_modules', name)).version}`;

let tarballs: Tarball[];
beforeAll(async () => {
  tarballs = await packAll();
});

describe.each(packages)('the tarball of @athanor/%s', (name) => {
  const tarball = () => tarballs.find((each) => each.name === `@athanor/${name}`) as Tarball;

  test('is small, and holds only what was built, a README and the licence', () => {
    const rest = tarball().files.filter(({ path }) => !/^(dist|bin)\/.*\.(js|d\.ts)$/.test(path));
    expect(rest.map(({ path }) => path).sort()).toEqual(['LICENSE', 'README.md', 'package.json']);
    expect(tarball().size).toBeLessThan(MAX_TARBALL_BYTES);
  });

  test('passes publint', async () => {
    const pack = { tarball: new Uint8Array(readFileSync(tarball().path)).buffer };
    const { messages, pkg } = await publint({ pack, level: 'warning' });
    expect(messages.map((message) => formatMessage(message, pkg))).toEqual([]);
  });

  test('passes attw', async () => {
    const attw = join(root, 'node_modules/.bin/attw');
    const report = await run(root, attw, tarball().path, '--profile', 'esm-only', '--no-definitely-typed');
    expect(report).toMatch(/node16 \(from ESM\)/);
  });

  test('has its dependencies in the root package too, where a git install looks for them', () => {
    const { dependencies = {} } = manifestOf(join(root, 'packages', name));
    const outside = Object.entries(dependencies).filter(([dependency]) => !dependency.startsWith('@athanor/'));
    expect(manifestOf(root).dependencies).toMatchObject({
      ...Object.fromEntries(outside),
      [`@athanor/${name}`]: `file:packages/${name}`,
    });
  });
});

async function install(specs: string[]) {
  const app = await installApp([...specs, version('@types/node')]);
  const source = join(app, 'first-program.ts');
  for (const [format, file] of [
    ['esm', 'first-program.mjs'],
    ['cjs', 'first-program.cjs'],
  ] as const) {
    writeFileSync(join(app, file), (await transform(readFileSync(source), { loader: 'ts', format })).code);
  }
  mkdirSync(join(app, 'commonjs'));
  writeFileSync(join(app, 'commonjs/package.json'), '{ "type": "commonjs" }');
  cpSync(source, join(app, 'commonjs/first-program.ts'));

  const compilerOptions = {
    target: 'es2022',
    lib: ['es2022'],
    module: 'nodenext',
    types: ['node'],
    strict: true,
    exactOptionalPropertyTypes: true,
    // Declarations need every inferred type to have a name that the application can import.
    declaration: true,
    outDir: 'built',
  };
  const files = ['first-program.ts', 'commonjs/first-program.ts', 'athanor.config.ts', 'misuse.ts'];
  writeFileSync(join(app, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  return app;
}

function typeErrorsIn(app: string, compiler: string) {
  return node(app, join(root, 'node_modules', compiler, 'bin/tsc'), '--pretty', 'false');
}

/** What must hold however the packages were installed. */
function testInstall(app: () => string) {
  test.each(['first-program.mjs', 'first-program.cjs'])('runs %s, with no optional peer installed', async (file) => {
    expect(existsSync(join(app(), 'node_modules/zod'))).toBe(false);
    expect(await node(app(), file)).toBe(OUTPUT);
  });

  test.each(databases)('finds the driver for a %s URL', async (name) => {
    const database = await createTestDatabase(name);
    onTestFinished(() => database.drop());
    expect(await node(app(), 'first-program.mjs', database.url)).toBe(OUTPUT);
  });

  test('has the athanor command', async () => {
    const athanor = (...args: string[]) => run(app(), join(app(), 'node_modules/.bin/athanor'), ...args);
    await athanor('migrate', 'generate', 'library');
    await athanor('migrate', 'up');
    expect(await athanor('reflect', 'library.db')).toContain("export class Book extends model('books'");
  });

  test('type-checks with TypeScript 7, which refuses misuse', async () => {
    expect(await typeErrorsIn(app(), 'typescript')).toBe('');
  });
}

describe('an application that installs from git', () => {
  let app: string;
  beforeAll(async () => {
    app = await install([await snapshotRepository()]);
  }, INSTALL_TIMEOUT_MS);

  testInstall(() => app);
});

describe('an application that installs the tarballs', () => {
  let app: string;
  beforeAll(async () => {
    app = await install(tarballs.map(({ path }) => path));
  }, INSTALL_TIMEOUT_MS);

  testInstall(() => app);

  test('type-checks with TypeScript 5.9, which refuses misuse', async () => {
    expect(await typeErrorsIn(app, 'typescript-5.9')).toBe('');
  });

  test.each(['first-program.ts', 'commonjs/first-program.ts'])('finds the driver when tsx runs %s', async (file) => {
    expect(await node(app, join(root, 'node_modules/tsx/dist/cli.mjs'), file, 'sqlite::memory:')).toBe(OUTPUT);
  });

  test.each(['esm', 'cjs'] as const)('runs the first program bundled and minified as %s', async (format) => {
    const outfile = join(app, format === 'esm' ? 'bundle.mjs' : 'bundle.cjs');
    const { warnings } = await build({
      absWorkingDir: app,
      entryPoints: ['first-program.ts'],
      bundle: true,
      minify: true,
      platform: 'node',
      external: ['better-sqlite3'],
      format,
      outfile,
    });
    expect(warnings).toEqual([]);
    expect(readFileSync(outfile, 'utf8')).not.toMatch(/(from|require\()"@athanor/);
    expect(await node(app, outfile)).toBe(OUTPUT);
    // Node's own report starts with the whole minified line, and loses what a full pipe does not take.
    const report =
      "data:text/javascript,process.on('uncaughtException', (e) => { console.error(e); process.exitCode = 1; })";
    // A driver from outside the bundle would bring its own error classes.
    await expect(node(app, '--import', report, outfile, 'sqlite::memory:')).rejects.toThrow(
      /MappingError]: .* in a bundle pass the driver/,
    );
  });
});
