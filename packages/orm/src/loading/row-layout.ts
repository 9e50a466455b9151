import { MappingError, QueryError } from '@athanor/core';
import {
  type Codec,
  type Expr,
  Lru,
  NONE,
  namedOutputs,
  type OutputList,
  showName,
  takesJsonNull,
} from '@athanor/core/internal';
import { branchColumn, branchesOf, classesOf, needsUnion, unionAttribute } from '../mapping/expansion.js';
import type { Mapper } from '../mapping/mapper.js';
import type { View } from '../mapping/view.js';
import { tokenOf, type Values } from '../state/tokens.js';
import type { Fill } from '../state/tracked.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { isDeferred, type Readable, readablesOf } from './deferred.js';
import { type Cell, cellValue, makeFill } from './hydrator.js';

/** How the rows of one class are read. */
export class ClassLayout {
  readonly mapper: Mapper;
  readonly cells: readonly Cell[];
  /** The cells that only a query which asks for them has. */
  readonly deferred: readonly Cell[];
  /** Attributes that every entity has and these rows do not, so that they take another statement. */
  readonly lacking: readonly string[];
  readonly fill: Fill;
  /** For each joined table, a cell that is null only if that table lacks the row. */
  readonly witnesses: readonly Cell[];
  readonly #key: readonly Cell[];

  constructor(mapper: Mapper, cells: readonly Cell[], lacking: readonly string[]) {
    this.mapper = mapper;
    this.cells = cells;
    this.lacking = lacking;
    this.deferred = cells.filter(({ member }) => isDeferred(mapper, member));
    this.fill = makeFill(cells);
    const required = cells.filter(
      ({ member }) => member.kind === 'column' && !member.column.nullable && !takesJsonNull(member.column),
    );
    this.witnesses = mapper.parts
      .slice(1)
      .flatMap(
        ({ table }) => required.find(({ member }) => member.kind === 'column' && member.column.table === table) ?? [],
      );
    this.#key = mapper.key.map((attribute) => cells.find(({ member }) => member === attribute) as Cell);
  }

  /** The token of the row's key, or `undefined` where an outer join found no row. */
  tokenAt(row: unknown[], base: number): unknown {
    const key = this.#key;
    const first = cellValue(key[0], row, base);
    if (key.length === 1 && (typeof first === 'number' || typeof first === 'string')) return first;
    const values: Values = {};
    for (const cell of key) values[cell.member.name] = cellValue(cell, row, base);
    return tokenOf(this.mapper, this.mapper.keyNames, values);
  }
}

function halfStored(own: ClassLayout, { member }: Cell, row: unknown[], base: number): MappingError {
  const { name, key } = own.mapper;
  const which = key.some(({ column }) => column.hidden) ? `A ${name}` : `${name} ${own.tokenAt(row, base)}`;
  const { table } = own.mapper.attribute(member.name).column;
  return new MappingError(`${which} has no row in ${table.name}, or a null ${member.name} there. Correct the rows.`);
}

/** The classes under one root, and the cell that tells them apart. */
interface Branch {
  readonly root: Mapper;
  readonly first: ClassLayout;
  readonly discriminator: Cell | undefined;
  readonly byIdentity: ReadonlyMap<unknown, ClassLayout>;
}

/** The columns that a query selects for a model and its subclasses, and how they are read back. */
export class RowLayout {
  readonly classes: readonly ClassLayout[];
  readonly isUnion: boolean;
  /** Some class loads a relationship with every query. */
  readonly hasEager: boolean;
  readonly #makers: ((view: View) => Expr)[] = [];
  readonly #branches: readonly Branch[];
  readonly #branchAt: number;
  #own: { readonly nodes: readonly Expr[]; readonly outputs: OutputList } | undefined;

  /** `given` names the columns of a statement that the user wrote. */
  constructor(
    view: View,
    mappers: readonly Mapper[],
    codec: Codec,
    undefer: readonly string[],
    given?: readonly string[],
  ) {
    this.isUnion = needsUnion(mappers);
    const places = new Map<unknown, number>();
    const place = (key: unknown, make: (view: View) => Expr): number => {
      if (!places.has(key)) places.set(key, this.#makers.push(make) - 1);
      return places.get(key) as number;
    };
    const placeOf = (mapper: Mapper, member: Readable): number => {
      if (given) return given.indexOf(member.kind === 'column' ? member.column.name : member.name);
      if (!this.isUnion)
        return place(member.kind === 'column' ? member.column : member, (own) =>
          (member.kind === 'column' ? own : own.of(mapper)).node(member),
        );
      if (member.kind === 'computed') return -1;
      return place(unionAttribute(view, mappers, mapper, member).name, (own) =>
        unionAttribute(own, mappers, mapper, member),
      );
    };
    this.classes = mappers
      .filter((mapper) => !mapper.declaration.tableless)
      .map((mapper) => {
        const cells: Cell[] = [];
        const lacking: string[] = [];
        for (const member of readablesOf(mapper)) {
          const isWanted = !isDeferred(mapper, member) || undefer.includes(member.name);
          const at = isWanted || given ? placeOf(mapper, member) : -1;
          if (at >= 0) cells.push({ member, at, decode: codec.decoder(mapper.view.node(member).type) });
          else if (member.kind === 'column' && (member.column.primaryKey || member === mapper.discriminator)) {
            throw new QueryError(
              `fromSQL() cannot make a ${mapper.name} without the column ${member.column.name}. Select it too.`,
            );
          } else if (isWanted) lacking.push(member.name);
        }
        return new ClassLayout(mapper, cells, lacking);
      });
    this.#branchAt = this.isUnion ? place(this, branchColumn) : -1;
    this.#branches = branchesOf(mappers).map((root) => {
      const own = this.classes.filter(({ mapper }) => mapper.root === root.root);
      const isMixed = own.length > 1 || root.declaration.inheritance !== 'concrete';
      return {
        root,
        first: own[0],
        discriminator: isMixed ? own[0].cells.find(({ member }) => member === root.discriminator) : undefined,
        byIdentity: new Map(own.filter(({ mapper }) => !mapper.abstract).map((each) => [each.mapper.identity, each])),
      };
    });
    this.hasEager = mappers.some((mapper) =>
      mapper.relationships.some(({ load }) => load === 'selectin' || load === 'joined'),
    );
  }

  /** What to select through a view. The model's own view always gives the same list. */
  select(view: View): { readonly nodes: readonly Expr[]; readonly outputs: OutputList } {
    if (this.#own && !view.alias) return this.#own;
    const nodes = this.#makers.map((make) => make(view));
    const isFixed = !view.alias && nodes.every((node) => node.kind === 'column' && node.fixed);
    const selected = { nodes, outputs: { ...outputsFor(nodes), fixed: isFixed } };
    if (isFixed) this.#own = selected;
    return selected;
  }

  /** The class of a row. For a row that an outer join did not find, any class, whose token is then `undefined`. */
  classAt(row: unknown[], base: number): ClassLayout {
    const { root, first, discriminator, byIdentity } =
      this.#branches[this.#branchAt < 0 ? 0 : Number(row[base + this.#branchAt])];
    if (discriminator === undefined) return first;
    const identity = cellValue(discriminator, row, base);
    const found = byIdentity.get(identity);
    if (found) {
      for (const cell of found.witnesses) if (row[base + cell.at] === null) throw halfStored(found, cell, row, base);
      return found;
    }
    if (first.tokenAt(row, base) === undefined) return first;
    throw new MappingError(
      `A row of ${root.table.name} has the ${discriminator.member.name} ${showName(identity)}, which is the identity of no known subclass of ${root.name}. ` +
        'List that subclass in models, or correct the row.',
    );
  }
}

/** Outputs that are named as their columns where that is possible. */
export const outputsFor = (nodes: readonly Expr[]): OutputList =>
  namedOutputs(nodes.map((node) => [node.kind === 'column' ? node.name : '', node]));

const newCache = (): Map<Codec, Lru<string, RowLayout>> => new Map();

/** The layout of a view's rows, with these deferred attributes. */
export function rowLayoutOf(
  { catalog, environment }: UnitOfWork,
  view: View,
  codec: Codec,
  undefer: readonly string[] = NONE,
): RowLayout {
  const byCodec = catalog.derive(newCache, view.mapper);
  let layouts = byCodec.get(codec);
  if (!layouts) {
    layouts = new Lru(32);
    byCodec.set(codec, layouts);
  }
  const ownRows = !!view.alias?.ownRows;
  const key = undefer.length > 0 || ownRows ? JSON.stringify([ownRows, undefer]) : '';
  return layouts.get(key) ?? layouts.set(key, new RowLayout(view, classesOf(view, environment), codec, undefer));
}
