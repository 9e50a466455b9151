import type { Table } from '@athanor/core';
import type { ColumnDefinition, DataType } from '@athanor/core/internal';
import type { AssociationProxy, Computed, Hybrid, HybridMethod, Synonym } from './fields.js';

/** An attribute that is stored in a column. */
export interface Attribute {
  readonly kind: 'column';
  readonly name: string;
  /** Its column, in the first table that has it. */
  readonly column: ColumnDefinition;
  /** What values are checked against. It differs from `column` in a single-table subclass, whose columns allow NULL. */
  readonly rules: ColumnDefinition;
  readonly type: DataType;
  /** Its value can change in place, as JSON and dates can. */
  readonly isMutable: boolean;
}

type Named<F> = F & { readonly name: string };

export type ComputedAttribute = Named<Computed>;

/** An attribute that is no column or relationship. */
export type Virtual =
  Named<Hybrid> | Named<HybridMethod> | ComputedAttribute | Named<Synonym> | Named<AssociationProxy>;

/** One table of a model, with the model's columns in it by attribute. */
export interface TablePart {
  readonly table: Table;
  readonly columns: Map<string, ColumnDefinition>;
}

/** Counts changes to any mapping. What is worked out from mappings is kept only while this stays the same. */
export const mappings = { revision: 0 };
