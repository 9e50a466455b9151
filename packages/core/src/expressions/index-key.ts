import { MappingError } from '../errors/index.js';
import type { OrderNode } from '../nodes/nodes.js';

/** A column or expression of an index. */
export interface IndexPart extends OrderNode {
  readonly opClass?: string | undefined;
}

/** A part of an index with its operator class, made by `opClass()`. */
export class IndexKey {
  readonly part: IndexPart;

  constructor(part: IndexPart) {
    if (!/^[\w."]+( ?\([\w\s=',.]*\))?$/.test(part.opClass ?? '')) {
      throw new MappingError("opClass() takes the name of an operator class, such as 'gin_trgm_ops'.");
    }
    this.part = part;
  }

  /** Sorts from low to high. */
  asc({ nulls }: { readonly nulls?: 'first' | 'last' } = {}): IndexKey {
    return new IndexKey({ ...this.part, descending: false, nulls });
  }

  /** Sorts from high to low. */
  desc({ nulls }: { readonly nulls?: 'first' | 'last' } = {}): IndexKey {
    return new IndexKey({ ...this.part, descending: true, nulls });
  }
}
