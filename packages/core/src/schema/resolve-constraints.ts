import { AthanorError, MappingError } from '../errors/index.js';
import { ascending, columnNode, simpleSource } from '../nodes/build.js';
import { columnsIn } from '../nodes/walk.js';
import { describeType, isTextType } from '../types/data-type.js';
import { canReference } from '../types/roles.js';
import { Column } from './column.js';
import type { ConstraintSpec } from './constraints.js';
import type {
  CheckInfo,
  ColumnDefinition,
  ExclusionInfo,
  ForeignKeyInfo,
  IndexInfo,
  Naming,
  PolicyInfo,
  TableConstraints,
  TableInfo,
  UniqueInfo,
} from './definitions.js';
import { conventionalName, shortName } from './names.js';

/** Runs a thunk of a mapping, and explains the usual reason why one fails. */
export function callThunk<T>(thunk: () => T, where: string): T {
  try {
    return thunk();
  } catch (error) {
    if (error instanceof AthanorError) throw error;
    throw new MappingError(
      `The function given to ${where} threw: ${(error as Error)?.message}. ` +
        'Check that what it names is imported and defined before the Database is made.',
      { cause: error },
    );
  }
}

/** The definitions behind a column or list of columns that a mapping gave. */
export function definitionsOf(columns: unknown, where: string): ColumnDefinition[] {
  const list: unknown[] = [columns].flat();
  if (list.length > 0 && list.every((column) => column instanceof Column))
    return list.map((column) => column.definition);
  throw new MappingError(`${where} must name columns, such as User.c.id. Check their spelling.`);
}

/** Whether two lists hold the same columns, in any order. */
export function isSameColumns(a: readonly ColumnDefinition[], b: readonly ColumnDefinition[]): boolean {
  return a.length === b.length && a.every((column) => b.includes(column));
}

/** The lists of columns that no two rows of a table share. */
export function uniqueKeys({ primaryKey, constraints }: TableInfo): (readonly ColumnDefinition[])[] {
  const indexed = constraints.indexes
    .filter(({ unique, where, parts }) => unique && !where && parts.every((part) => part.expression.kind === 'column'))
    .map(({ parts }) => columnsIn(parts).flatMap((node) => node.definition ?? []));
  return [primaryKey, ...constraints.uniques.map((unique) => unique.columns), ...indexed].filter(
    (key) => key.length > 0,
  );
}

function columnSpecs(table: TableInfo, column: ColumnDefinition): ConstraintSpec[] {
  const node = columnNode(column, simpleSource(table.range, { kind: 'table', table, fixed: true }), table.range);
  const columns = [new Column(node)];
  const specs: ConstraintSpec[] = [];
  if (column.references) specs.push({ ...column.references, kind: 'foreignKey', columns });
  if (column.unique) specs.push({ kind: 'unique', columns });
  if (column.index) specs.push({ kind: 'index', parts: [ascending(node)] });
  if (column.fullText) specs.push({ kind: 'index', parts: [ascending(node)], fullText: true });
  return specs;
}

function checkForeignKey({ columns, targetColumns, onDelete, onUpdate }: ForeignKeyInfo, where: string): void {
  if (
    columns.length !== targetColumns.length ||
    targetColumns.some((column) => column.table !== targetColumns[0].table)
  ) {
    throw new MappingError(`${where} must point at as many columns as it has, all of one table.`);
  }
  for (const action of [onDelete, onUpdate]) {
    if (action !== undefined && !['cascade', 'setNull', 'restrict'].includes(action)) {
      throw new MappingError(`${where} has the action '${action}'. Use 'cascade', 'setNull' or 'restrict'.`);
    }
    if (action === 'setNull' && columns.some((column) => !column.nullable)) {
      throw new MappingError(`${where} is set to null with its parent, so it must be .nullable().`);
    }
  }
  for (const [index, { type }] of columns.entries()) {
    const target = targetColumns[index];
    if (canReference(type, target.type)) continue;
    throw new MappingError(
      `${where} is ${describeType(type)}, but points at ${target.table.name}.${target.key}, which is ${describeType(target.type)}. Give both one type.`,
    );
  }
}

/** Checks a table's constraints, with those of its columns, and names the unnamed. */
export function resolveConstraints(table: TableInfo, declared: readonly ConstraintSpec[]): TableConstraints {
  const specs = [...table.columns.flatMap((column) => columnSpecs(table, column)), ...declared];
  const taken = new Set<string>();
  for (const { name, deferrable } of specs) {
    if (![undefined, 'deferred', 'immediate'].includes(deferrable))
      throw new MappingError(`A constraint of ${table.name} is deferrable as 'deferred' or 'immediate'. Choose one.`);
    if (name !== undefined && taken.has(name))
      throw new MappingError(`Table ${table.name} has two constraints named ${name}. Rename one.`);
    if (name !== undefined) taken.add(name);
  }
  const claim = (base: string): string => {
    let name = shortName(base);
    for (let count = 2; taken.has(name); count++) name = shortName(`${base}${count}`);
    taken.add(name);
    return name;
  };
  const nameOf = (kind: keyof Naming, columns: readonly { name: string }[], target?: string, suffix = ''): string => {
    const of = {
      table: table.name,
      columns: [...new Set(columns.map((column) => column.name))],
      ...(target ? { target } : {}),
    };
    return claim(conventionalName(kind, of, table.settings.naming, suffix !== '') + suffix);
  };
  const own = (columns: readonly ColumnDefinition[]): readonly ColumnDefinition[] => {
    const stranger = columns.find((column) => column.table !== table);
    if (!stranger) return columns;
    throw new MappingError(
      `A constraint of ${table.name} uses ${stranger.table.name}.${stranger.key}. It can only use its own table's columns.`,
    );
  };
  const usedBy = (tree: unknown): readonly ColumnDefinition[] =>
    own(columnsIn(tree).flatMap((node) => node.definition ?? []));

  const foreignKeys: ForeignKeyInfo[] = [];
  const uniques: UniqueInfo[] = [];
  const indexes: IndexInfo[] = [];
  const checks: CheckInfo[] = [];
  const exclusions: ExclusionInfo[] = [];
  const policies: PolicyInfo[] = [];
  for (const spec of specs) {
    if (spec.kind === 'policy') {
      policies.push(spec);
    } else if (spec.kind === 'exclude') {
      const columns = [...new Set(usedBy(spec.parts).map((column) => column.name))].join('_') || 'expr';
      exclusions.push({ ...spec, name: spec.name ?? claim(`${table.name}_${columns}_excl`) });
    } else if (spec.kind === 'check') {
      checks.push({ name: spec.name ?? nameOf('check', usedBy(spec.condition)), condition: spec.condition });
    } else if (spec.kind === 'index') {
      const { parts, where, using, unique = false, fullText = false } = spec;
      if (fullText && parts.some(({ expression }) => expression.kind !== 'column' || !isTextType(expression.type)))
        throw new MappingError(`A full-text index of ${table.name} must be on text columns. Leave the others out.`);
      const name = spec.name ?? nameOf('index', usedBy(parts), undefined, fullText ? '_fts' : '');
      const include = spec.include && own(definitionsOf(spec.include, `include() in table ${table.name}`));
      indexes.push({ ...spec, name, parts, unique, fullText, where, using, include });
    } else {
      const columns = own(definitionsOf(spec.columns, `${spec.kind}() in table ${table.name}`));
      if (spec.kind === 'unique') {
        uniques.push({ ...spec, name: spec.name ?? nameOf('unique', columns), columns });
        continue;
      }
      const where = `The foreign key ${table.name}.${columns.map((column) => column.key).join('+')}`;
      const targetColumns = definitionsOf(callThunk(spec.target, where), where);
      const target = targetColumns[0].table;
      const name = spec.name ?? nameOf('foreignKey', columns, target.name);
      const { onDelete, onUpdate, deferrable } = spec;
      const key = { name, columns, target, targetColumns, onDelete, onUpdate, deferrable };
      checkForeignKey(key, where);
      foreignKeys.push(key);
    }
  }
  const primaryKeyName = nameOf('primaryKey', table.primaryKey);
  return { primaryKeyName, foreignKeys, uniques, indexes, checks, exclusions, policies };
}
