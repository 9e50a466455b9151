import { manyToMany, manyToOne, model, oneToMany, t, table, timestamps } from '@athanor/orm';

const id = t.integer().primaryKey();
const count = t.integer().default(0);

/** Has no value that can change in place. */
export class Counter extends model('counters', { id, count, code: t.integer().nullable().unique() }) {}

/** Has dates and JSON, which a flush must search for changes. */
export class Profile extends model('profiles', {
  id,
  count,
  settings: t.json().default({ theme: 'dark', languages: ['en', 'fr'] }),
  ...timestamps(),
}) {}

export class Folder extends model('folders', {
  id,
  files: oneToMany(() => File, { inverse: 'folder', cascade: ['all', 'deleteOrphan'] }),
  labels: manyToMany(() => Label, { through: () => folderLabels, inverse: 'folders' }),
}).proxy('labelNames', 'labels', 'name') {}

export class File extends model('files', {
  id,
  count,
  folderId: t
    .integer()
    .index()
    .references(() => Folder.c.id, { onDelete: 'cascade' }),
  folder: manyToOne(() => Folder),
}) {}

export class Label extends model('labels', {
  id,
  name: t.string(20).default(''),
  folders: manyToMany(() => Folder, { through: () => folderLabels }),
}) {}

export const folderLabels = table('folder_labels', {
  folderId: id.references(() => Folder.c.id, { onDelete: 'cascade' }),
  labelId: id.index().references(() => Label.c.id),
});

export const models = [Counter, Profile, Folder, File, Label];
