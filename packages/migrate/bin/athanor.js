#!/usr/bin/env node
// This file is not built, so that a package manager can link it before the package is.
import { main } from '../dist/cli/main.js';

const { argv, stdin, stdout, stderr } = process;

// A reader such as `head` may leave early. That is no reason to stop a migration halfway.
stdout.on('error', (error) => {
  if (error.code !== 'EPIPE') throw error;
});

// A config or a migration may fail where nothing awaits it.
process.on('uncaughtException', (error) => {
  console.error(argv.includes('--debug') ? error : `error: ${error?.message ?? error}`);
  process.exit(1);
});

// Node would leave without a word once nothing can settle what is awaited.
process.once('beforeExit', () => {
  console.error(
    'error: The config or a migration awaits a promise that never settles. Resolve it, or remove the await.',
  );
  process.exit(1);
});

const code = await main(argv.slice(2), { cwd: process.cwd(), stdin, stdout, stderr, process });

// A config may import code that keeps the process alive, so it ends once its output is written.
await Promise.all([stdout, stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))));
process.exit(code);
