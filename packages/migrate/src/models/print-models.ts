import { groupBy } from '@athanor/core/internal';
import type { Connectable } from '../channel.js';
import type { Note } from '../reflect/snapshot.js';
import { Code, comment, printValue, propertyKey, quoted } from '../source.js';
import type { Blueprint } from './blueprint.js';
import { camelCase, claim, pascalCase, singular } from './names.js';
import { relationshipsOf } from './relationships.js';
import { type ReflectOptions, survey } from './survey.js';
import { type Printing, sqlTerm, type Term, toCode } from './terms.js';

/** Words of the language, the names that the source imports or uses, and classes that are best not hidden. */
const TAKEN =
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends
  false finally for function if implements import in instanceof interface let new null package private protected public
  require return static super switch then this throw true try typeof undefined var void while with yield exports module
  c check foreignKey index manyToMany manyToOne model now oneToMany oneToOne sql t table unique view
  domain exclude extension partition policy routine sequence sqlObject trigger
  Array Boolean Date Error Function Map Number Object Promise Record Set String Symbol`.split(/\s+/);

/** An object with one entry on each line. */
function block(entries: object, printing: Printing, indent = ''): string {
  const inner = `${indent}  `;
  const lines = Object.entries(entries).map(
    ([key, value]) => `${inner}${propertyKey(key)}: ${printValue(toCode(value, printing, inner), inner)},\n`,
  );
  return `{\n${lines.join('')}${indent}}`;
}

function declare(blueprint: Blueprint, relationships: Record<string, Term> | undefined, printing: Printing): string {
  const { label, table, columns, constraints, settings } = blueprint;
  const [variable, name] = [printing.variable(label), quoted(table.name)];
  if (table.view) {
    printing.imports.add('view');
    const query = printValue(toCode(sqlTerm(table.view.query), printing, ''));
    const options = block({ ...settings, columns: new Code(block(columns, printing, '  ')) }, printing);
    return `export const ${variable} = view(${name}, ${query}, ${options});\n`;
  }
  const listed = constraints.map((term) => `    ${printValue(toCode(term, printing, '    '))},\n`).join('');
  const options = { ...settings, ...(listed && { constraints: new Code(`(c) => [\n${listed}  ]`) }) };
  const rest = Object.keys(options).length > 0 ? `, ${block(options, printing)}` : '';
  const args = `${name}, ${block({ ...columns, ...relationships }, printing)}${rest}`;
  printing.imports.add(relationships ? 'model' : 'table');
  return relationships
    ? `export class ${variable} extends model(${args}) {}\n`
    : `export const ${variable} = table(${args});\n`;
}

/** The source of a module that declares what a database holds. Its notes are in it as comments. */
export async function printModels(
  db: Connectable,
  options: ReflectOptions = {},
): Promise<{ source: string; notes: readonly Note[] }> {
  const { blueprints, objects, notes } = await survey(db, options);
  const modules = new Map(options.types?.map(({ name, from }) => [name, from]));
  const relationships = relationshipsOf(blueprints);
  const taken = new Set([...TAKEN, ...modules.keys()]);
  const variables = new Map<string, string>();
  // Tables of the default schema get the plain names.
  for (const { label, table } of blueprints.toSorted((a, b) => Number(!!a.table.schema) - Number(!!b.table.schema))) {
    const candidates = relationships.has(label)
      ? [singular(table.name), singular(label), `${singular(label)} row`].map(pascalCase)
      : [table.name, label, `${label} ${table.view ? 'view' : 'table'}`].map(camelCase);
    variables.set(label, claim(taken, ...candidates));
  }
  for (const { label, object } of objects) {
    const { kind, name, on } = object;
    const own = on && kind !== 'partition' && !name.includes(on.name) ? `${on.name} ${name}` : name;
    variables.set(label, claim(taken, ...[own, `${own} ${kind}`].map(camelCase)));
  }
  const printing: Printing = { imports: new Set(), variable: (label) => variables.get(label) as string };
  const remarks = (texts: readonly string[]): string => texts.map((text) => `${comment(text)}\n`).join('');
  const declarations = blueprints.map((blueprint) => {
    const own = notes.filter((note) => note.table === blueprint.label).map((note) => note.message);
    return remarks(own) + declare(blueprint, relationships.get(blueprint.label), printing);
  });
  for (const { label, term } of objects) {
    declarations.push(`export const ${variables.get(label)} = ${printValue(toCode(term, printing, ''))};\n`);
  }
  const others = notes.filter((note) => !variables.has(note.table)).map((note) => `${note.table}: ${note.message}`);
  const imports = groupBy([...printing.imports].sort(), (name) => modules.get(name) ?? '@athanor/orm');
  const lines = [...imports].map(([from, names]) => `import { ${names.join(', ')} } from ${quoted(from)};\n`);
  const head = lines.join('') || '// The database has no tables.\nexport {};\n';
  return { source: [head, remarks(others), ...declarations].filter(Boolean).join('\n'), notes };
}
