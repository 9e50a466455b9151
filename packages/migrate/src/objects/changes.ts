import {
  type DomainOptions,
  domainChecks,
  type ObjectSchema,
  type SequenceOptions,
  sequenceClauses,
} from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { MigrationError } from '../errors.js';
import { labelOf } from '../reflect/snapshot.js';
import { meaningOf } from './definitions.js';
import { canonical, probe } from './postgres-probe.js';
import { allNumbers, isSameSequence } from './sequences.js';
import type { StoredObject } from './stored-object.js';

/** How a stored object becomes a wanted one: it is the same, is dropped and made again, or has SQL for each way. */
export type Change = 'same' | 'replace' | { readonly up: string; readonly down: string };

type Compare = (stored: StoredObject, wanted: ObjectSchema, channel: Channel) => Promise<Change>;

const bothWays = <T>(from: T, to: T, alter: (from: T, to: T) => string): Change => ({
  up: alter(from, to),
  down: alter(to, from),
});

/** The wanted object in the server's words, or `'same'` if those are the stored one's. */
async function reworded(stored: StoredObject, wanted: ObjectSchema, channel: Channel): Promise<ObjectSchema | 'same'> {
  if (meaningOf(stored.create, channel.dialect.name) === meaningOf(wanted.create, channel.dialect.name)) return 'same';
  const probed = channel.dialect.name === 'postgres' ? await probe(channel, wanted) : undefined;
  return probed && canonical(probed) === canonical(stored) ? 'same' : (probed ?? wanted);
}

const byDefinition: Compare = async (stored, wanted, channel) =>
  (await reworded(stored, wanted, channel)) === 'same' ? 'same' : 'replace';

const orReplace = ({ create }: ObjectSchema): string =>
  create.replace(/^CREATE(\s+OR\s+REPLACE)?/i, 'CREATE OR REPLACE');

/** What differs by kind. Any other is compared by its definition, and replaced. */
const KINDS: Readonly<Record<string, Compare | undefined>> = {
  async extension(stored, wanted, channel) {
    if (wanted.schema === undefined || wanted.schema === stored.schema) return 'same';
    const { quote } = channel.dialect;
    const home = stored.schema ?? String(await channel.value('SELECT current_schema()::text'));
    return bothWays(home, wanted.schema, (_, to) => `ALTER EXTENSION ${quote(stored.name)} SET SCHEMA ${quote(to)}`);
  },

  async sequence(stored, wanted, { dialect }) {
    const [from, to] = [stored.options, wanted.options] as SequenceOptions[];
    if (isSameSequence(from, to, dialect)) return 'same';
    const stop = dialect.name === 'postgres' ? ' NO CYCLE' : ' NOCYCLE';
    return bothWays(from, to, (_, next) => {
      const clauses = sequenceClauses(allNumbers(next, dialect), dialect);
      return `ALTER SEQUENCE ${dialect.ddl.name(stored)}${clauses}${next.cycle ? '' : stop}`;
    });
  },

  async domain(stored, wanted, channel) {
    const spelled = await reworded(stored, wanted, channel);
    if (spelled === 'same') return spelled;
    const { ddl, quote } = channel.dialect;
    const [before, after] = [stored.options, spelled.options] as DomainOptions[];
    const type = spelled === wanted ? before.type : after.type;
    if (before.type !== type || before.collate !== after.collate) {
      throw new MigrationError(
        `The domain ${labelOf(stored)} is ${before.type}, and PostgreSQL cannot change its type or collation. ` +
          'Declare a domain of another name, and give the columns that.',
      );
    }
    return bothWays(before, after, (from, to) => {
      const [had, has] = [from, to].map((options) => domainChecks(stored.name, options));
      const without = (list: typeof had, other: typeof had) =>
        list.filter((one) => !other.map(String).includes(String(one)));
      const actions = [
        ...without(had, has).map(([name]) => `DROP CONSTRAINT ${quote(name)}`),
        from.default !== to.default && (to.default === undefined ? 'DROP DEFAULT' : `SET DEFAULT ${to.default}`),
        !from.notNull !== !to.notNull && `${to.notNull ? 'SET' : 'DROP'} NOT NULL`,
        ...without(has, had).map(([name, condition]) => `ADD ${ddl.checkClause({ name, condition })}`),
      ];
      return actions.flatMap((action) => (action ? `ALTER DOMAIN ${ddl.name(stored)} ${action}` : [])).join(';\n');
    });
  },

  async routine(stored, wanted, channel) {
    const spelled = await reworded(stored, wanted, channel);
    if (spelled === 'same') return spelled;
    const signature = ({ options }: ObjectSchema): unknown =>
      (options as { signature?: string } | undefined)?.signature;
    const { system } = channel.dialect;
    const fitsInPlace =
      system === 'mariadb'
        ? stored.drop === wanted.drop
        : system === 'postgresql' && signature(stored) === signature(spelled);
    return fitsInPlace ? bothWays<ObjectSchema>(stored, wanted, (_, to) => orReplace(to)) : 'replace';
  },

  async trigger(stored, wanted, channel) {
    const change = await byDefinition(stored, wanted, channel);
    if (change !== 'same' || !(stored.options as { disabled?: boolean } | undefined)?.disabled || !wanted.on)
      return change;
    const { ddl, quote } = channel.dialect;
    return {
      up: `ALTER TABLE ${ddl.name(wanted.on)} ENABLE TRIGGER ${quote(stored.name)}`,
      down: stored.after?.[0] ?? '',
    };
  },

  // Its rows stay: it is attached anew, which checks them.
  async partition(stored, wanted, channel) {
    const { ddl } = channel.dialect;
    const isAlike = (one: ObjectSchema | undefined): boolean => !!one && canonical(one) === canonical(stored);
    const hasParent = labelOf(stored.on ?? stored) === labelOf(wanted.on ?? wanted);
    if (hasParent && (isAlike(wanted) || isAlike(await probe(channel, wanted)))) return 'same';
    return bothWays<ObjectSchema>(stored, wanted, (from, to) => {
      const { values } = to.options as { values: string };
      const [name, old, parent] = [stored, from.on ?? from, to.on ?? to].map((one) => ddl.name(one));
      return `ALTER TABLE ${old} DETACH PARTITION ${name};\nALTER TABLE ${parent} ATTACH PARTITION ${name} ${values}`;
    });
  },
};

/** Compares by meaning: the way that a server spells a definition is no difference. */
export function changeOf(stored: StoredObject, wanted: ObjectSchema, channel: Channel): Promise<Change> {
  return (KINDS[wanted.kind] ?? byDefinition)(stored, wanted, channel);
}
