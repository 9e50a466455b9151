import { PoolTimeoutError } from '../errors/index.js';
import type { Lease, Slot } from './lease.js';

const HOLDERS_SHOWN = 10;

function holders(lent: ReadonlyMap<Lease, Slot>): string {
  const now = performance.now();
  const longest = [...lent].slice(0, HOLDERS_SHOWN).map(([{ options }, slot]) => {
    return `${options.holder?.() ?? `a ${options.purpose}`} for ${Math.round(now - slot.since)} ms`;
  });
  return longest.length === 0 ? '' : `Held by: ${longest.join('; ')}. `;
}

/** The refusal of a caller who is inside the transactions that hold every connection. */
export function heldByCaller(lent: ReadonlyMap<Lease, Slot>): PoolTimeoutError {
  return new PoolTimeoutError(
    `Every connection (${lent.size}) is held by a transaction that this call runs inside, so waiting for one cannot end. ${holders(lent)}Use that transaction's session, or raise pool.max.`,
  );
}

/** The end of a wait for a connection. `shortage` says why fewer than `max` are in use, if they are. */
export function noneFree(
  lent: ReadonlyMap<Lease, Slot>,
  { max, acquireTimeoutMs }: { readonly max: number; readonly acquireTimeoutMs: number },
  waiting: number,
  shortage: 'borrowed' | 'serverFull' | undefined,
): PoolTimeoutError {
  const why = {
    borrowed: 'The rest are in use outside Athanor. End transactions and streams sooner, or raise pool.max.',
    serverFull: "The server allows no more. End transactions and streams sooner, or raise the server's limit.",
  };
  const advice =
    shortage && lent.size < max ? why[shortage] : 'End transactions and streams sooner, or raise pool.max.';
  return new PoolTimeoutError(
    `No connection became free within ${acquireTimeoutMs} ms: ${lent.size} of ${max} in use, ${waiting} waiting. ${holders(lent)}${advice}`,
  );
}
