import { type DataType, dataType } from '../data-type.js';

export const citextType = (): DataType =>
  dataType({ kind: 'text', sqlType: 'citext', only: 'postgres', extension: 'citext', declaration: ['t.citext'] });
