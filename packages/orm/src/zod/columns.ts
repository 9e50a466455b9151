import {
  applySchema,
  type ColumnDefinition,
  type DataType,
  fit,
  isMisfit,
  isStandardSchema,
  type StandardSchema,
} from '@athanor/core/internal';
import { z } from 'zod';
import { effectsOf, type JsonSchema, jsonSchemaOf, narrowed } from './inspect.js';

/** Which of a model's three schemas is being made. */
export type Mode = 'select' | 'insert' | 'update';

/** A value that has another form in JSON. A pipe would do, but only its input side has a JSON Schema. */
function coerced(read: (text: string) => unknown, described: JsonSchema): z.ZodType {
  return z
    .unknown()
    .overwrite((value) => (typeof value === 'string' ? (read(value) ?? value) : value))
    .meta(described);
}

/** Columns count characters. An older zod counts UTF-16 units, two for an emoji, so there `fit` alone checks. */
function stringOf(length: number): z.ZodType {
  const countsCharacters = z.string().max(1).safeParse('😀').success;
  return countsCharacters ? z.string().max(length) : z.string().meta({ maxLength: length });
}

function shapeOf(type: DataType, truncates: boolean): z.ZodType {
  // Only the transform knows what it takes.
  if (type.transform) return z.unknown();
  switch (type.kind) {
    case 'integer':
      return z.int32();
    case 'smallint':
      return z.int().min(-32_768).max(32_767);
    case 'bigint':
      if (type.as === 'number') return z.int();
      return coerced((text) => (/^-?\d{1,19}$/.test(text) ? BigInt(text) : undefined), {
        type: 'string',
        format: 'int64',
        pattern: '^-?\\d+$',
      });
    case 'float':
      return z.number();
    case 'numeric': {
      const fraction = type.scale > 0 ? `(\\.\\d{1,${type.scale}})?` : '';
      const whole = type.precision > type.scale ? `\\d{1,${type.precision - type.scale}}` : '0';
      return z.string().meta({ pattern: `^-?${whole}${fraction}$` });
    }
    case 'string':
      return truncates ? z.string() : stringOf(type.length);
    case 'text':
      return z.string();
    case 'uuid':
      return z.guid();
    case 'boolean':
      return z.boolean();
    case 'date':
      return z.iso.date();
    case 'time':
      return z.iso.time({ precision: 0 });
    case 'timestamp': {
      const instant = z.iso.datetime({ offset: true });
      return coerced((text) => (instant.safeParse(text).success ? new Date(text) : undefined), {
        type: 'string',
        format: 'date-time',
      });
    }
    case 'binary': {
      const base64 = z.base64();
      return coerced(
        (text) => (base64.safeParse(text).success ? new Uint8Array(Buffer.from(text, 'base64')) : undefined),
        {
          type: 'string',
          contentEncoding: 'base64',
          ...(type.length !== undefined && { maxLength: Math.ceil(type.length / 3) * 4 }),
        },
      );
    }
    case 'enum':
      return typeof type.values[0] === 'string' ? z.enum(type.values as string[]) : z.literal(type.values);
    case 'array':
      return z.array(schemaOfType(type.item));
    default:
      return z.unknown();
  }
}

/** Adds a check, which is skipped for a value that is refused already. */
function checked(schema: z.ZodType, check: (payload: z.core.ParsePayload) => void): z.ZodType {
  const result = schema.check((payload) => (payload.issues.length > 0 ? undefined : check(payload)));
  // zod 4.1 forgets the metadata of a schema that gains a check.
  const meta = schema.meta();
  return meta ? result.meta(meta) : result;
}

function refuse(payload: z.core.ParsePayload, message: string): void {
  payload.issues.push({ code: 'custom', message, input: payload.value });
}

/** Whatever this accepts, a column of the type accepts. */
export function schemaOfType(type: DataType, truncates = false): z.ZodType {
  const shape = shapeOf(type, truncates);
  if (truncates) return shape;
  return checked(shape, (payload) => {
    const result = fit(type, payload.value);
    if (isMisfit(result)) refuse(payload, result.reason);
    else payload.value = result;
  });
}

/** Adds a column's validators. The model runs them again, so their output is not kept: a conversion must happen once. */
function validated(schema: z.ZodType, validators: readonly StandardSchema[], json: unknown): z.ZodType {
  const described = validators.reduce((all, each) => narrowed(all, jsonSchemaOf(each, 'input')), jsonSchemaOf(schema));
  return checked(schema, (payload) => {
    let { value } = payload;
    for (const validator of validators) {
      const result = applySchema(validator, value);
      if (isMisfit(result)) {
        // The issues of a JSON schema keep their paths into the value.
        const error = validator === json && validator instanceof z.ZodType && validator.safeParse(value).error;
        if (error) payload.issues.push(...(error.issues as z.core.$ZodRawIssue[]));
        else refuse(payload, result.reason);
        return;
      }
      if (result !== undefined) value = result;
    }
  }).meta(described);
}

/** Whether the schema of a JSON column changes values, so that running it twice would not do. */
export function convertsJson({ jsonSchema }: ColumnDefinition): boolean {
  return jsonSchema instanceof z.ZodType && effectsOf(jsonSchema).converts;
}

/** The schema of `t.json(schema)`, if it can stand for the column as it is. */
function ownSchema({ type, jsonSchema }: ColumnDefinition, mode: Mode): z.ZodType | undefined {
  if (type.transform || !(jsonSchema instanceof z.ZodType)) return undefined;
  const { converts, fills, isDescribable } = effectsOf(jsonSchema);
  return converts || !isDescribable || (fills && mode === 'update') ? undefined : jsonSchema;
}

/** The schema of a column's values. Its validators apply only to input, as they never run on load. */
export function schemaOfColumn(column: ColumnDefinition, mode: Mode): z.ZodType {
  const { type, jsonSchema, validators, nullable, comment } = column;
  const own = ownSchema(column, mode);
  const others = mode === 'select' ? [] : validators.filter((each) => each !== own);
  let schema = own ?? schemaOfType(type, mode !== 'select' && column.truncate);
  // A validator may turn what is not JSON into JSON.
  if (type.kind === 'json' && others.length > 0 && !own) schema = z.unknown();
  if (mode === 'select' && jsonSchema && !own && !type.transform) schema = schema.meta(jsonSchemaOf(jsonSchema));
  const standard = others.filter(isStandardSchema);
  if (standard.length > 0) schema = validated(schema, standard, jsonSchema);
  if (!nullable && !own) {
    schema = checked(schema, (payload) => (payload.value === null ? refuse(payload, 'it cannot be null') : undefined));
  }
  if (nullable) schema = schema.nullable();
  if (mode === 'insert' && !own && !column.default && jsonSchema instanceof z.ZodDefault) {
    schema = schema.default(() => jsonSchema.parse(undefined));
  }
  return comment === undefined ? schema : schema.describe(comment);
}
