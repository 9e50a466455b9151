import type { Dialect } from '../compiler/dialect.js';
import { types } from '../types/data-type.js';
import type { ObjectSchema } from './object-schema.js';

/** The table that records each `sqlObject` that was made, as no catalog can say what arbitrary SQL did. */
export const OBJECTS_TABLE = 'athanor_objects';

export const isRecorded = ({ kind, exists }: ObjectSchema): boolean => kind === 'sql' && exists === undefined;

function createRecord({ ddl, name }: Dialect): string {
  const text = ddl.typeName(types.text);
  const options = name === 'mysql' ? ' ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin' : '';
  return `CREATE TABLE IF NOT EXISTS ${OBJECTS_TABLE} (name VARCHAR(190) NOT NULL PRIMARY KEY, create_sql ${text} NOT NULL, drop_sql ${text} NOT NULL)${options}`;
}

/** The statements that take an object's record away. */
export function forgetObject(name: string, dialect: Dialect): string[] {
  return [createRecord(dialect), `DELETE FROM ${OBJECTS_TABLE} WHERE name = ${dialect.ddl.literal(name)}`];
}

/** The statements that record an object as made. */
export function recordObject(
  { name, create, drop }: Pick<ObjectSchema, 'name' | 'create' | 'drop'>,
  dialect: Dialect,
): string[] {
  const values = [name, create, drop].map((value) => dialect.ddl.literal(value));
  return [...forgetObject(name, dialect), `INSERT INTO ${OBJECTS_TABLE} VALUES (${values.join(', ')})`];
}
