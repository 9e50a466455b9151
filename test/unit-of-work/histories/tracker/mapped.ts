import { check, inspect, manyToMany, manyToOne, mapper, model, oneToMany, set, t, table } from '@athanor/orm';
import { z } from 'zod';
import { COLLECTIONS, COLUMNS, SOFT } from './schema.js';

const OWNED = { cascade: ['all', 'deleteOrphan'] };

const named = (Base, name) => Object.defineProperty(class extends Base {}, 'name', { value: name });

/** The two ways to map a class. `construct` makes an entity from data. */
const STYLES = {
  declarative: {
    root: (name, columns, relationships, options) => model(name, { ...columns, ...relationships }, options),
    subclass: (base, options, columns) => base.subclass(options, columns),
    finish: named,
    construct: (Model, data) => new Model(data),
  },
  imperative: {
    root(name, columns, relationships, { constraints, ...options }, type) {
      return mapper(named(class {}, type), table(name, columns, { constraints }), { ...options, relationships });
    },
    subclass(base, options, columns) {
      const id = t
        .integer()
        .primaryKey()
        .references(() => inspect(base).table.c.id);
      const own = table(options.table, { id, ...columns });
      return base.subclass(named(base.prototype.constructor, options.identity), { ...options, table: own });
    },
    finish: (mapped) => mapped,
    construct: (mapped, data) => set(new mapped.prototype.constructor(), data),
  },
};

/** The models of the tracker. */
export function mapTracker(style = 'declarative') {
  const { root, subclass, finish, construct } = STYLES[style];
  const models = {};
  const key = (type) =>
    t
      .integer()
      .index()
      .references(() => models[type].c.id);
  const links = table('links', { projectId: key('Project').primaryKey(), tagId: key('Tag').primaryKey() });

  function define(type, columns, relationships, subtype?) {
    const common = {
      n: t.integer(),
      // Unknown until the flush, as a generated key is, and yet the plain model can tell it.
      id: t
        .integer()
        .primaryKey()
        .autoIncrement(false)
        .default(({ n }) => n),
      name: t.string(12).default(COLUMNS.name(0)),
      score: t.integer().default(0),
      data: t.json(z.object({ deep: z.object({ x: z.number() }) })).default(() => COLUMNS.data(0)),
      list: t.array(t.integer()).default(() => COLUMNS.list(0)),
      at: t.timestamp().default(() => COLUMNS.at(0)),
      ...(SOFT.includes(type) && { deletedAt: t.timestamp().nullable() }),
      ...(subtype && { kind: t.string(10) }),
    };
    const options = {
      constraints: (c) => [check(c.score.gte(0))],
      ...(SOFT.includes(type) && { softDelete: 'deletedAt' }),
      ...(subtype && { discriminator: 'kind', identity: type }),
    };
    let mapped = root(`${type.toLowerCase()}s`, { ...common, ...columns }, relationships, options, type);
    for (const [name, { owner, member, proxy, parent }] of Object.entries(COLLECTIONS)) {
      if (owner === type) mapped = mapped.proxy(proxy, name, 'n');
      if (member === type && parent) mapped = mapped.proxy('parentName', parent, 'name');
    }
    models[type] = finish(mapped, type);
    if (!subtype) return;
    const joined = { inheritance: 'joined', identity: subtype, table: `${subtype.toLowerCase()}s` };
    models[subtype] = finish(subclass(models[type], joined, { rank: t.integer().default(0) }), subtype);
  }

  define(
    'Project',
    {},
    {
      tasks: oneToMany(() => models.Task, { inverse: 'project', ...OWNED }),
      notes: oneToMany(() => models.Note, { inverse: 'project' }),
      tags: manyToMany(() => models.Tag, { through: () => links, inverse: 'projects' }),
    },
    'Program',
  );
  define(
    'Task',
    { parentId: key('Project') },
    { project: manyToOne(() => models.Project), steps: oneToMany(() => models.Step, { inverse: 'task', ...OWNED }) },
    'Bug',
  );
  define('Step', { parentId: key('Task').nullable() }, { task: manyToOne(() => models.Task, { nullable: true }) });
  define(
    'Note',
    { parentId: key('Project').nullable() },
    { project: manyToOne(() => models.Project, { nullable: true }) },
  );
  define('Tag', {}, { projects: manyToMany(() => models.Project, { through: () => links }) });
  return { models, links, construct: (type, data) => construct(models[type], data) };
}
