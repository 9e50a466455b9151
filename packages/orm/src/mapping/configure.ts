import { MappingError } from '@athanor/core';
import { callThunk, NONE } from '@athanor/core/internal';
import { mappings } from './attributes.js';
import type { Mapper } from './mapper.js';
import type { Link, Relationship } from './relationship.js';
import { pairWithInverse, resolve } from './resolve.js';

/** Relationships whose inverse has been checked. */
const paired = new WeakSet<Relationship>();

function removeRelationship(relationship: Relationship): void {
  for (const mapper of relationship.owner.descendants()) {
    if (mapper.members.get(relationship.name) !== relationship) continue;
    mapper.members.delete(relationship.name);
    mapper.relationships.splice(mapper.relationships.indexOf(relationship), 1);
    delete mapper.view.r[relationship.name];
  }
}

/** The relationships being resolved. One's `where` may use another, as `Post.r.author.has()` does, but not itself. */
const resolving = new Set<Relationship>();

/** The key under which a relationship path, such as `User.r.posts`, gives the relationship that it stands for. */
export const RELATIONSHIP: unique symbol = Symbol('athanor.relationship');

function stepsOf(relationship: Relationship): Relationship[] {
  const given = callThunk(relationship.field.target as () => unknown, relationship.label);
  const steps = Array.isArray(given) ? given.map((path): Relationship | undefined => path?.[RELATIONSHIP]) : [];
  if (steps.length > 0 && steps.every((step) => step !== undefined)) return steps;
  return relationship.refuse(
    'needs a list of relationships with no alias: manyThrough(() => [Customer.r.tickets, Ticket.r.comments])',
  );
}

function ensureResolved(relationship: Relationship): void {
  if (relationship.resolved) return;
  if (resolving.has(relationship))
    relationship.refuse('is used by its own where, on or orderBy. Use a relationship without that option there');
  resolving.add(relationship);
  try {
    resolve(relationship, relationship.field.type === 'manyThrough' ? stepsOf(relationship) : undefined);
  } finally {
    resolving.delete(relationship);
  }
}

/** Makes a relationship of `mapper` ready for a query. */
export function resolveForQuery(mapper: Mapper, relationship: Relationship): Relationship {
  if (resolving.size === 0) layoutOf(mapper);
  ensureResolved(relationship);
  return relationship;
}

/** Resolves the relationships of these models and of all that they lead to, and gives those models. */
export function configure(start: Iterable<Mapper>): Set<Mapper> {
  const reached = new Set(start);
  for (const mapper of reached) {
    if (mapper.parent && mapper.sharesRows) reached.add(mapper.parent);
    for (const relationship of [...mapper.relationships]) {
      try {
        ensureResolved(relationship);
        const { target, join } = relationship;
        reached.add(target);
        if (join.kind === 'junction' && join.junction.model) reached.add(join.junction.model);
        if (join.kind === 'chain') for (const step of join.steps) reached.add(step.owner);
      } catch (error) {
        // A copy of a model on another table has no children, since their keys point at the original.
        if (!relationship.borrowed || relationship.field.type === 'manyToOne' || !(error instanceof MappingError))
          throw error;
        removeRelationship(relationship);
      }
    }
  }
  for (const relationship of [...reached].flatMap((mapper) => mapper.relationships)) {
    if (!paired.has(relationship)) pairWithInverse(relationship);
    paired.add(relationship);
  }
  return reached;
}

/** The foreign keys into and out of a model, indexed for the session. It is computed again when a mapping changes. */
export interface Layout {
  readonly revision: number;
  /** The foreign keys that its entities hold. */
  readonly links: readonly Link[];
  readonly linksByAttribute: ReadonlyMap<string, readonly Link[]>;
  /** The attributes that foreign keys point at. */
  readonly referenced: ReadonlySet<string>;
  /** The collections that keep a position in its entities. */
  readonly orderedIn: readonly Relationship[];
}

/** The layout of a model, whose relationships this resolves if need be. */
export function layoutOf(mapper: Mapper): Layout {
  const known = mapper.layout;
  return known?.revision === mappings.revision ? known : computeLayout(mapper);
}

function computeLayout(mapper: Mapper): Layout {
  if (mapper.relationships.some((relationship) => !paired.has(relationship))) configure([mapper]);
  const links = mapper.root.linksOut.filter(
    (link) =>
      link.childColumns.every((column) => mapper.parts.some((part) => part.columns.get(column.key) === column)) &&
      link.fixed.every(([name]) => mapper.members.has(name)),
  );
  const linksByAttribute = new Map<string, readonly Link[]>();
  for (const link of links) {
    for (const name of [...link.childNames, ...link.fixed.map(([key]) => key)])
      linksByAttribute.set(name, [...(linksByAttribute.get(name) ?? NONE), link]);
  }
  const referenced = new Set(mapper.root.linksIn.flatMap((link) => link.parentNames));
  const orderedIn = links.flatMap(({ toChildren }) =>
    toChildren.filter(({ position, target }) => position !== undefined && mapper.isA(target)),
  );
  mapper.layout = { revision: mappings.revision, links, linksByAttribute, referenced, orderedIn };
  return mapper.layout;
}
