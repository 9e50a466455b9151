import { QueryError } from '@athanor/core';
import { describeValue, type Field, isPlainObject, type Source, showName } from '@athanor/core/internal';
import { type IncludePath, mergeIncludes, parseIncludes, type Strategy } from '../loading/includes.js';
import type { Mapper } from '../mapping/mapper.js';
import { viewOf } from '../mapping/view.js';
import { checkReadsOnly } from './shape.js';

/** Reads the argument of `include`. A path with a statement of its own cannot see its owner's row, even in a subquery. */
export function checkedIncludes(mapper: Mapper, given: unknown, strategy?: Strategy): IncludePath[] {
  const check = (paths: readonly IncludePath[], above: readonly Mapper[]): void => {
    for (const { relationship, where, orderBy, limit, children } of paths) {
      const { target, label, load } = relationship;
      if ((where || orderBy) && ((strategy ?? load) !== 'joined' || limit !== undefined))
        checkReadsOnly([where, orderBy], target, above, `The $where and $orderBy of ${label}`);
      if (children.length > 0) check(children, [...above, target]);
    }
  };
  const paths = parseIncludes(mapper, given, strategy);
  check(paths, [mapper]);
  return paths;
}

/** Adds the argument of a `select`'s `include`, which has the keys of the selection, to the paths of each source. */
export function addSelectIncludes(
  bySource: Map<Source, readonly IncludePath[]>,
  field: Field,
  given: unknown,
  name: string,
): void {
  const view = field.kind === 'source' ? viewOf(field.source) : undefined;
  if (view && field.kind === 'source') {
    bySource.set(field.source, mergeIncludes(bySource.get(field.source) ?? [], checkedIncludes(view.mapper, given)));
    return;
  }
  if (field.kind !== 'group')
    throw new QueryError(`${name} is no entity, so it has nothing to include. Select its model whole.`);
  if (!isPlainObject(given))
    throw new QueryError(
      `include() needs an object such as { user: { devices: true } }, and got ${describeValue(given)}.`,
    );
  for (const [key, paths] of Object.entries(given)) {
    const member = field.fields.find(([own]) => own === key)?.[1];
    if (!member)
      throw new QueryError(
        `include() names ${showName(key)}, which is not selected. Use one of ${field.fields.map(([own]) => own).join(', ')}.`,
      );
    if (paths !== undefined) addSelectIncludes(bySource, member, paths, showName(key));
  }
}
