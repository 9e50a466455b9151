import { StaleDataError } from '@athanor/core';
import { groupBy, isSameValue, showPath } from '@athanor/core/internal';
import type { Model } from '../declarative/model-types.js';
import type { Mapper } from '../mapping/mapper.js';
import { describeEntity, stateOf } from '../state/entities.js';
import { InstanceState } from '../state/instance-state.js';
import { hasIdentity, ownRows } from './identity.js';
import { type Input, isStored } from './save-inputs.js';
import type { ServiceContext } from './service-context.js';

// What `save` must do about version columns, beyond what a flush compares.

/** Whether a class or one of its subclasses has a version. */
export const hasVersions = (mapper: Mapper): boolean => mapper.descendants().some(({ version }) => version);

/** Refuses an input that has a version and no row: to insert it would undo somebody's delete. */
export function checkUnversioned({ source, path }: Input): void {
  const name = source.mapper.version?.attribute.name;
  // The constructor of a new entity may give it a first version.
  if (name === undefined || (source instanceof InstanceState ? !isStored(source) : source.given(name) === undefined))
    return;
  const place = path.length > 0 ? ` (at ${showPath(path)})` : '';
  throw new StaleDataError(
    `save() got a ${source.mapper.name}${place} with a ${name}, and its row was deleted or never stored. To insert it, give its data without the ${name}.`,
  );
}

/** Whether the input rests on the version that its target was read with, having no other of its own. */
function restsOnTarget({ source, target }: Input): boolean {
  if (!target?.mapper.version) return false;
  const { name, type } = target.mapper.version.attribute;
  const given = source instanceof InstanceState ? undefined : source.given(name);
  return given === undefined || isSameValue(type, given, target.storedValues()[name]);
}

/**
 * Makes sure that targets which the session may have read earlier hold what their rows do, since a value that equals an
 * outdated one in memory would not be written. A target is read again, unless its version must stay as it was read.
 */
export async function checkTargets({ session, core }: ServiceContext, inputs: readonly Input[]): Promise<void> {
  const found = inputs.filter(({ target }) => target);
  for (const [mapper, own] of groupBy(found, ({ target }) => (target as InstanceState).mapper)) {
    for (const [compares, group] of groupBy(own, restsOnTarget)) {
      if (!compares && core.isFlushing) continue;
      const targets = group.map(({ target }) => target as InstanceState);
      const attributes = compares && mapper.version ? [...mapper.key, mapper.version.attribute] : mapper.key;
      const identities = targets
        .map((state) => state.storedValues())
        .map((values) => attributes.map(({ name }) => values[name]));
      const view = ownRows(mapper);
      const query = session.query(view.source.owner as Model).where(hasIdentity(view, attributes, identities));
      const current = new Set((await (compares ? query : query.populateExisting()).all()).map(stateOf));
      const outdated = targets.find((target) => !current.has(target));
      if (outdated) {
        throw new StaleDataError(
          `Someone else changed or deleted ${describeEntity(outdated)} after this session read it. Refresh it, and save again.`,
        );
      }
    }
  }
}
