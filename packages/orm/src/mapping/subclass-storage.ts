import type { SubclassStorage } from '@athanor/core/internal';
import type { Catalog } from './catalog.js';

/** Where each subclass keeps its values, so that a migration can move them when that changes. */
export function subclassStorage(catalog: Catalog): SubclassStorage[] {
  return [...catalog.mappers].flatMap((mapper) => {
    const { parent, discriminator, attributes, declaration } = mapper;
    if (!parent || !mapper.sharesRows || !discriminator) return [];
    return {
      parent: parent.table,
      table: declaration.inheritance === 'joined' ? mapper.table : undefined,
      columns: attributes.filter(({ name }) => !parent.members.has(name)).map(({ column }) => column.name),
      discriminator: discriminator.column,
      identities: catalog.familyOf(mapper).flatMap(({ identity }) => identity ?? []),
    };
  });
}
