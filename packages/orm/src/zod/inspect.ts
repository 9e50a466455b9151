import { UnsupportedError } from '@athanor/core';
import { z } from 'zod';

/** The keywords of a JSON Schema. */
export type JsonSchema = Record<string, unknown>;

/** Refuses a zod that is too old. The peer range admits one, so that an application which has it can install Athanor. */
export function checkZodVersion(): void {
  const { major, minor } = (z.core as Partial<typeof z.core> | undefined)?.version ?? { major: 3, minor: 0 };
  if (major * 100 + minor >= 401) return;
  throw new UnsupportedError('schemas() needs zod 4.1 or later, and an older one is installed. Run: npm install zod@4');
}

/** What a schema does besides checking. */
export interface Effects {
  /** It turns values into others, as `z.preprocess((euros) => euros * 100, z.number())` does. */
  converts: boolean;
  /** It has a default, at any depth. */
  fills: boolean;
  /** `z.toJSONSchema` takes it. */
  isDescribable: boolean;
}

/** Finds a schema's effects. Writing its JSON Schema is the one way that zod offers to visit all its parts. */
export function effectsOf(schema: z.ZodType): Effects {
  const effects = { converts: false, fills: false, isDescribable: true };
  const visit = ({ zodSchema }: { zodSchema: z.core.$ZodTypes }): void => {
    const { type, checks = [] } = zodSchema._zod.def;
    const overwrites = checks.some((check) => check._zod.def.check === 'overwrite');
    effects.converts ||= overwrites || type === 'pipe' || type === 'transform';
    effects.fills ||= type === 'default' || type === 'prefault' || type === 'catch';
  };
  try {
    z.toJSONSchema(schema, { override: visit, unrepresentable: 'any' });
    z.toJSONSchema(schema);
  } catch {
    effects.isDescribable = false;
  }
  return effects;
}

/** What a schema says that JSON Schema can say, without its default. References would point nowhere once it is moved. */
export function jsonSchemaOf(schema: unknown, io: 'input' | 'output' = 'output'): JsonSchema {
  if (!(schema instanceof z.ZodType)) return {};
  try {
    const { $schema: _, default: __, ...described } = z.toJSONSchema(schema, { io, unrepresentable: 'any' });
    return JSON.stringify(described).includes('"$ref"') ? {} : described;
  } catch {
    // Such as a bigint default, which JSON cannot hold.
    return {};
  }
}

function stricter(keyword: string, base: unknown, added: unknown): unknown {
  if (typeof base === 'number' && typeof added === 'number') {
    if (/^(min|exclusiveMin)/.test(keyword)) return Math.max(base, added);
    if (/^(max|exclusiveMax)/.test(keyword)) return Math.min(base, added);
  }
  if (keyword === 'type') return base === 'number' && added === 'integer' ? added : base;
  if (keyword === 'enum') return (base as unknown[]).filter((value) => (added as unknown[]).includes(value));
  if (keyword === 'items') return narrowed(base as JsonSchema, added as JsonSchema);
  return base;
}

/** The JSON Schema of the values that both take: an integer column that must be `z.number().positive()` stays an integer. */
export function narrowed(base: JsonSchema, added: JsonSchema): JsonSchema {
  const both = { ...added, ...base };
  for (const keyword of Object.keys(added)) {
    if (keyword in base) both[keyword] = stricter(keyword, base[keyword], added[keyword]);
  }
  // A schema has room for one pattern.
  if (added.pattern !== undefined && added.pattern !== both.pattern) {
    both.allOf = [...((both.allOf as unknown[] | undefined) ?? []), { pattern: added.pattern }];
  }
  return both;
}
