import type { DialectName, ObjectName } from '@athanor/core/internal';
import { objectLabel, type StoredObject } from '../objects/stored-object.js';
import { compact } from '../operations/convert.js';
import { readIndexPart } from '../reflect/postgres.js';
import { deferralOf, isSameName, labelOf, type Snapshot } from '../reflect/snapshot.js';
import { firstGroup, keyword, splitList, textOf, tokenize, unwrap } from '../sql/tokens.js';
import { call, options, sqlTerm, type Term, tableTerm } from './terms.js';

/** How an object is declared. */
export interface ObjectBlueprint {
  /** Unique among tables and objects. */
  readonly label: string;
  readonly object: StoredObject;
  readonly term: Term;
}

const isExclusion = ({ options }: StoredObject): boolean => (options as { type?: string } | undefined)?.type === 'x';

/** Adds `.deferrable()` to a constraint that has such a clause. */
export function withDeferral(term: Term, clauses: string | undefined): Term {
  const { deferrable } = deferralOf(clauses);
  return deferrable
    ? term.with('deferrable', deferrable === 'immediate' ? { initially: deferrable } : undefined)
    : term;
}

/** `exclude(...)` for a constraint, unless it has more than that can say. */
function exclusionTerm({ name, options }: StoredObject, own: (column: string) => Term): Term | undefined {
  const tokens = tokenize((options as { text: string }).text, 'postgres');
  const rest = tokens.slice(4);
  const hasWhere = keyword(rest[0]) === 'WHERE';
  const clauses = textOf(rest.slice(hasWhere ? 2 : 0));
  const parts = splitList(firstGroup(tokens)).map((part) => {
    const at = part.findLastIndex((token) => keyword(token) === 'WITH');
    return { ...readIndexPart(part.slice(0, at)), operator: textOf(part.slice(at + 1)) };
  });
  if (
    deferralOf(clauses).rest ||
    parts.some(({ descending, nulls, operator }) => descending || nulls || /\w/.test(operator))
  )
    return undefined;
  const pairs = parts.map((part) => {
    const key = 'column' in part ? own(part.column) : sqlTerm(part.expression);
    return [part.opClass ? key.with('opClass', part.opClass) : key, part.operator];
  });
  let term = call('exclude', ...pairs);
  if (tokens[2].value !== 'gist') term = term.with('using', tokens[2].value);
  if (hasWhere) term = term.with('where', sqlTerm(textOf(unwrap([rest[1]]))));
  return withDeferral(term, clauses).with('named', name);
}

function policyTerm({ name, options: given }: StoredObject): Term {
  const { using, withCheck, ...rest } = given as { using?: string; withCheck?: string };
  const [shown, written] = [using, withCheck].map((sql) => sql && sqlTerm(textOf(unwrap(tokenize(sql, 'postgres')))));
  return call('policy', name, compact({ using: shown, withCheck: written, ...rest }));
}

/** The term for an object that goes in its table's `constraints`, if it is one. */
export function constraintTerm(object: StoredObject, own: (column: string) => Term): Term | undefined {
  if (object.kind === 'policy') return policyTerm(object);
  return object.kind === 'constraint' && isExclusion(object) ? exclusionTerm(object, own) : undefined;
}

/** Whether the model of its table already says it. */
function isInModel(
  object: StoredObject,
  { tables, unmapped }: Snapshot,
  hasModel: (name: ObjectName) => boolean,
): boolean {
  const { kind, on, name } = object;
  if (kind === 'enum') {
    const uses = tables
      .flatMap(({ columns, view }) => (view ? [] : columns))
      .map(({ type }) => (type.kind === 'array' ? type.item : type));
    return uses.some(
      (type) =>
        type.kind === 'enum' &&
        type.values.length > 0 &&
        isSameName({ name: type.name ?? '', schema: type.schema }, object),
    );
  }
  const table = on && hasModel(on) ? tables.find((one) => isSameName(one, on)) : undefined;
  if (!table || table.view) return false;
  if (kind === 'index') return !table.indexes.some((index) => index.name === name && unmapped.has(index));
  return (kind === 'constraint' && !isExclusion(object)) || constraintTerm(object, sqlTerm) !== undefined;
}

/** How to declare the objects that no table's declaration holds. `mapped` has the labels of those declarations. */
export function objectBlueprints(
  objects: readonly StoredObject[],
  snapshot: Snapshot,
  mapped: ReadonlySet<string>,
  dialect: DialectName,
): ObjectBlueprint[] {
  const found: ObjectBlueprint[] = [];
  const hasModel = (name: ObjectName): boolean => mapped.has(labelOf(name));
  const ownerOf = (on: ObjectName): Term | undefined => {
    const partition = found.find(({ object }) => object.kind === 'partition' && isSameName(object, on));
    return hasModel(on) ? tableTerm(labelOf(on)) : partition && tableTerm(partition.label);
  };
  for (const object of objects) {
    const { kind, name, schema, on, create, drop, exists } = object;
    if (object.implied || /^(schema|table|view)$/.test(kind) || isInModel(object, snapshot, hasModel)) continue;
    const owner = on && ownerOf(on);
    if (on && !owner) continue;
    const declare = (): Term => {
      if (kind === 'extension') return call(kind, name, options({ schema }));
      if (kind === 'sequence' || kind === 'domain') return call(kind, name, options({ schema, ...object.options }));
      if (kind === 'partition') return call(kind, name, compact({ schema, of: owner, ...object.options }));
      if (kind === 'routine') return call(kind, name, { sql: create });
      const isDisabled = (object.options as { disabled?: boolean } | undefined)?.disabled;
      if (kind === 'trigger' && on && hasModel(on) && !isDisabled) return call(kind, name, { on: owner, sql: create });
      const whole = dialect === 'postgres' ? [create, ...(object.after ?? [])].join(';\n') : create;
      return call(
        'sqlObject',
        objectLabel(object),
        compact({ create: whole, drop, exists, dependsOn: owner && [owner] }),
      );
    };
    const label = `${kind} ${objectLabel(object)}`;
    const count = found.filter((one) => `${one.object.kind} ${objectLabel(one.object)}` === label).length;
    found.push({ label: count > 0 ? `${label} ${count + 1}` : label, object, term: declare() });
  }
  return found;
}
