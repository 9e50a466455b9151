import { type ChildProcess, execFile, execFileSync, type SpawnOptions, spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { chownSync, closeSync, existsSync, mkdtempSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const DEBIAN_POSTGRES = '/usr/lib/postgresql';
const START_MS = 90_000;

/** The path of a program, also where Debian keeps those of servers. */
export function findProgram(name: string) {
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : [];
  const folders = [
    ...versions.sort((a, b) => Number(b) - Number(a)).map((version) => join(DEBIAN_POSTGRES, version, 'bin')),
    ...(process.env.PATH ?? '').split(delimiter),
    '/usr/sbin',
  ];
  return folders.map((folder) => join(folder, name)).find(existsSync);
}

const idOfNobody = (flag: string) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));

/** Whom to run a server as. They refuse to run as root. */
export const unprivileged = process.getuid?.() === 0 ? { uid: idOfNobody('-u'), gid: idOfNobody('-g') } : undefined;

/** Gives a file to the user that servers run as. */
export function handOver(path: string) {
  if (unprivileged) chownSync(path, unprivileged.uid, unprivileged.gid);
  return path;
}

/** A new directory that a server may write to. */
export function serverDirectory() {
  return handOver(mkdtempSync(join(tmpdir(), 'athanor-server-')));
}

/** Runs one of a server's tools to its end. */
export async function runTool(program: string, args: string[], cwd: string) {
  await promisify(execFile)(program, args, { ...unprivileged, cwd });
}

const [FIRST_PORT, LAST_PORT = FIRST_PORT] = (process.env.ATHANOR_TEST_PORTS ?? '0').split('-').map(Number);
let portsTried = randomInt(10_000);

/** A free loopback port: any, or one of the range in ATHANOR_TEST_PORTS, such as `15000-15099`. */
export async function sparePort() {
  const size = LAST_PORT - FIRST_PORT + 1;
  for (let left = size; ; left--) {
    const server = createServer();
    try {
      await once(server.listen(FIRST_PORT + (portsTried++ % size), '127.0.0.1'), 'listening');
    } catch (error) {
      if (error.code === 'EADDRINUSE' && left > 1) continue;
      throw error;
    }
    const { port } = server.address() as AddressInfo;
    await new Promise((resolve) => server.close(resolve));
    return port;
  }
}

const running = new Map<ChildProcess, NodeJS.Signals>();
process.on('exit', () => {
  for (const [child, signal] of running) child.kill(signal);
});

/** Starts a process that does not outlive this one. `kill` is the signal that ends it at once. */
export function startProcess(program: string, args: string[], options: SpawnOptions, kill: NodeJS.Signals = 'SIGKILL') {
  const child = spawn(program, args, options);
  running.set(child, kill);
  const exited = once(child, 'close').then(([code]) => code as number | null);
  child.on('exit', () => running.delete(child));
  return {
    child,
    exited,
    async stop(signal = kill) {
      child.kill(signal);
      await exited;
    },
  };
}

/** Starts a server, logging to a file in `directory`, and waits until `probe` succeeds. */
export async function startDaemon(
  [program, ...args]: string[],
  directory: string,
  probe: () => Promise<unknown>,
  kill?: NodeJS.Signals,
  env?: NodeJS.ProcessEnv,
) {
  const logFile = join(directory, 'log');
  const log = openSync(logFile, 'a');
  const daemon = startProcess(
    program,
    args,
    { ...unprivileged, cwd: directory, env: { ...process.env, ...env }, stdio: ['ignore', log, log] },
    kill,
  );
  closeSync(log);
  for (const deadline = Date.now() + START_MS; ; await sleep(50)) {
    try {
      await probe();
      return daemon;
    } catch (cause) {
      if (running.has(daemon.child) && Date.now() < deadline) continue;
      await daemon.stop();
      throw new Error(`${program} did not start:\n${readFileSync(logFile, 'utf8').slice(-3000)}`, { cause });
    }
  }
}

/** Runs an ES module in another process, on the built packages. `line` waits for the next line that it prints. */
export function startNode(source: string, wrapper: string[] = []) {
  const [program, ...args] = [...wrapper, process.execPath, '--input-type=module', '--eval', source];
  const started = startProcess(program, args, { cwd: ROOT, stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface(started.child.stdout as NodeJS.ReadableStream)[Symbol.asyncIterator]();
  return { ...started, line: async (): Promise<string | undefined> => (await lines.next()).value };
}
