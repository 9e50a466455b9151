import { createRequire } from 'node:module';
import { join } from 'node:path';
import {
  AthanorError,
  type Driver,
  MappingError,
  mysqlDialect,
  postgresDialect,
  sqliteDialect,
  type Target,
} from '@athanor/core';
import { isOwnDialect } from '@athanor/core/internal';
import { DeferredDriver } from './deferred-driver.js';

const PACKAGES: Readonly<Record<string, string>> = {
  sqlite: 'sqlite',
  file: 'sqlite',
  postgres: 'postgres',
  postgresql: 'postgres',
  mysql: 'mysql',
  mariadb: 'mysql',
};

/**
 * Under a loader such as tsx or vitest, `require` makes a second copy of core, whose errors no `instanceof` would know.
 * So the driver comes from `import`, and the required one only says where it connects to.
 */
function imported(name: string, url: string, makeCopy: () => Driver): Driver {
  let target: Target = {};
  try {
    target = makeCopy().target;
  } catch {
    // The imported driver reports a bad URL, with the right class.
  }
  const dialect = name === 'sqlite' ? sqliteDialect : name === 'postgres' ? postgresDialect : mysqlDialect();
  const specifier = `@athanor/${name}`;
  return new DeferredDriver(dialect, target, async () => {
    const driver: Driver = (await import(/* @vite-ignore */ /* webpackIgnore: true */ specifier))[name](url);
    if (isOwnDialect(driver.dialect)) return driver;
    throw new MappingError(
      `${specifier} uses another copy of @athanor/core. Install one version of all @athanor packages, and in a bundle pass the driver: new Database(${name}(url)).`,
    );
  });
}

/** The driver for a URL, from the package that is installed for it. A driver stays as it is. */
export function driverFor(given: Driver | string | URL): Driver {
  if (typeof given !== 'string' && !(given instanceof URL)) return given;
  const url = String(given).trim();
  const scheme = url === ':memory:' ? 'sqlite' : /^([a-z]+):/i.exec(url)?.[1].toLowerCase();
  if (scheme === undefined || !Object.hasOwn(PACKAGES, scheme)) {
    throw new MappingError(
      `A database's URL starts with one of ${Object.keys(PACKAGES).join(':, ')}:. For a file, write sqlite:app.db.`,
    );
  }
  const name = PACKAGES[scheme];
  const specifier = `@athanor/${name}`;
  // The application installs the driver, which a strict package manager may keep out of this package's sight.
  for (const from of [import.meta.url, process.argv[1], join(process.cwd(), 'index.js')]) {
    let path: string;
    try {
      path = createRequire(from).resolve(specifier);
    } catch {
      continue;
    }
    const require = createRequire(path);
    const make = (): Driver => require(path)[name](url);
    return require('@athanor/core').AthanorError === AthanorError ? make() : imported(name, url, make);
  }
  throw new MappingError(
    `A ${scheme}: URL needs the package ${specifier}. Run npm install ${specifier}, or in a bundle pass the driver: new Database(${name}(url)).`,
  );
}
