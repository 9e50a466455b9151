import {
  applySchema,
  type ColumnDefinition,
  type DataType,
  describeType,
  fit,
  isMisfit,
  isStandardSchema,
  Misfit,
  type StandardSchema,
  takesJsonNull,
} from '@athanor/core/internal';
import { z } from 'zod';
import { readClock, readInstant } from './form-inputs.js';
import { effectsOf, type JsonSchema, jsonSchemaOf, narrowed } from './inspect.js';

/** Which of a model's three schemas is being made. */
export type Mode = 'select' | 'insert' | 'update';

/** A value that has another form in JSON. A pipe would do, but only its input side has a JSON Schema. */
function coerced(read: (text: string) => unknown, described: JsonSchema): z.ZodType {
  return z
    .unknown()
    .check((payload) => {
      const value = typeof payload.value === 'string' ? read(payload.value) : undefined;
      if (isMisfit(value)) refuse(payload, value.reason);
      else payload.value = value ?? payload.value;
    })
    .meta(described);
}

/** Columns count characters. An older zod counts UTF-16 units, two for an emoji, so there `fit` alone checks. */
function stringOf(length: number): z.ZodType {
  const countsCharacters = z.string().max(1).safeParse('😀').success;
  return countsCharacters ? z.string().max(length) : z.string().meta({ maxLength: length });
}

/** A date, time or timestamp, from the text of JSON or of a form. */
function timeShape(type: DataType): z.ZodType {
  const { parse = (text: string): unknown => text } = type.transform ?? {};
  if (type.kind === 'timestamp') {
    const read = (text: string): unknown => {
      const date = readInstant(text, type.zone === false);
      return date instanceof Date && type.transform ? type.transform.fromDatabase(date) : date;
    };
    return coerced(read, { type: 'string', format: 'date-time' });
  }
  if (type.kind === 'date' && !type.transform && !type.special) return z.iso.date();
  if (type.kind === 'date') return coerced(parse, { type: 'string', format: 'date' });
  return coerced((text) => parse(readClock(text)), { type: 'string', pattern: CLOCK });
}

const CLOCK = '^([01]\\d|2[0-3]):[0-5]\\d(:[0-5]\\d(\\.\\d+)?)?$';

/** The types that are built on the interface of `t.custom`. Of a user's own, only `fit` knows what it takes. */
function customShape(type: DataType & { kind: 'custom' }): z.ZodType {
  if (type.item) {
    const bound = schemaOfType(type.item).nullable();
    return z.strictObject({ lower: bound, upper: bound, bounds: z.enum(['[)', '[]', '(]', '()', 'empty']).optional() });
  }
  if (describeType(type) === 'vector') return z.array(z.number()).length(type.declaration?.[1] as number);
  return type.declaration ? z.string() : z.unknown();
}

// This goes by kind because core has no dependencies, and so a type cannot make its own zod schema.
function shapeOf(type: DataType, truncates: boolean): z.ZodType {
  // Only the transform knows what it takes.
  if (type.transform && !type.transform.parse) return z.unknown();
  switch (type.kind) {
    case 'integer':
      return z.int32();
    case 'smallint':
      return z.int().min(-32_768).max(32_767);
    case 'bigint':
      if (type.as === 'number') return z.int();
      return coerced(
        (text) =>
          /^-?\d{1,20}$/.test(text) ? BigInt(text) : new Misfit("expected the digits of an integer, as in '42'"),
        {
          type: 'string',
          format: 'int64',
          pattern: '^-?\\d+$',
        },
      );
    case 'float':
      return type.special ? z.unknown().meta({ type: 'number' }) : z.number();
    case 'numeric': {
      if (type.unsized) return z.string().meta({ pattern: '^-?\\d+(\\.\\d+)?$' });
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
    case 'time':
    case 'timestamp':
      return timeShape(type);
    case 'binary': {
      const base64 = z.base64();
      return coerced(
        (text) =>
          base64.safeParse(text).success
            ? new Uint8Array(Buffer.from(text, 'base64'))
            : new Misfit('expected bytes in base64'),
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
      return z.array(type.special ? z.unknown() : schemaOfType(type.item));
    case 'custom':
      return customShape(type);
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
  if (!nullable && !own && !takesJsonNull(column)) {
    schema = checked(schema, (payload) => (payload.value === null ? refuse(payload, 'it cannot be null') : undefined));
  }
  if (nullable) schema = schema.nullable();
  if (mode === 'insert' && !own && !column.default && jsonSchema instanceof z.ZodDefault) {
    schema = schema.default(() => jsonSchema.parse(undefined));
  }
  return comment === undefined ? schema : schema.describe(comment);
}
