import { LimitError, limits, QueryError } from '@athanor/core';
import { describeValue, type EmbeddedShape, showName } from '@athanor/core/internal';
import { mappings } from '../mapping/attributes.js';
import { layoutOf } from '../mapping/configure.js';
import { type Mapper, type Member, relationshipsIn } from '../mapping/mapper.js';
import type { Relationship } from '../mapping/relationship.js';
import type { InstanceState } from '../state/instance-state.js';

/** Whether a member is a hidden column, or another way to read one. */
export function isHidden(mapper: Mapper, member: Member | undefined, seen = new Set<Member>()): boolean {
  if (!member || seen.has(member)) return false;
  seen.add(member);
  if (member.kind === 'column') return member.rules.hidden || member.column.hidden;
  if (member.kind === 'synonym') return isHidden(mapper, mapper.members.get(member.target), seen);
  if (member.kind !== 'proxy') return false;
  const { target } = mapper.members.get(member.via as string) as Relationship;
  return target.descendants().some((each) => isHidden(each, each.members.get(member.attribute as string), seen));
}

/** Which attributes one level of a dict has. */
export class Selection {
  only: Set<string> | undefined;
  readonly #excluded = new Set<string>();
  readonly #below = new Map<string, Selection>();
  readonly #flat: boolean;
  readonly #members = new WeakMap<Mapper, { readonly revision: number; readonly list: readonly Member[] }>();

  constructor(flat = false) {
    this.#flat = flat;
  }

  /** The selection for the entities in an attribute. */
  below(name: string): Selection {
    return this.#below.get(name) ?? EVERYTHING;
  }

  /** The members to show of an entity. A `manyToAny` is its current branch; one of an unknown kind is not loaded. */
  membersAt({ mapper, values }: InstanceState): readonly Member[] {
    const members = this.membersOf(mapper);
    if (mapper.anyParents.length === 0) return members;
    return members.flatMap((each) =>
      each.kind === 'anyParent' ? (each.findBranch(values[each.kindName]) ?? []) : each,
    );
  }

  membersOf(mapper: Mapper): readonly Member[] {
    const known = this.#members.get(mapper);
    if (known?.revision === mappings.revision) return known.list;
    layoutOf(mapper);
    const list = [...mapper.members.values()].filter((member) => this.#has(member) && !isHidden(mapper, member));
    this.#members.set(mapper, { revision: mappings.revision, list });
    return list;
  }

  /** Takes in the paths of `only` or `exclude`. A name that no class has is refused, lest a typo show too much. */
  add(option: 'only' | 'exclude', paths: unknown, mapper: Mapper): void {
    if (paths === undefined) return;
    if (!Array.isArray(paths) || paths.some((path) => typeof path !== 'string')) {
      throw new QueryError(`The option ${option} of toDict() is a list of names, not ${describeValue(paths)}.`);
    }
    if (option === 'only') this.only = new Set();
    const whole: Selection[] = [];
    for (const path of paths as string[]) {
      const names = mapper.members.has(path) ? [path] : path.split('.');
      if (names.length > limits.nesting) throw new LimitError(`A path in ${option} has over ${limits.nesting} steps.`);
      let level: Selection = this;
      let owners: readonly Mapper[] = [mapper.root];
      for (const [at, name] of names.entries()) {
        const member: Member = find(owners, name, option, path);
        if (member.kind === 'embedded') {
          level.#addParts(option, member, names.slice(at).join('.'), path);
          level = new Selection();
          break;
        }
        if (option === 'only') level.only = (level.only ?? new Set()).add(name);
        else if (at === names.length - 1) level.#excluded.add(name);
        owners = relationshipsIn(member).map(({ target }) => target);
        const next = level.#below.get(name) ?? new Selection();
        level.#below.set(name, next);
        level = next;
      }
      if (option === 'only') whole.push(level);
    }
    for (const level of whole) level.only = undefined;
  }

  /** Takes in an embedded value, or some of it, as its columns. */
  #addParts(option: 'only' | 'exclude', { leaves }: EmbeddedShape, name: string, path: string): void {
    const keys = leaves.map(({ key }) => key).filter((key) => `${key}.`.startsWith(`${name}.`));
    if (keys.length === 0)
      throw new QueryError(`The option ${option} of toDict() names ${showName(path)}, and there is no such part.`);
    if (option === 'only') this.only = new Set([...(this.only ?? []), ...keys]);
    else for (const key of keys) this.#excluded.add(key);
  }

  #has({ kind, name }: Member): boolean {
    const isRelationship = kind === 'relationship' || kind === 'anyParent';
    if (this.#excluded.has(name) || kind === 'method' || (this.#flat && isRelationship)) return false;
    return this.only ? this.only.has(name) : kind === 'column' || kind === 'computed' || isRelationship;
  }
}

function find(owners: readonly Mapper[], name: string, option: string, path: string): Member {
  for (const mapper of owners.flatMap((owner) => owner.descendants())) {
    layoutOf(mapper);
    const member = mapper.members.get(name);
    if (member) return member;
  }
  const reason =
    owners.length > 0
      ? `${owners.map((owner) => owner.name).join(' or ')} has no attribute ${showName(name)}`
      : 'only a relationship can have a dot after it';
  throw new QueryError(`The option ${option} of toDict() names ${showName(path)}, and ${reason}.`);
}

/** Every visible column and relationship. */
export const EVERYTHING: Selection = new Selection();
