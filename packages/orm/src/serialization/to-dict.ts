import { LimitError, QueryError } from '@athanor/core';
import {
  describeValue,
  type EmbeddedPart,
  type EmbeddedShape,
  isPlainObject,
  nestValue,
  setOwn,
  showName,
} from '@athanor/core/internal';
import type { Member } from '../mapping/mapper.js';
import { entityState, findState, notAnEntity } from '../state/entities.js';
import type { InstanceState } from '../state/instance-state.js';
import { readAdapters } from './adapters.js';
import { EVERYTHING, Selection } from './selection.js';
import { Survey, type Visit, visitBelow } from './survey.js';
import type { Dict, JsonOf, ToDictOptions } from './types.js';
import { exported, textual } from './values.js';

export type { Dict, JsonOf, ToDictOptions };

const OPTIONS = ['only', 'exclude', 'excludeRelationships', 'adapters', 'lazyload'];

/** How many times the entities of one dict may be repeated in it, all together. */
const MAX_REPEATS = 1_000_000;

const OMIT = Symbol('omit');

interface Frame extends Visit {
  readonly dict: object;
  readonly depth: number;
  isOpen: boolean;
}

/** Fills in the dicts, depth first and on a stack of its own, since a chain of entities may be of any length. */
class Builder {
  readonly #survey: Survey;
  readonly #json: boolean;
  readonly #stack: Frame[] = [];
  readonly #ancestors = new Set<InstanceState>();
  readonly #followed = new Map<Member | undefined, number>();
  readonly #shown = new Set<InstanceState>();
  #count = 0;

  constructor(survey: Survey, json: boolean) {
    this.#survey = survey;
    this.#json = json;
  }

  build(visit: Visit): object {
    const top = this.#push(visit, 0);
    for (let frame = this.#stack.at(-1); frame; frame = this.#stack.at(-1)) {
      this.#followed.set(frame.via, (this.#followed.get(frame.via) ?? 0) + (frame.isOpen ? -1 : 1));
      if (frame.isOpen) {
        this.#ancestors.delete(frame.state);
        this.#stack.pop();
      } else {
        frame.isOpen = true;
        this.#ancestors.add(frame.state);
        this.#fill(frame);
      }
    }
    return top;
  }

  #push(visit: Visit, depth: number): object {
    if (++this.#count - this.#shown.add(visit.state).size > MAX_REPEATS) {
      throw new LimitError(
        `toDict() would repeat entities over ${MAX_REPEATS} times, as they refer to each other in so many ways. Narrow it with only or exclude.`,
      );
    }
    const dict = {};
    this.#stack.push({ ...visit, dict, depth, isOpen: false });
    return dict;
  }

  #fill(frame: Frame): void {
    const { state, selection, dict, depth } = frame;
    // Without this, both sides of a many-to-many would give every path through them.
    const isRepeat = depth !== this.#survey.depthOf(state, selection);
    for (const member of selection.membersAt(state)) {
      if (isRepeat && this.#followed.get(member)) continue;
      const shape = member.kind === 'column' ? member.rules.embedded : undefined;
      if (shape) {
        if (!Object.hasOwn(dict, shape.name)) this.#fillEmbedded(frame, shape);
        continue;
      }
      const value = this.#survey.valueAt(frame, member);
      if (value === undefined || this.#survey.omits(state, member)) continue;
      const shown = this.#convert(frame, member, value, member.name);
      if (shown !== OMIT) setOwn(dict, member.name, shown);
    }
  }

  #fillEmbedded(frame: Frame, shape: EmbeddedShape): void {
    const { state, selection, dict } = frame;
    const { mapper } = state;
    const read = (key: string): unknown => this.#survey.valueAt(frame, mapper.attribute(key));
    const whole = nestValue(shape, read, {
      withClass: true,
      unlistsHidden: true,
      show: ({ key }, value) => exported(state, mapper.attribute(key), value),
    });
    const convert = whole === undefined ? null : this.#survey.adapter(state, shape.name, whole);
    if (convert === null) return;
    const show = ({ key }: EmbeddedPart, value: unknown): unknown => {
      const part = mapper.attribute(key);
      const shown = selection.membersOf(mapper).includes(part) ? this.#convert(frame, part, value, key) : OMIT;
      return shown === OMIT ? undefined : shown;
    };
    const value = convert ? this.#finish(convert(whole, shape.name, state.entity)) : nestValue(shape, read, { show });
    if (value !== undefined) setOwn(dict, shape.name, value);
  }

  #convert(frame: Frame, member: Member, value: unknown, key: string | undefined): unknown {
    const { state, depth } = frame;
    const isStored = member.kind === 'column' || member.kind === 'computed';
    const related = isStored ? undefined : findState(value);
    if (related && this.#ancestors.has(related)) return OMIT;
    const convert = this.#survey.adapter(state, key, value);
    if (convert === null) return OMIT;
    if (convert) return this.#finish(convert(exported(state, member, value), member.name, state.entity));
    if (related) return this.#push(visitBelow(frame, member, related), depth + 1);
    if (isStored || !Array.isArray(value)) return this.#finish(exported(state, member, value));
    return value.map((item) => this.#convert(frame, member, item, undefined)).filter((item) => item !== OMIT);
  }

  #finish(value: unknown): unknown {
    return this.#json
      ? textual(value, (state) => (this.#ancestors.has(state) ? undefined : toJSON(state.entity)))
      : value;
  }
}

function start(entity: object, options: ToDictOptions, use: 'toDict()' | 'toJSON()'): readonly [Visit, Survey] {
  const state = entityState(entity);
  if (!state) throw notAnEntity(entity, use);
  if (!isPlainObject(options as unknown))
    throw new QueryError(`The options of ${use} are an object, not ${describeValue(options)}.`);
  const stray = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (stray) throw new QueryError(`${use} has no option ${showName(stray)}. It has ${OPTIONS.join(', ')}.`);
  const { only, exclude, excludeRelationships, adapters } = options;
  let selection = EVERYTHING;
  if (only !== undefined || exclude !== undefined || excludeRelationships) {
    selection = new Selection(!!excludeRelationships);
    selection.add('only', only, state.mapper);
    selection.add('exclude', exclude, state.mapper);
  }
  const top: Visit = { state, selection, via: undefined, since: 0 };
  const reach = options.lazyload ? 'all' : use === 'toJSON()' ? 'requested' : 'loaded';
  return [top, new Survey(top, readAdapters(adapters, use), reach)];
}

function fromMemory(entity: object, options: ToDictOptions, json: boolean): object {
  const [top, survey] = start(entity, options, json ? 'toJSON()' : 'toDict()');
  while (survey.level.length > 0) survey.descend();
  return new Builder(survey, json).build(top);
}

async function withLoading(entity: object, options: ToDictOptions): Promise<object> {
  const [top, survey] = start(entity, options, 'toDict()');
  for (; survey.level.length > 0; survey.descend()) await survey.load();
  return new Builder(survey, false).build(top);
}

/**
 * What is loaded of an entity, as a plain object without the hidden columns. It queries only with `lazyload`.
 * Relationships nest, and a reference back to an ancestor is left out.
 */
export function toDict<E extends object, const Options extends ToDictOptions = Record<never, never>>(
  entity: E,
  options?: Options,
): Dict<E, Options> {
  return (options?.lazyload ? withLoading(entity, options) : fromMemory(entity, options ?? {}, false)) as never;
}

/** `toDict` with bigints as strings and binary as base64, and without a parent that merely is in the session. */
export function toJSON<E extends object>(entity: E): JsonOf<E> {
  return fromMemory(entity, {}, true) as never;
}
