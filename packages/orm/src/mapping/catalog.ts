import { MappingError, SchemaObject, Table } from '@athanor/core';
import {
  callThunk,
  definitionsOf,
  describeValue,
  groupBy,
  isSameColumns,
  isSameNode,
  NODE,
  parentsFirst,
  showName,
  type TableInfo,
  visit,
} from '@athanor/core/internal';
import { type Attribute, mappings } from './attributes.js';
import { configure } from './configure.js';
import { tableOwners } from './define.js';
import { foreignKeysOf, linkFor } from './links.js';
import { findMapper, type Mapper } from './mapper.js';
import type { Families } from './restrictions.js';
import { viewOf } from './view.js';

/** The tables and models that a view reads. */
function readBy(table: TableInfo): (Table | Mapper)[] {
  const found: (Table | Mapper)[] = [];
  visit(table.view?.query, (node) => {
    const source = node.kind === 'source' ? node : node.kind === 'column' ? node.source : undefined;
    const read = source && (viewOf(source)?.mapper ?? source.owner);
    if (read instanceof Table || (source && viewOf(source))) found.push(read as Table | Mapper);
    return true;
  });
  return found;
}

function isSameReference({ rules, column }: Attribute, label: string): boolean {
  const [own, shared] = [rules.references, column.references];
  if (!own || !shared || own.onDelete !== shared.onDelete || own.onUpdate !== shared.onUpdate) return false;
  const [a, b] = [own, shared].map(({ target }) => definitionsOf(callThunk(target, label), label));
  return isSameColumns(a, b);
}

function checkMembers(mapper: Mapper): void {
  for (const member of mapper.members.values()) {
    const label = `${mapper.name}.${member.name}`;
    const original = member.kind === 'synonym' ? mapper.members.get(member.target) : undefined;
    const isExpression = member.kind === 'computed' || (member.kind === 'synonym' && original?.kind !== 'hybrid');
    if (isExpression && !mapper.declaration.tableless) void mapper.view.c[member.name][NODE];
    if (
      member.kind === 'column' &&
      member.rules.references !== member.column.references &&
      !isSameReference(member, label)
    ) {
      throw new MappingError(
        `${label} shares a column with another class, whose foreign key differs. Define both alike, or rename one.`,
      );
    }
    if (member.kind === 'column' && member.rules.generated !== member.column.generated) {
      const [own, shared] = [member.rules, member.column].map((each) => member.column.table.generatedExpression(each));
      if (!isSameNode(own, shared))
        throw new MappingError(
          `${label} shares a column with another class, which generates it otherwise. Define both alike, or rename one.`,
        );
    }
    if (member.kind === 'proxy' && !mapper.declaration.tableless) {
      const via = mapper.members.get(member.via as string);
      if (via?.kind !== 'relationship' || !via.target.members.has(member.attribute as string)) {
        throw new MappingError(
          `${label} must name a relationship of ${mapper.name} and an attribute of its target. Check both names.`,
        );
      }
    }
    if (
      mapper.class !== mapper.base &&
      member.kind !== 'hybrid' &&
      member.kind !== 'method' &&
      Object.hasOwn(mapper.class.prototype, member.name)
    ) {
      throw new MappingError(`${label} is both an attribute and a method or accessor of the class. Rename one.`);
    }
  }
}

const mappedClasses = ({ mappers }: Catalog): Map<object, Mapper> =>
  new Map(
    [...mappers]
      .filter((each) => each.imperative && !each.declaration.twin)
      .reverse()
      .map((each) => [each.class.prototype, each]),
  );

/** The models and tables of one database. */
export class Catalog implements Families {
  readonly mappers = new Set<Mapper>();
  readonly #listed = new Set<Table>();
  readonly #families = new Map<Mapper, readonly Mapper[]>();
  readonly #ranks = new Map<Mapper, number>();
  readonly #derived = new Map<unknown, WeakMap<object, unknown>>();
  #revision = -1;

  constructor(models: unknown) {
    if (typeof models !== 'object' || models === null)
      throw new MappingError(
        `The option models is a list or an object of models and tables, not ${describeValue(models)}.`,
      );
    for (const [key, model] of Object.entries(models)) {
      if (model instanceof SchemaObject) continue;
      const mapper = findMapper(model);
      if (mapper) this.mappers.add(mapper);
      else if (model instanceof Table) this.#listed.add(model);
      else if (
        Array.isArray(models) ||
        model === undefined ||
        Object.prototype.toString.call(models) !== '[object Module]'
      ) {
        throw new MappingError(
          `models[${showName(key)}] is ${describeValue(model)}, not a model or table. For a plain class, list what mapper() returned.`,
        );
      }
    }
    this.#refresh();
  }

  /** Every table and view, each after those that it needs. */
  get tables(): Table[] {
    this.#refresh();
    const tablesOf = (read: Table | Mapper): Table[] =>
      read instanceof Table ? [read] : read.parts.map((part) => part.table);
    return parentsFirst([...this.#listed], (table) => readBy(table).flatMap(tablesOf));
  }

  /** Makes a model known on its first use. A subclass must be listed, since it changes what its parent's queries read. */
  admit(mapper: Mapper): void {
    if (this.#revision === mappings.revision && this.mappers.has(mapper)) return;
    if (!this.mappers.has(mapper) && mapper.sharesRows && this.mappers.has(mapper.root)) {
      throw new MappingError(`${mapper.name} is a subclass that this Database does not know. List it in models.`);
    }
    if (!this.mappers.has(mapper)) {
      this.mappers.add(mapper);
      mappings.revision++;
    }
    try {
      this.#refresh();
    } catch (error) {
      this.mappers.delete(mapper);
      throw error;
    }
  }

  /** Makes the classes that another database lists known here too. */
  include(mappers: readonly Mapper[]): void {
    if (mappers.every((mapper) => this.mappers.has(mapper))) return;
    for (const mapper of mappers) this.mappers.add(mapper);
    this.#revision = -1;
    mappings.revision++;
  }

  /** A class and those of its subclasses that this database knows, parents first. */
  familyOf(mapper: Mapper): readonly Mapper[] {
    this.#refresh();
    let family = this.#families.get(mapper);
    if (!family) {
      family = mapper.descendants().filter((each) => each === mapper || this.mappers.has(each));
      this.#families.set(mapper, family);
    }
    return family;
  }

  /** The imperative mapping that this database has for an object's class, which other databases may map otherwise. */
  mapperFor(instance: unknown): Mapper | undefined {
    const byPrototype = this.derive(mappedClasses, this);
    return byPrototype.size > 0 && instance ? byPrototype.get(Object.getPrototypeOf(instance)) : undefined;
  }

  /** The position of a model's table in an order where a referenced table comes before those that point at it. */
  rankOf(mapper: Mapper): number {
    return this.#ranks.get(mapper.root) ?? this.#ranks.size;
  }

  /** Caches `make(subject)` until a mapping changes. `make` is part of the key, so pass a named function. */
  derive<S extends object, T>(make: (subject: S, catalog: Catalog) => T, subject: S): T {
    if (this.#revision !== mappings.revision) this.#refresh();
    let known = this.#derived.get(make);
    if (!known) {
      known = new WeakMap();
      this.#derived.set(make, known);
    }
    let value = known.get(subject) as T | undefined;
    if (value === undefined) {
      value = make(subject, this);
      known.set(subject, value);
    }
    return value;
  }

  #refresh(): void {
    if (this.#revision === mappings.revision) return;
    for (let size = -1; size !== this.mappers.size + this.#listed.size; ) {
      size = this.mappers.size + this.#listed.size;
      this.#discover();
    }
    const roots = [...this.mappers].filter((mapper) => mapper.root === mapper && !mapper.declaration.tableless);
    const byTable = groupBy(
      [...this.mappers].filter((each) => each.declaration.inheritance !== 'single'),
      (each): TableInfo => each.table,
    );
    for (const mapper of this.mappers) {
      if (mapper.declaration.tableless) continue;
      for (const constraint of foreignKeysOf(mapper)) {
        for (const parent of byTable.get(constraint.target) ?? [])
          linkFor(mapper, parent, {
            childColumns: constraint.columns,
            parentColumns: constraint.targetColumns,
            constraint,
          });
      }
    }
    this.#checkNames();
    this.#families.clear();
    this.#derived.clear();
    this.#ranks.clear();
    // The second sort, by NOT NULL keys only, wins. So a cycle of tables is cut at a nullable foreign key.
    const parents = (mapper: Mapper, required: boolean): Mapper[] =>
      mapper.linksOut.filter((link) => !required || link.nullable.length === 0).map((link) => link.parent);
    const byName = roots.sort((a, b) => (a.table.name < b.table.name ? -1 : 1));
    for (const root of parentsFirst(
      parentsFirst(byName, (each) => parents(each, false)),
      (each) => parents(each, true),
    ))
      this.#ranks.set(root, this.#ranks.size);
    this.#revision = mappings.revision;
    for (const mapper of this.mappers) checkMembers(mapper);
  }

  #discover(): void {
    for (const mapper of configure(this.mappers)) {
      this.mappers.add(mapper);
      for (
        let above = mapper.parent;
        above && !mapper.declaration.twin && above.declaration.tableless;
        above = above.parent
      )
        this.mappers.add(above);
      if (mapper.declaration.tableless) continue;
      for (const { table } of mapper.parts) this.#listed.add(table);
      for (const { junction } of mapper.relationships) if (junction) this.#listed.add(junction.table);
    }
    for (const table of this.#listed) {
      const owner = tableOwners.get(table);
      if (owner?.declaration.tableless)
        throw new MappingError(
          `A foreign key points at ${owner.name}, which is abstract and has no table. Point it at a subclass.`,
        );
      if (owner) this.mappers.add(owner);
      for (const read of [...table.constraints.foreignKeys.map((key) => key.target as Table), ...readBy(table)]) {
        if (read instanceof Table) this.#listed.add(read);
        else this.mappers.add(read);
      }
    }
  }

  #checkNames(): void {
    const names = new Set<string>();
    for (const { schema, name } of this.#listed) {
      if (names.has(`${schema}\0${name}`))
        throw new MappingError(
          `Two different models or tables are both named ${name}. Rename one, or declare both over one table().`,
        );
      names.add(`${schema}\0${name}`);
    }
    const identities = new Map<Mapper, Map<unknown, Mapper>>();
    for (const mapper of this.mappers) {
      if (mapper.identity === undefined || mapper.declaration.twin) continue;
      let top = mapper;
      while (top.parent && top.declaration.inheritance) top = top.parent;
      const taken = identities.get(top) ?? new Map<unknown, Mapper>();
      const twin = taken.get(mapper.identity);
      if (twin)
        throw new MappingError(
          `${twin.name} and ${mapper.name} both have the identity ${showName(mapper.identity)}. Give each class its own.`,
        );
      identities.set(top, taken.set(mapper.identity, mapper));
    }
  }
}
