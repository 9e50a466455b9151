import { sql } from '@athanor/core';
import { compact } from '../operations/convert.js';
import { Code, member, printCall, printValue, template } from '../source.js';

// A declaration as data. It is both run and printed, so `automap` and printed source cannot disagree.

type Shape =
  | { readonly is: 'call'; readonly name: string; readonly args: readonly unknown[]; readonly on?: Term | undefined }
  | { readonly is: 'table'; readonly table: string }
  /** A column of the table at hand, or of another. */
  | { readonly is: 'column'; readonly attribute: string; readonly table?: string | undefined }
  | { readonly is: 'thunk'; readonly value: unknown }
  /** A value that the user's own module exports. */
  | { readonly is: 'import'; readonly name: string; readonly value: unknown }
  | { readonly is: 'sql'; readonly text: string };

export class Term {
  readonly shape: Shape;

  constructor(shape: Shape) {
    this.shape = shape;
  }

  /** Calls a method on it. */
  with(name: string, ...args: unknown[]): Term {
    return new Term({ is: 'call', name, args: trimmed(args), on: this });
  }
}

const isPlain = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

const trimmed = (args: readonly unknown[]): unknown[] => args.filter((value) => value !== undefined);

/** An argument of options, which is left out if it says nothing. */
export function options(given: object): object | undefined {
  const stated = compact(given);
  return Object.keys(stated).length > 0 ? stated : undefined;
}

/** Calls an export of the orm, such as `t.integer`. */
export const call = (name: string, ...args: unknown[]): Term => new Term({ is: 'call', name, args: trimmed(args) });
export const tableTerm = (table: string): Term => new Term({ is: 'table', table });
export const columnTerm = (attribute: string, table?: string): Term => new Term({ is: 'column', attribute, table });
export const thunk = (value: unknown): Term => new Term({ is: 'thunk', value });
export const sqlTerm = (text: string): Term => new Term({ is: 'sql', text });

function mapValues(value: unknown, convert: (term: Term) => unknown): unknown {
  if (value instanceof Term) return convert(value);
  if (Array.isArray(value)) return value.map((item) => mapValues(item, convert));
  if (!isPlain(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapValues(item, convert)]));
}

type Columns = Readonly<Record<string, unknown>>;

/** What terms stand for when they run. */
export interface Scope {
  readonly exports: object;
  readonly own?: Columns | undefined;
  table(label: string): { readonly c: Columns };
}

export function evaluate(value: unknown, scope: Scope): unknown {
  return mapValues(value, ({ shape }) => {
    if (shape.is === 'import') return shape.value;
    if (shape.is === 'sql') return sql.raw(shape.text);
    if (shape.is === 'thunk') return () => evaluate(shape.value, scope);
    if (shape.is === 'table') return scope.table(shape.table);
    if (shape.is === 'column')
      return (shape.table === undefined ? scope.own : scope.table(shape.table).c)?.[shape.attribute];
    const path = shape.name.split('.');
    const root = shape.on ? evaluate(shape.on, scope) : scope.exports;
    const owner = path.length > 1 ? Reflect.get(root as object, path[0]) : root;
    return Reflect.apply(owner[path[path.length - 1]], owner, evaluate(shape.args, scope) as unknown[]);
  });
}

/** What terms stand for in source. */
export interface Printing {
  /** Gathers the names that must be imported. */
  readonly imports: Set<string>;
  variable(label: string): string;
}

/** The value with its terms as source. */
export function toCode(value: unknown, printing: Printing, indent: string): unknown {
  const text = (inner: unknown): string => printValue(toCode(inner, printing, indent), indent);
  return mapValues(value, ({ shape }) => {
    if (shape.is === 'thunk') return new Code(`() => ${text(shape.value)}`);
    if (shape.is === 'table') return new Code(printing.variable(shape.table));
    if (shape.is === 'column') {
      return new Code(
        `${shape.table === undefined ? '' : `${printing.variable(shape.table)}.`}c${member(shape.attribute)}`,
      );
    }
    if (shape.is === 'import') {
      printing.imports.add(shape.name);
      return new Code(shape.name);
    }
    if (shape.is === 'sql') {
      printing.imports.add('sql');
      return new Code(`sql${template(shape.text)}`);
    }
    if (!shape.on) printing.imports.add(shape.name.split('.')[0]);
    const args = toCode(shape.args, printing, indent) as unknown[];
    return new Code(printCall(shape.on ? `${text(shape.on)}.${shape.name}` : shape.name, args, indent));
  });
}
