import { LimitError, limits, QueryError } from '@athanor/core';
import {
  defaultValue,
  describeValue,
  type EmbeddedPart,
  type EmbeddedShape,
  groupBy,
  isPlainObject,
  NODE,
  NONE,
  nodeOf,
  setOwn,
  showName,
} from '@athanor/core/internal';
import { z } from 'zod';
import type { Model } from '../declarative/model-types.js';
import { partForBranch } from '../loading/includes.js';
import type { Attribute } from '../mapping/attributes.js';
import { layoutOf } from '../mapping/configure.js';
import { type Mapper, mapperOf, relationshipsIn } from '../mapping/mapper.js';
import type { Relationship } from '../mapping/relationship.js';
import { textual } from '../serialization/values.js';
import { convertsJson, type Mode, schemaOfColumn, schemaOfType } from './columns.js';
import { checkZodVersion } from './inspect.js';
import type { SchemaInclude, Schemas } from './types.js';

export type { SchemaInclude, Schemas };

/** Where in the nesting a schema is. */
interface Place {
  readonly mapper: Mapper;
  readonly included: readonly (readonly [Relationship, paths: unknown])[];
  /** The relationship that leads here. */
  readonly via: Relationship | undefined;
}

function includedOf(mapper: Mapper, paths: unknown): Place['included'] {
  layoutOf(mapper);
  if (paths === true || paths === undefined) return NONE;
  if (!isPlainObject(paths))
    throw new QueryError(`schemas() takes include as { relationship: true }, not ${describeValue(paths)}.`);
  return Object.entries(paths).flatMap(([name, inner]) => {
    const found = relationshipsIn(mapper.members.get(name));
    if (found.length > 0)
      return inner === undefined || inner === false
        ? []
        : found.map((each) => [each, partForBranch(each, inner)] as const);
    const known = mapper.relationships.map((each) => each.name).join(', ') || 'none';
    throw new QueryError(
      `schemas() cannot include ${showName(name)}: it is no relationship of ${mapper.name}, which has ${known}.`,
    );
  });
}

function withDefault(schema: z.ZodType, { rules }: Attribute): z.ZodType {
  const value = rules.default?.value;
  // A default that the model gives is not validated, and a hidden one is not for a published schema.
  if (
    value === undefined ||
    typeof value === 'function' ||
    nodeOf(value) ||
    rules.hidden ||
    rules.type.transform ||
    convertsJson(rules) ||
    rules.validators.some((each) => each !== rules.jsonSchema)
  ) {
    return schema.optional();
  }
  const shown = JSON.parse(JSON.stringify(textual(value, () => undefined)));
  const isBig = [value].flat().some((item) => typeof item === 'bigint');
  // zod cannot write a bigint default into a JSON Schema.
  return (isBig ? schema.optional() : schema.default(() => defaultValue(rules, {}, {}))).meta({ default: shown });
}

function inputSchema({ mapper, included, via }: Place, attribute: Attribute, mode: Mode): z.ZodType | undefined {
  const { name, rules, column } = attribute;
  const isGeneratedKey = column.table.autoIncrement === column;
  const isVersion = attribute === mapper.version?.attribute;
  const isParentKey =
    !!via?.link &&
    !via.toParent &&
    (via.link.childNames.includes(name) || via.link.fixed.some(([key]) => key === name));
  if (rules.generated || rules.serverUpdated) return undefined;
  // In a nested update, the key says which member is meant.
  if (mode === 'update' ? isGeneratedKey && !via : isGeneratedKey || isVersion || isParentKey) return undefined;
  if (attribute === mapper.discriminator && mapper.identity !== undefined) return z.literal(mapper.identity).optional();
  const schema = schemaOfColumn(rules, mode);
  if (mode === 'update') return schema.optional();
  if (included.some(([{ toParent, link }]) => toParent && link?.childNames.includes(name))) return schema.optional();
  if (rules.default) return withDefault(schema, attribute);
  return rules.nullable || rules.serverDefault || rules.defaultFromKey ? schema.optional() : schema;
}

function outputSchema({ rules }: Attribute): z.ZodType | undefined {
  if (rules.hidden) return undefined;
  const schema = schemaOfColumn(rules, 'select');
  return rules.deferred === undefined ? schema : schema.optional();
}

function memberSchema(place: Place, member: Attribute | EmbeddedShape, mode: Mode): z.ZodType | undefined {
  if (member.kind === 'column') return mode === 'select' ? outputSchema(member) : inputSchema(place, member, mode);
  const parts = [...member.parts].flatMap(([name, part]) => {
    const schema = memberSchema(place, part.kind === 'part' ? asDeclared(place.mapper, part) : part, mode);
    return schema ? [[name, schema] as const] : [];
  });
  const object = z.strictObject(Object.fromEntries(parts));
  const schema = member.nullable ? object.nullable() : object;
  const needsNothing = parts.every(([, each]) => each._zod.optin === 'optional');
  return needsNothing || (member.nullable && mode !== 'select') ? schema.optional() : schema;
}

/** The attribute of a part, without what a nullable value around it makes of its column. */
function asDeclared(mapper: Mapper, { key, options }: EmbeddedPart): Attribute {
  const attribute = mapper.attribute(key);
  return { ...attribute, rules: { ...attribute.rules, nullable: options.nullable, default: options.default } };
}

function mayBeAbsent({ field, link, toParent }: Relationship): boolean {
  return field.options.nullable ?? (!toParent || !link || link.nullable.length > 0);
}

function objectSchema(
  mapper: Mapper,
  paths: unknown,
  mode: Mode,
  via: Relationship | undefined,
  depth: number,
): z.ZodType {
  if (depth > limits.nesting)
    throw new LimitError(`The include of schemas() is circular or nested deeper than ${limits.nesting} levels.`);
  const place: Place = { mapper, via, included: includedOf(mapper, paths) };
  const shape = {};
  for (const member of mapper.members.values()) {
    const isOwn = member.kind === 'embedded' || (member.kind === 'column' && !member.rules.embedded);
    const schema = isOwn ? memberSchema(place, member, mode) : undefined;
    if (schema) setOwn(shape, member.name, schema);
  }
  for (const { name, deferred } of mode === 'select' ? mapper.computed : NONE) {
    const schema = schemaOfType(mapper.view.c[name][NODE].type).nullable();
    setOwn(shape, name, deferred ? schema.optional() : schema);
  }
  // toDict shows a to-one whose key is null, whether or not it was included.
  for (const { name, toParent, link } of mode === 'select' ? mapper.relationships : NONE)
    if (toParent && link?.nullable.length && (via?.link !== link || via.toParent))
      setOwn(shape, name, z.null().optional());
  for (const branches of groupBy(place.included, ([{ name }]) => name).values()) {
    const [[relationship]] = branches;
    if (mode !== 'select' && relationship.viewOnly) continue;
    const items = branches.map(([each, inner]) => objectSchema(each.target, inner, mode, each, depth + 1));
    const item = items.length > 1 ? z.union(items) : items[0];
    const schema = relationship.many ? z.array(item) : mayBeAbsent(relationship) ? item.nullable() : item;
    const leadsBack = !relationship.many && branches.some(([each]) => via?.inverse === each);
    setOwn(shape, relationship.name, mode === 'select' && !leadsBack ? schema : schema.optional());
  }
  return z.strictObject(shape);
}

/**
 * Strict zod schemas for a model. They accept the JSON form of dates, bigints and binary, and give the model's.
 *
 * @throws UnsupportedError if the installed zod is older than 4.1.
 * @example
 * const { insert } = schemas(User, { include: { devices: true } });
 * await db.save(User, insert.parse(request.body));
 */
export function schemas<E, const Paths extends SchemaInclude<E> = Record<never, never>>(
  model: Model<E>,
  { include }: { readonly include?: Paths } = {},
): Schemas<E, Paths> {
  checkZodVersion();
  const mapper = mapperOf(model, 'schemas()');
  const make = (mode: Mode): never => objectSchema(mapper, include, mode, undefined, 0) as never;
  return { select: make('select'), insert: make('insert'), update: make('update') };
}
