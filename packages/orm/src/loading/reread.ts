import { chunks, type Expr, groupBy, type LockNode, type Task } from '@athanor/core/internal';
import type { InstanceState } from '../state/instance-state.js';
import { markFresh, takeStored } from '../state/stored.js';
import { isDeferred, readablesOf } from './deferred.js';
import { channelFor, KEYS_PER_STATEMENT, keyCondition, type QueryExecutor, selectRows } from './executor.js';
import { cellValue } from './hydrator.js';
import { tokenReader, unfilteredView } from './related.js';
import { outputsFor } from './row-layout.js';

export interface RereadOptions {
  /** Without them, every attribute that is loaded or not deferred. */
  readonly names?: readonly string[] | undefined;
  /** The values come from a write of this session. */
  readonly generated?: boolean | undefined;
  readonly lock?: LockNode | undefined;
}

/** Reads attributes of stored entities again, and gives those whose rows are gone. */
export function* reread(
  executor: QueryExecutor,
  states: Iterable<InstanceState>,
  { names, generated, lock }: RereadOptions = {},
): Task<InstanceState[]> {
  const { unit } = executor;
  const missing: InstanceState[] = [];
  for (const [mapper, all] of groupBy(states, (state) => state.mapper)) {
    const members = readablesOf(mapper).filter((member) =>
      names
        ? names.includes(member.name)
        : !isDeferred(mapper, member) || all.some((state) => Object.hasOwn(state.values, member.name)),
    );
    if (members.length === 0) continue;
    const channel = channelFor(executor, mapper);
    const view = unit.catalog.derive(unfilteredView, mapper);
    const { key } = view;
    const nodes: Expr[] = [...key];
    const cells = members.map((member) => {
      const node = view.node(member);
      const at = nodes.includes(node) ? nodes.indexOf(node) : nodes.push(node) - 1;
      return { name: member.name, at, decode: channel.gateway.dialect.codec.decoder(nodes[at].type) };
    });
    const tokenAt = tokenReader(
      channel,
      mapper,
      mapper.keyNames,
      key.map((_, at) => at),
    );
    for (const chunk of chunks(all, KEYS_PER_STATEMENT)) {
      const where = [
        keyCondition(
          key,
          chunk.map((state) => state.storedValues()).map((values) => mapper.keyNames.map((name) => values[name])),
        ),
      ];
      const rows = yield* selectRows(executor, channel, {
        kind: 'select',
        outputs: outputsFor(nodes),
        from: [view.source],
        where,
        lock,
      });
      const byToken = new Map(rows.map((row) => [tokenAt(row), row]));
      for (const state of chunk) {
        const row = chunk.length === 1 ? rows[0] : byToken.get(state.identityKey);
        if (!row) missing.push(state);
        if (!row || state.unit !== unit) continue;
        takeStored(
          unit,
          state,
          cells.map((cell) => [cell.name, cellValue(cell, row, 0)]),
          generated ? 'generated' : 'read',
        );
        if (!names) markFresh(unit, state);
      }
    }
  }
  return missing;
}
