// Runs transfers on a primary and a synchronous standby of its own, while the primary is killed, the standby is
// promoted, and the old primary comes back as the standby. Usage: npm run soak:failover -- [--transfers 20000] [postgres] [mysql]
import assert from 'node:assert/strict';
import { atEnd, main, transferArguments } from './support/commands.js';
import { failoverSoak } from './support/failover.js';
import { startPair } from './support/pair.js';

const ALL = ['postgres', 'mysql'] as const;
const FAILOVERS = 4;
const RESUME_MS = 5000;

await main(async () => {
  const { transfers, positionals } = transferArguments(20_000);
  if (positionals.some((name) => !ALL.some((kind) => kind === name)))
    throw new Error(`Choose from: ${ALL.join(', ')}.`);
  if (transfers < 1000) throw new Error('--transfers must be at least 1000, so that some are under way at each kill.');
  for (const kind of ALL.filter((name) => positionals.length === 0 || positionals.includes(name))) {
    const pair = await startPair(kind);
    atEnd(() => pair.remove());
    const figures = await failoverSoak(kind, pair, transfers, FAILOVERS);
    assert.ok(Math.max(...figures.resumedMs) < RESUME_MS, `Writes resumed only after ${figures.resumedMs} ms`);
    console.log(`${kind}: both servers match the ledger`, figures);
    await pair.remove();
  }
});
