import { LimitError, limits, QueryError } from '@athanor/core';
import {
  addCriteria,
  attributeOf,
  checkCount,
  checkWidth,
  columnsIn,
  completedBy,
  describeValue,
  type EmbeddedPart,
  type EmbeddedShape,
  type Expr,
  isHidden,
  isPlainObject,
  labelOf,
  NODE,
  nodeOf,
  type OrderNode,
  outerColumnsIn,
  showName,
  sortNodes,
  toList,
} from '@athanor/core/internal';
import { isDeferred, readablesOf } from '../loading/deferred.js';
import { partForBranch } from '../loading/includes.js';
import type { AnyParent } from '../mapping/any-parent.js';
import { layoutOf, resolveForQuery } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import type { Relationship } from '../mapping/relationship.js';
import type { View } from '../mapping/view.js';

/** The argument of `asDicts`, checked. Below the top, its expressions are on the related model itself. */
export type Shape = readonly (ValueEntry | EmbeddedEntry | RelatedEntry | AnyParentEntry)[];

export interface ValueEntry {
  readonly kind: 'value';
  readonly key: string;
  readonly node: Expr;
}

export interface EmbeddedEntry {
  readonly kind: 'embedded';
  readonly key: string;
  readonly value: EmbeddedShape;
  /** The attributes of the parts to show. */
  readonly shown: ReadonlySet<string>;
  /** Those, and the others that tell whether the value is null. */
  readonly columns: readonly ValueEntry[];
}

export interface RelatedEntry {
  readonly kind: 'related';
  readonly key: string;
  readonly relationship: Relationship;
  readonly shape: Shape;
  readonly where: readonly Expr[];
  readonly orderBy: readonly OrderNode[] | undefined;
  readonly limit: number | undefined;
}

export interface AnyParentEntry {
  readonly kind: 'anyParent';
  readonly key: string;
  readonly member: AnyParent;
  /** One for each of the member's branches. */
  readonly branches: readonly RelatedEntry[];
}

/** Refuses an expression on related rows that reads another row, since those rows may have a statement of their own. */
export function checkReadsOnly(tree: unknown, { view, name }: Mapper, above: readonly Mapper[], subject: string): void {
  const isOwn = (column: Parameters<View['holds']>[0]): boolean => column.source === view.source || view.holds(column);
  const stray =
    columnsIn(tree).find((column) => !isOwn(column)) ??
    outerColumnsIn(tree).find((column) => !isOwn(column) && above.some((each) => each.view.holds(column)));
  if (!stray) return;
  throw new QueryError(
    `${subject} can only read ${name}, not ${labelOf(stray)}. Reach other tables with any(), has() or a subquery that has them in from().`,
  );
}

/** The attributes of the parts that `given` chooses: `true` for all that a plain query shows, or an object of names. */
function chosenParts(mapper: Mapper, part: EmbeddedPart | EmbeddedShape, given: unknown): string[] {
  const name = `${mapper.name}.${part.kind === 'part' ? part.key : part.name}`;
  if (given === false || given === undefined) return [];
  if (part.kind === 'part' && part.options.hidden)
    throw new QueryError(`${name} is hidden. If it is meant, give its column under a key of your own.`);
  if (given === true) {
    if (part.kind === 'part') return [part.key];
    return part.leaves.flatMap(({ key, options }) =>
      options.hidden || isDeferred(mapper, mapper.attribute(key)) ? [] : key,
    );
  }
  if (part.kind === 'part' || !isPlainObject(given))
    throw new QueryError(`In asDicts(), ${name} takes true, not ${describeValue(given)}.`);
  return Object.entries(given).flatMap(([key, value]) => {
    const inner = part.parts.get(key);
    if (inner) return chosenParts(mapper, inner, value);
    throw new QueryError(`${name} has no part ${showName(key)}. It has ${[...part.parts.keys()].join(', ')}.`);
  });
}

const mayBeNull = (part: EmbeddedPart | EmbeddedShape): boolean =>
  part.kind === 'embedded' && (part.nullable || [...part.parts.values()].some(mayBeNull));

function embeddedEntry(view: View, value: EmbeddedShape, given: unknown): EmbeddedEntry {
  const shown = new Set(chosenParts(view.mapper, value, given));
  const read = mayBeNull(value) ? value.leaves.map(({ key }) => key) : [...shown];
  const columns = read.map((key) => ({ kind: 'value', key, node: view.c[key][NODE] }) as const);
  return { kind: 'embedded', key: value.name, value, shown, columns };
}

class ShapeParser {
  #entries = 0;

  /** `above` has the models whose relationships lead here. */
  parse(view: View, given: Readonly<Record<string, unknown>>, above: readonly Mapper[]): Shape {
    if (above.length > limits.nesting)
      throw new LimitError(
        `The shape is circular or deeper than ${limits.nesting} levels. Read the rest with another query.`,
      );
    const keys = Object.keys(given);
    if (keys.length === 0) return this.#everything(view);
    return keys.flatMap((key) => {
      checkWidth(++this.#entries, 'The shape of asDicts()');
      return this.#entry(view, key, given[key], above) ?? [];
    });
  }

  #everything(view: View): Shape {
    const { mapper } = view;
    return readablesOf(mapper).flatMap((member): Shape => {
      const whole = member.kind === 'column' ? completedBy(member.rules) : undefined;
      if (whole) return [embeddedEntry(view, whole, true)];
      const isLeftOut = member.kind === 'column' && (member.rules.hidden || member.rules.embedded);
      return isLeftOut || isDeferred(mapper, member)
        ? []
        : [{ kind: 'value', key: member.name, node: view.node(member) }];
    });
  }

  #entry(view: View, key: string, value: unknown, above: readonly Mapper[]): Shape[number] | undefined {
    const { mapper } = view;
    const node = nodeOf(value);
    if (node && node.kind !== 'tuple') {
      if (above.length > 0) checkReadsOnly(node, mapper, above, `The value ${showName(key)} in asDicts()`);
      return { kind: 'value', key, node };
    }
    const member = mapper.members.get(key) ?? mapper.abstractRelationships.find(({ name }) => name === key);
    if (!member || member.kind === 'method' || member.kind === 'proxy') {
      throw new QueryError(
        `${mapper.name} has no attribute or relationship ${showName(key)} that asDicts() can read. Name one, or give an expression.`,
      );
    }
    if (value === false || value === undefined) return undefined;
    if (member.kind === 'relationship' && (value === true || isPlainObject(value)))
      return this.#related(resolveForQuery(mapper, member), value === true ? {} : value, [...above, mapper]);
    if (member.kind === 'anyParent' && (value === true || isPlainObject(value)))
      return this.#anyParent(member, value === true ? {} : value, [...above, mapper]);
    if (member.kind === 'embedded') return embeddedEntry(view, member, value);
    if (value !== true)
      throw new QueryError(`In asDicts(), ${mapper.name}.${key} takes true, not ${describeValue(value)}.`);
    const own = view.c[key][NODE];
    // A shape may come from a request. An expression cannot, so that is how to ask for a hidden column.
    if ((member.kind === 'column' || member.kind === 'synonym') && isHidden(own))
      throw new QueryError(
        `${mapper.name}.${key} is hidden. If it is meant, give the column: { ${key}: ${mapper.name}.c.${key} }.`,
      );
    return { kind: 'value', key, node: own };
  }

  #anyParent(member: AnyParent, given: Readonly<Record<string, unknown>>, above: readonly Mapper[]): AnyParentEntry {
    layoutOf(member.owner);
    const branches = member.branches.map((branch) => {
      const own = partForBranch(branch, given);
      const entry = this.#related(branch, own, above);
      // An empty shape means all columns, but here the names were all of other kinds.
      return Object.keys(own).length === 0 && Object.keys(given).length > 0 ? { ...entry, shape: [] } : entry;
    });
    return { kind: 'anyParent', key: member.name, member, branches };
  }

  #related(
    relationship: Relationship,
    given: Readonly<Record<string, unknown>>,
    above: readonly Mapper[],
  ): RelatedEntry {
    const { label, target, many, name } = relationship;
    const { $where, $orderBy, $limit, ...rest } = given;
    const isChosen = Object.hasOwn(given, '$where');
    if (!many && (isChosen || $orderBy !== undefined || $limit !== undefined))
      throw new QueryError(`${label} is not a collection, so it takes no $where, $orderBy or $limit.`);
    const { source } = target.view;
    const where = isChosen ? addCriteria([], $where === undefined ? [$where] : toList($where), () => source) : [];
    const orderBy = $orderBy === undefined ? undefined : sortNodes([$orderBy], (key) => attributeOf(source, key)[NODE]);
    checkReadsOnly([where, orderBy], target, above, `The $where and $orderBy of ${label}`);
    const limit = $limit === undefined ? undefined : checkCount($limit, 'A $limit');
    return {
      kind: 'related',
      key: name,
      relationship,
      shape: this.parse(target.view, rest, above),
      where,
      orderBy,
      limit,
    };
  }
}

/** Reads the argument of `asDicts`. */
export function parseShape(view: View, given: unknown): Shape {
  if (isPlainObject(given)) return new ShapeParser().parse(view, given, []);
  throw new QueryError(
    `asDicts() takes a shape such as { id: true, author: { name: true } }, not ${describeValue(given)}.`,
  );
}
