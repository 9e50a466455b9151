import { fit } from './check.js';
import { type DataType, dataType, isIntegerType, isTextType, storedType } from './data-type.js';

// What a type does in the parts that a column can play: a key, a foreign key, the mark of a soft deletion.

/** Whether a column of one type can be a foreign key to a column of another. */
export function canReference(a: DataType, b: DataType): boolean {
  const isAlike = a.kind === b.kind || [isIntegerType, isTextType].some((is) => is(a) && is(b));
  return isAlike || a.kind === 'custom' || b.kind === 'custom';
}

/** Whether its values are 32-bit integers. SQLite's columns of this type may hold wider ones. */
export const isPlainInteger = (type: DataType): boolean => type.kind === 'integer' && !type.transform;

/** The key of a parent as its foreign key's type holds it: a bigint may be pointed at by a plain integer. */
export const convertKey = (type: DataType, value: unknown): unknown =>
  typeof value === 'bigint' && (type.kind === 'integer' || type.kind === 'smallint') ? Number(value) : value;

/** Whether every value of a key can be bound as the type itself, so that one statement serves them all. */
export const isBoundAsItIs = (type: DataType): boolean =>
  !type.transform && (type.kind === 'integer' || type.kind === 'bigint' || type.kind === 'uuid' || isTextType(type));

/** Whether every database holds two keys equal only if JavaScript does. */
export const isExactKey = (type: DataType): boolean => isIntegerType(type) || type.kind === 'uuid';

/** A value for a unique column to hold for a moment, which differs for each `count`. Not every type has one. */
export function placeholderValue(type: DataType, count: number): unknown {
  if (type.transform) return undefined;
  switch (type.kind) {
    case 'string':
      return `~${count.toString(36).slice(1 - type.length)}`.slice(-type.length);
    case 'text':
      return `~${count.toString(36)}`;
    case 'uuid':
      return crypto.randomUUID();
    case 'smallint':
      return -1 - (count % 32_767);
    case 'integer':
    case 'bigint':
      return -1 - (count % 2_147_483_647);
    case 'binary':
      return crypto.getRandomValues(new Uint8Array(Math.min(16, type.length ?? 16)));
    default:
      return undefined;
  }
}

/** What a column holds to mark a soft deletion. */
export interface DeletionMark {
  /** For a row that is not deleted. */
  readonly live: false | null;
  /** For one that was deleted at this time. */
  deleted(now: Date): unknown;
}

/** The marks of a boolean or a timestamp. No other type has any. */
export function deletionMark(type: DataType): DeletionMark | undefined {
  if (type.kind === 'boolean') return { live: false, deleted: () => true };
  if (type.kind !== 'timestamp') return undefined;
  return { live: null, deleted: (now) => fit(type, attributeValue(type, new Date(now))) };
}

/** Turns a bound value, which is past its column's transform, back into the attribute's. */
export function attributeValue(type: DataType, bound: unknown): unknown {
  const stored = type.kind === 'bigint' && type.as === 'bigint' ? BigInt(bound as number) : bound;
  return type.transform ? type.transform.fromDatabase(stored) : stored;
}

/** The most characters that a type holds, if it is text with such a limit. */
export const lengthLimit = (type: DataType): number | undefined => (type.kind === 'string' ? type.length : undefined);

/** Whether two types differ at most in size or the like, so that one column of a union can serve both. */
export const isSameKind = (a: DataType, b: DataType): boolean => a.kind === b.kind;

/** Whether a value may be an integer past 2^53, which a driver must not read as a plain number. */
export const mayBeWideInteger = (type: DataType): boolean =>
  type.kind === 'bigint'
    ? type.as === 'bigint'
    : type.kind === 'numeric' || type.kind === 'custom' || type.kind === 'unknown';

/** Whether a value can be decoded from the database's text for it, and so needs nothing that only a driver does. */
export const isReadFromText = ({ kind }: DataType): boolean =>
  kind !== 'binary' && kind !== 'custom' && kind !== 'unknown';

/** An enum. */
export type EnumType = DataType & { readonly kind: 'enum' };

/** The type as an enum, if it is one. */
export const asEnum = (type: DataType): EnumType | undefined => (type.kind === 'enum' ? type : undefined);

/** The type with another name or schema for the enum that it is, or that its items are. */
export function renameEnum(
  type: DataType,
  rename: (of: EnumType) => Partial<Pick<EnumType, 'name' | 'schema'>>,
): DataType {
  if (type.kind === 'enum') return dataType({ ...type, ...rename(type) }, type.transform);
  if (type.kind !== 'array') return type;
  const item = renameEnum(type.item, rename);
  return item === type.item ? type : dataType({ ...type, item }, type.transform);
}

/** The type as a schema describes it: without its transform, or that of its items. */
export function withoutTransforms(type: DataType): DataType {
  return type.kind === 'array' ? dataType({ ...type, item: withoutTransforms(type.item) }) : storedType(type);
}
