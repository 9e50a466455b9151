import { type BehaviorOf, PRIMITIVE, type TypeBehavior } from '../behavior.js';
import { expected, isMisfit, Misfit, textMisfit, truncateText } from '../check.js';

export const textBehavior: BehaviorOf<'string' | 'text'> = {
  ...PRIMITIVE,
  fit(value, type) {
    if (typeof value !== 'string') return expected('a string', value);
    if (
      type.kind === 'string' &&
      value.length > type.length &&
      truncateText(value, type.length).length < value.length
    ) {
      return new Misfit(`it is longer than ${type.length} characters; shorten it, or add .truncate() to the column`);
    }
    return textMisfit(value) ?? value;
  },
  // SQLite and MySQL keep a NUL.
  isSpecial: (value, type) =>
    typeof value === 'string' && value.includes('\0') && !isMisfit(textBehavior.fit(value.replaceAll('\0', ' '), type)),
};

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

export const uuidBehavior: TypeBehavior = {
  ...PRIMITIVE,
  fit: (value) =>
    typeof value === 'string' && UUID.test(value) ? value.toLowerCase() : expected('a UUID string', value),
};

export const booleanBehavior: TypeBehavior = {
  ...PRIMITIVE,
  fit: (value) => (typeof value === 'boolean' ? value : expected('true or false', value)),
};

export const enumBehavior: BehaviorOf<'enum'> = {
  ...PRIMITIVE,
  fit: (value, { values }) =>
    values.includes(value as string)
      ? value
      : new Misfit(`expected one of ${values.map((item) => JSON.stringify(item)).join(', ')}`),
};

const copyBytes = (value: unknown): Uint8Array => new Uint8Array(value as Uint8Array);

export const binaryBehavior: BehaviorOf<'binary'> = {
  mutable: true,
  ordered: true,
  fit(value, { length }) {
    if (!(value instanceof Uint8Array)) return expected('a Uint8Array', value);
    return value.length > (length ?? value.length) ? new Misfit(`it is longer than ${length} bytes`) : value;
  },
  snapshot: copyBytes,
  revive: copyBytes,
  token: (value) => Buffer.from(value as Uint8Array).toString('hex'),
};
