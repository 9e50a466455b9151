import {
  ColumnBuilder,
  type ColumnFlag,
  type Constraint,
  type Embedded,
  foreignKey,
  MappingError,
  Table,
  type TableOptions,
} from '@athanor/core';
import {
  type ColumnDefinition,
  callThunk,
  columnOfType,
  completedBy,
  describeValue,
  flattenField,
  isEmbedded,
  isMutableType,
  isSameNode,
  lengthLimit,
  shortName,
} from '@athanor/core/internal';
import { AnyParent } from './any-parent.js';
import { applyOptions, applySettings } from './apply-options.js';
import { type Attribute, mappings, type TablePart, type Virtual } from './attributes.js';
import type { Field, RelationshipField } from './fields.js';
import { isRelationshipField, type Mapper, type Member, relationshipsIn } from './mapper.js';
import type { ModelOptions } from './options.js';
import { Relationship } from './relationship.js';
import { twinsOf } from './twins.js';
import { View } from './view.js';

type Builder = ColumnBuilder<unknown, ColumnFlag>;

/** The model that made each table. */
export const tableOwners = new WeakMap<object, Mapper>();

const VIRTUAL_KINDS = ['hybrid', 'method', 'computed', 'synonym', 'proxy'];

/** The name of a class's table, which is known before its fields are. */
export function tableNameOf(mapper: Mapper): string {
  const { table, inheritance, tableless, twin } = mapper.declaration;
  if (table instanceof Table) return table.name;
  if (inheritance === 'single') return tableNameOf(mapper.parent as Mapper);
  if (tableless) return mapper.class.name || 'abstract';
  const name = table ?? (mapper.class.name ? mapper.options.tableName?.(mapper.class.name) : undefined);
  if (name !== undefined) return twin ? name : (mapper.options.tablePrefix ?? '') + name;
  throw new MappingError(`${mapper.name} has no table name. Give it one, or give its base the option tableName.`);
}

/** The name of a constraint in a copy of its table. Some databases allow each name once in a schema. */
const copiedName = ({ table }: Mapper, name: string): string => shortName(`${table.name}_${name}`);

function addConstraints(mapper: Mapper, declare: ModelOptions['constraints'], isCopy: boolean): void {
  if (!declare) return;
  const renamed = (each: Constraint): Constraint =>
    each?.spec?.name ? each.named(copiedName(mapper, each.spec.name)) : each;
  mapper.table.addConstraints(() => {
    const list = declare(mapper.view.c as never);
    return isCopy && Array.isArray(list) ? list.map(renamed) : list;
  });
}

/** Gives a class that does not share its parent's table the constraints of the classes above it. */
function inheritConstraints(mapper: Mapper, above: Mapper | undefined, isCopy: boolean): void {
  if (!above) return;
  const { table, tableless, options } = above.declaration;
  const wasUsed = isCopy || !tableless;
  inheritConstraints(mapper, above.parent, wasUsed);
  if (table instanceof Table) addConstraints(mapper, (table.settings as TableOptions<never>).constraints, true);
  addConstraints(mapper, options.constraints, wasUsed);
}

function addMember(mapper: Mapper, member: Member): void {
  const old = mapper.members.get(member.name);
  if (old === member && member.kind === 'embedded') return;
  for (const each of relationshipsIn(old)) mapper.relationships.splice(mapper.relationships.indexOf(each), 1);
  if (old?.kind === 'anyParent') mapper.anyParents.splice(mapper.anyParents.indexOf(old), 1);
  if (old?.kind === 'computed') mapper.computed.splice(mapper.computed.indexOf(old), 1);
  mapper.members.set(member.name, member);
  if (member.kind === 'column') mapper.attributes.push(member);
  if (member.kind === 'column' && member.isMutable) mapper.mutable.push(member);
  mapper.relationships.push(...relationshipsIn(member));
  if (member.kind === 'anyParent') mapper.anyParents.push(member);
  if (member.kind === 'computed') mapper.computed.push(member);
  if (member.kind === 'embedded') mapper.embedded.push(member);
  mapper.view.expose(member);
  mapper.instrument(mapper, member);
  mappings.revision++;
  const whole = member.kind === 'column' ? completedBy(member.rules) : undefined;
  if (whole) addMember(mapper, whole);
}

function addAttribute(mapper: Mapper, column: ColumnDefinition): void {
  const { key: name, type } = column;
  (mapper.parts.at(-1) as TablePart).columns.set(name, column);
  const known = mapper.members.get(name);
  if (known) {
    mapper.view.expose(known);
    return;
  }
  const mustCut = mapper.options.truncate && lengthLimit(type) !== undefined && !column.truncate;
  const rules = mustCut ? { ...column, truncate: true } : column;
  addMember(mapper, {
    kind: 'column',
    name,
    column,
    rules,
    type,
    isMutable: isMutableType(type),
  });
}

function isAlike(column: ColumnDefinition, { options }: Builder): boolean {
  const shape = (type: ColumnDefinition['type']): string =>
    JSON.stringify({ ...type, signature: 0, name: 0, schema: 0 }, (key, value) =>
      key === 'origin' ? undefined : value,
    );
  const isSameType = shape(column.type) === shape(options.type) && column.type.transform === options.type.transform;
  return (
    isSameType &&
    (options.name ?? column.name) === column.name &&
    isSameNode(column.serverDefault, options.serverDefault) &&
    (['unique', 'index', 'hidden', 'references', 'generated'] as const).every((key) => !column[key] === !options[key])
  );
}

function addColumn(mapper: Mapper, name: string, given: Builder, isCopy: boolean): void {
  const { table } = mapper;
  const { references } = given.options;
  let builder = mapper.options.truncate && lengthLimit(given.type) !== undefined ? given.truncate() : given;
  if (isCopy && references?.name) {
    const { target, ...options } = references;
    builder = builder.references(target, { ...options, name: copiedName(mapper, references.name) });
  }
  if (mapper.declaration.inheritance !== 'single') {
    addAttribute(mapper, table.addColumn(name, builder));
    return;
  }
  if (builder.options.primaryKey)
    throw new MappingError(`${mapper.name}.${name} cannot be a primary key: a single-table subclass has its parent's.`);
  const shared = table.columns.find((column) => column.key === name);
  if (shared && !isAlike(shared, builder)) {
    throw new MappingError(
      `${mapper.name}.${name} differs from the column that another class has in ${table.name}. Define both alike, or rename one.`,
    );
  }
  const column = shared ?? table.addColumn(name, builder.nullable());
  (mapper.parts.at(-1) as TablePart).columns.set(name, column);
  if (mapper.members.has(name)) return;
  const rules = { ...column, ...builder.options, name: column.name, type: column.type };
  addMember(mapper, {
    kind: 'column',
    name,
    column,
    rules,
    type: column.type,
    isMutable: isMutableType(column.type),
  });
}

/** Gives an inherited attribute the defaults and validators that `declared.cascading` made for this class. */
function overrideRules(mapper: Mapper, inherited: Attribute, builder: Builder): void {
  // The column stays where it is. A copy in a joined table would miss the writes that go through the parent.
  if (!isAlike(inherited.column, builder)) {
    throw new MappingError(
      `${mapper.name}.${inherited.name} differs from the column that it inherits. A subclass may change only its defaults and validators.`,
    );
  }
  const { key, discriminator, softDelete, version } = mapper.parent as Mapper;
  if ([...key, discriminator, softDelete, version?.attribute].includes(inherited)) return;
  const { default: initial, defaultFromKey, onUpdate, validators } = builder.options;
  const own = { ...inherited, rules: { ...inherited.rules, default: initial, defaultFromKey, onUpdate, validators } };
  mapper.members.set(own.name, own);
  for (const list of [mapper.attributes, mapper.mutable])
    if (list.includes(inherited)) list[list.indexOf(inherited)] = own;
}

/** Lets a query of all the subclasses of a model with no table use a relationship: `Thing.r.room.has(...)`. */
function addAbstractRelationship(mapper: Mapper, name: string, field: RelationshipField): void {
  const options = { ...field.options, viewOnly: true, cascade: [], passiveDeletes: false, position: undefined };
  const relationship = new Relationship(mapper, name, { ...field, options }, false);
  mapper.abstractRelationships.push(relationship);
  mapper.view.expose(relationship);
}

const columnsOfEmbedded = ({ name: owner, table }: Mapper, name: string, field: Embedded): [string, Builder][] =>
  flattenField(name, field, owner, (table.settings as TableOptions).columnName);

/** `borrowed`: the field was declared for another table. `again`: a `declared.cascading` field is remade for a subclass. */
function addField(mapper: Mapper, name: string, given: Field, borrowed: boolean, again = false): void {
  const label = `${mapper.name}.${name}`;
  const isDeclared = given?.kind === 'declared';
  if (mapper.declaration.tableless && given) {
    if (isRelationshipField(given) && !['manyToAny', 'manyThrough'].includes(given.type))
      addAbstractRelationship(mapper, name, given);
    if (isDeclared || isRelationshipField(given) || given.kind === 'constraints') return;
  }
  const field = isDeclared ? callThunk(() => given.make(mapper.model as never), label) : given;
  if (isDeclared && !field) return;
  if (
    !field ||
    !(
      field instanceof ColumnBuilder ||
      isRelationshipField(field) ||
      [...VIRTUAL_KINDS, 'constraints', 'embedded'].includes(field.kind)
    )
  ) {
    throw new MappingError(
      `${label} is ${describeValue(field)}, not a column or relationship. Write it like t.integer(), with the brackets.`,
    );
  }
  if (field.kind === 'constraints') {
    addConstraints(mapper, field.declare, borrowed);
    return;
  }
  if (['__proto__', 'constructor', 'then'].includes(name)) {
    throw new MappingError(
      `${label} has a name that JavaScript gives a meaning. Rename the attribute, and keep the column's name with .named().`,
    );
  }
  const known = mapper.members.get(name);
  const isInherited = known !== undefined && known === mapper.parent?.members.get(name);
  const isOwnKey = field.kind === 'column' && field.options.primaryKey && mapper.declaration.inheritance === 'joined';
  const overrides =
    isInherited &&
    (field.kind === 'column'
      ? known.kind === 'column' && (again || isOwnKey)
      : ![known.kind, field.kind].includes('embedded') && known.kind !== 'column');
  if (known && !overrides)
    throw new MappingError(
      `${label} is defined twice${isInherited ? `: ${mapper.parent?.name} has it too` : ''}. Rename one, or remove it.`,
    );
  if (field.kind === 'column' && known?.kind === 'column' && !isOwnKey) overrideRules(mapper, known, field);
  else if (field.kind === 'column') addColumn(mapper, name, field, borrowed);
  else if (field.kind === 'embedded')
    for (const [key, builder] of columnsOfEmbedded(mapper, name, field)) addField(mapper, key, builder, borrowed);
  else if (isRelationshipField(field))
    addMember(mapper, new (field.type === 'manyToAny' ? AnyParent : Relationship)(mapper, name, field, borrowed));
  else addMember(mapper, { ...field, name } as Virtual);
}

/** Adds a field to a model that may be in use already, and to its subclasses and copies. */
export function defineLater(mapper: Mapper, name: string, field: Field, borrowed = false): void {
  if (field instanceof ColumnBuilder && field.options.primaryKey)
    throw new MappingError(`${mapper.name}.${name} cannot join the primary key later. Declare it with the model.`);
  const clash = mapper.descendants().find((each) => each.root === mapper.root && each.members.has(name));
  if (clash && clash !== mapper)
    throw new MappingError(`${mapper.name}.${name} clashes with ${clash.name}.${name}. Rename one.`);
  if (isEmbedded(field) && !clash) {
    for (const [key, builder] of columnsOfEmbedded(mapper, name, field)) defineLater(mapper, key, builder, borrowed);
    return;
  }
  const twins = twinsOf(mapper).filter((twin) => !twin.declaration.fields.has(name));
  addField(mapper, name, field, borrowed);
  for (const twin of twins) defineLater(twin, name, field, true);
  const share = (parent: Mapper): void => {
    for (const child of parent.children) {
      if (!child.sharesRows) {
        if (!child.declaration.fields.has(name))
          defineLater(child, name, field, borrowed || !parent.declaration.tableless);
        continue;
      }
      const member = mapper.members.get(name);
      if (!member) continue;
      if (child.declaration.fields.has(name)) continue;
      if (member.kind === 'column')
        child.parts.find((part) => part.table === member.column.table)?.columns.set(name, member.column);
      addMember(child, member);
      share(child);
    }
  };
  share(mapper);
}

/** The fields that a class inherits, each with whether it was declared for a real table rather than an abstract model. */
function inheritedFields({ parent }: Mapper): Map<string, readonly [Field, boolean]> {
  if (!parent) return new Map();
  const fields = inheritedFields(parent);
  const { table, fields: own, tableless } = parent.declaration;
  if (table instanceof Table)
    for (const column of table.columns) fields.set(column.key, [columnOfType(column.type, column), true]);
  for (const [name, field] of own) fields.set(name, [field, !tableless]);
  return tableless ? fields : new Map([...fields].map(([name, [field]]) => [name, [field, true]]));
}

function joinToParent(mapper: Mapper, parent: Mapper): void {
  const { table } = mapper;
  const parentColumns = parent.key.map(({ name }) => parent.table.c[name]);
  for (const { key, name, type } of parent.table.primaryKey) {
    if (table.c[key]) continue;
    addAttribute(mapper, table.addColumn(key, columnOfType(type, { name, primaryKey: true, autoIncrement: false })));
  }
  if (table.primaryKey.length !== parent.key.length || !parent.key.every(({ name }) => table.c[name].primaryKey)) {
    throw new MappingError(
      `The primary key of ${mapper.name} must be that of ${parent.name}. Leave it out, and it is added for you.`,
    );
  }
  if (mapper.declaration.table instanceof Table || table.primaryKey.some((column) => column.references)) return;
  const own = parent.key.map(({ name }) => table.c[name]);
  table.addConstraints(() => [foreignKey(own, () => parentColumns, { onDelete: 'cascade', onUpdate: 'cascade' })]);
}

/** Gives a new mapper its tables and members. */
export function build(mapper: Mapper): void {
  const { declaration, parent, options } = mapper;
  const { table: given, inheritance } = declaration;
  const shared = mapper.sharesRows ? (parent as Mapper) : undefined;
  if (shared?.declaration.tableless)
    throw new MappingError(
      `${mapper.name} cannot share a table with ${shared.name}, which has none. Use inheritance: 'concrete', or ${shared.name}.model().`,
    );
  for (const part of shared?.parts ?? []) mapper.parts.push({ table: part.table, columns: new Map(part.columns) });
  if (inheritance !== 'single') {
    const original = declaration.twin ? parent?.table.settings : undefined;
    const { schema, comment, naming, postgres, mysql, sqlite, columnName } = { ...options, ...original };
    const table =
      given instanceof Table
        ? given
        : new Table(tableNameOf(mapper), {}, { schema, comment, naming, postgres, mysql, sqlite, columnName });
    mapper.parts.push({ table, columns: new Map() });
    if (!tableOwners.has(table) && table !== given) tableOwners.set(table, mapper);
  }
  if (given instanceof Table || inheritance === 'single') applySettings(mapper);
  mapper.view = new View(mapper);
  for (const member of shared?.members.values() ?? []) addMember(mapper, member);
  if (given instanceof Table) for (const column of given.columns) addAttribute(mapper, column);
  for (const [name, [field, borrowed]] of inheritedFields(mapper)) {
    if (declaration.fields.has(name) || (given instanceof Table && given.c[name])) continue;
    if (!shared) addField(mapper, name, field, borrowed);
    else if (field.kind === 'declared' && field.cascading) addField(mapper, name, field, false, true);
  }
  for (const [name, field] of declaration.fields) addField(mapper, name, field, false);
  if (inheritance === 'joined') joinToParent(mapper, shared as Mapper);
  if (!declaration.tableless) {
    if (!shared) inheritConstraints(mapper, parent, false);
    addConstraints(mapper, options.constraints, false);
  }
  applyOptions(mapper);
  if (!declaration.twin) parent?.children.push(mapper);
}
