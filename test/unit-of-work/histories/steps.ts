import { deepStrictEqual, ok } from 'node:assert';
import { inspect } from '@athanor/orm';
import { compareRelated } from './compare.js';
import { givenKey } from './mapped.js';
import type { Play } from './play.js';
import {
  heldLinks,
  isA,
  junctionsOf,
  keyKind,
  lineage,
  linkColumns,
  linksOf,
  relationshipsOf,
  rootOf,
} from './schema.js';

// The steps of a history that change or read entities. Each can `draw` its arguments, says whether it `can` be taken
// now, and is `run` on the session and on the plain model alike. Few keys and codes exist, so that they are reused.

const KEYS = 9;
const CODES = 7;

const rowOf = (play: Play, n) => play.model.now.rows.get(n);
const fits = (play: Play, n, type) => !!rowOf(play, n) && (!type || isA(play.schema, rowOf(play, n).type, type));
const isAlive = (play: Play, n, type?) => fits(play, n, type) && !rowOf(play, n).doomed && !rowOf(play, n).loose;
const inHand = (play: Play, n, type?) => isAlive(play, n, type) && play.held.has(n);
const handOf = (play: Play, type?) => [...play.held.keys()].filter((n) => inHand(play, n, type));
const relationshipOf = (play: Play, n, name) =>
  rowOf(play, n) && relationshipsOf(play.schema, rowOf(play, n).type)[name];
const pairOf = ({ junction, back }, owner, member) => (back ? [junction, member, owner] : [junction, owner, member]);

/** A read may flush first, so that flush must be one that succeeds. */
const canRead = (play: Play) => play.schema.noAutoflush || play.verdict() === 'succeed';

function drawCode({ below, chance }, play: Play, type) {
  return rootOf(play.schema, type).code === 'nullable' && chance(0.25) ? null : below(CODES);
}

function drawRelationship({ pick }, play: Play, test = (_) => true) {
  const n = pick(handOf(play));
  const all = Object.entries(n ? relationshipsOf(play.schema, rowOf(play, n).type) : {});
  return [n, ...(pick(all.filter(([, each]) => test(each))) ?? [])];
}

/** Whether a row may get this parent without a change of key that the schema has no ON UPDATE for. */
function mayMove(play: Play, row, link, parent) {
  const { via, mutable } = rootOf(play.schema, row.type);
  return via !== link || mutable || !row.stored || play.model.flushed.rows.get(row.n).parents[link] === parent;
}

/** `how` is the side that is changed, `'child'` or `'parent'`, or `'key'` for the foreign key itself. */
function canLink(play: Play, link, parent, how, child?) {
  const { parent: type, only, required, oneToOne } = play.schema.links[link];
  const { now, flushed } = play.model;
  if (how !== 'key') return (only ?? how) === how && (parent === null ? how === 'child' : inHand(play, parent, type));
  if (parent === null) return !required;
  if (!isAlive(play, parent, type)) return false;
  if (oneToOne && now.childrenOf(parent, link).some(({ n }) => n !== child)) return false;
  const isRival = (world, { n }) => n !== parent && world.keyOf(n) === now.keyOf(parent);
  const hasGivenKey =
    !rowOf(play, parent).stored && !keyKind(play.schema, type).generated && !rootOf(play.schema, type).via;
  // A new row may take over the key of one that is deleted or has another now.
  const givesWay = ({ n }) =>
    hasGivenKey && !!rowOf(play, n) && (rowOf(play, n).doomed || now.keyOf(n) !== now.keyOf(parent));
  if ([now, flushed].some((world) => world.all.some((row) => isRival(world, row) && !givesWay(row)))) return false;
  return hasGivenKey || play.hasSettledKey(parent);
}

function displace(play: Play, link, parent, kept) {
  const { now } = play.model;
  for (const row of now.childrenOf(parent, link).filter(({ n, doomed }) => !doomed && !kept.includes(n))) {
    now.setParent(row, link, null);
    play.displaced.add(`${row.n} ${link}`);
  }
}

function runLink(play: Play, link, child, parent, how) {
  const { oneToOne, only, parent: type } = play.schema.links[link];
  const [entity, owner] = [play.held.get(child), play.held.get(parent)];
  const row = rowOf(play, child);
  if (how === 'key') {
    const key = parent === null ? [] : play.keyValues(parent);
    entity.set(Object.fromEntries(linkColumns(play.schema, link).map(([name], at) => [name, key[at] ?? null])));
    if (parent !== null && !rowOf(play, parent).stored) row.loose = rowOf(play, parent).loose = true;
    if (parent !== null && (rootOf(play.schema, type).mutable || !play.model.committed.rows.has(parent)))
      row.unspecified = true;
  } else if (how === 'child') entity[link] = owner ?? null;
  else if (oneToOne) owner[`${link}Back`] = entity;
  else owner[`${link}Back`].add(entity);
  if (oneToOne && only !== 'child' && parent !== null) displace(play, link, parent, [child]);
  const isByKey = how === 'key' && parent !== null && (row.parents[link] !== parent || row.byKey?.includes(link));
  play.model.now.setParent(row, link, parent);
  if (isByKey) row.byKey = [...(row.byKey ?? []), link];
}

const drawHow = ({ pick }) => pick(['child', 'child', 'parent', 'parent', 'key']);
const drawParent = ({ pick }, play: Play, link, how) =>
  pick(how === 'key' ? play.model.now.all.map(({ n }) => n) : handOf(play, play.schema.links[link].parent));

export const STEPS = {
  /** `parents` has `[parent, how]` by link. */
  create: {
    weight: 14,
    draw(random, play: Play) {
      const type = random.pick(Object.keys(play.schema.classes));
      const { code, key } = rootOf(play.schema, type);
      const given = {};
      if (!keyKind(play.schema, type).generated && key !== 'shared') given.k = random.below(KEYS);
      if (code) given.code = drawCode(random, play, type);
      const parents = {};
      for (const [link, { required }] of heldLinks(play.schema, type)) {
        const how = drawHow(random);
        const parent = drawParent(random, play, link, how);
        if (parent && (required || random.chance(0.5))) parents[link] = [parent, how];
      }
      return [++play.lastNumber, type, given, parents];
    },
    can(play: Play, n, type, given = {}, parents = {}) {
      if (!play.schema.classes[type] || play.model.now.rows.size >= 14 || play.held.has(n)) return false;
      if (play.model.now.all.some(({ loose, k }) => loose && k === given.k)) return false;
      if (
        Object.values(parents).some(
          ([parent, how]) => how === 'key' && 'k' in given && rowOf(play, parent)?.k === given.k,
        )
      )
        return false;
      const links = new Map(heldLinks(play.schema, type));
      const { code, key } = rootOf(play.schema, type);
      return (
        !!code === 'code' in given &&
        (!keyKind(play.schema, type).generated && key !== 'shared') === 'k' in given &&
        (given.code !== null || code === 'nullable') &&
        [...links].every(([link, { required }]) => !required || link in parents) &&
        Object.entries(parents).every(([link, [parent, how]]) => links.has(link) && canLink(play, link, parent, how))
      );
    },
    run(play: Play, n, type, { k, ...given } = {}, parents = {}) {
      const { schema } = play;
      const own = lineage(schema, type)
        .slice(0, -1)
        .map((name) => [`in${name}`, 0]);
      const values = { name: 'new', data: { x: 0 }, ...Object.fromEntries(own), ...given };
      const entity = new play.mapped.models[type]({ n, ...structuredClone(values), ...givenKey(schema, type, k) });
      const none = Object.fromEntries(heldLinks(schema, type).map(([link]) => [link, null]));
      play.model.now.rows.set(n, { n, type, k, values, parents: none, severed: [] });
      play.hold(n, entity);
      const { now } = play.model;
      const named = Object.values(parents).map(([parent]) => now.keyOf(parent));
      for (const [at, [link, [parent, how]]] of Object.entries(parents).entries()) {
        // By an earlier one-to-one link the new row may have taken over the shared key that it names here.
        const isTakenOver = how === 'key' && now.keyOf(parent) !== named[at];
        runLink(play, link, n, isTakenOver ? n : parent, how);
      }
      if (!Object.values(parents).some(([, how]) => how === 'parent')) play.session.add(entity);
    },
  },

  set: {
    weight: 8,
    draw(random, play: Play) {
      const row = rowOf(play, random.pick(handOf(play)));
      if (!row) return [];
      const name =
        'code' in row.values && random.chance(0.6) ? 'code' : random.pick([...Object.keys(row.values), 'score']);
      const value = random.below(3);
      return [
        row.n,
        name,
        name === 'code' ? drawCode(random, play, row.type) : ({ name: `v${value}`, data: { x: value } }[name] ?? value),
      ];
    },
    can: (play: Play, n, name) => inHand(play, n) && (name === 'score' || name in rowOf(play, n).values),
    run(play: Play, n, name, value) {
      play.held.get(n)[name] = structuredClone(value);
      rowOf(play, n).values[name] = structuredClone(value);
      if (play.hasRolledBack) play.touched.add(n);
    },
  },

  swapCodes: {
    weight: 1,
    draw: ({ pick }, play: Play) => [pick(handOf(play)), pick(handOf(play))],
    can: (play: Play, a, b) =>
      inHand(play, a) && inHand(play, b, rowOf(play, a).type) && a !== b && 'code' in rowOf(play, a).values,
    run(play: Play, a, b) {
      const codes = [a, b].map((n) => rowOf(play, n).values.code);
      STEPS.set.run(play, a, 'code', codes[1]);
      STEPS.set.run(play, b, 'code', codes[0]);
    },
  },

  /** Changes JSON in place. */
  mutate: {
    weight: 2,
    draw: ({ pick, below }, play: Play) => [pick(handOf(play)), below(3)],
    can: (play: Play, n) => inHand(play, n) && !play.unsure.has(n),
    run(play: Play, n, x) {
      play.held.get(n).data.x = x;
      rowOf(play, n).values.data = { x };
    },
  },

  rekey: {
    weight: 3,
    draw: ({ pick, below }, play: Play) => [pick(handOf(play)), below(KEYS)],
    can(play: Play, n) {
      const row = rowOf(play, n);
      if (!inHand(play, n) || row.k === undefined || play.model.now.all.some(({ loose }) => loose)) return false;
      return !row.stored || rootOf(play.schema, row.type).mutable;
    },
    run(play: Play, n, k) {
      play.held.get(n).set(givenKey(play.schema, rowOf(play, n).type, k));
      Object.assign(rowOf(play, n), { k, rekeyed: true });
      if (play.unsure.has(n)) play.touched.add(n);
    },
  },

  link: {
    weight: 14,
    draw(random, play: Play) {
      const [link, spec] = random.pick(linksOf(play.schema)) ?? [];
      const how = drawHow(random);
      return link
        ? [
            link,
            random.pick(handOf(play, spec.child)),
            random.chance(0.2) ? null : drawParent(random, play, link, how),
            how,
          ]
        : [];
    },
    can: (play: Play, link, child, parent, how) =>
      play.schema.links?.[link] &&
      inHand(play, child, play.schema.links[link].child) &&
      canLink(play, link, parent, how, child) &&
      (parent === null || mayMove(play, rowOf(play, child), link, parent)),
    run(play: Play, link, child, parent, how) {
      runLink(play, link, child, parent, how);
      if (play.hasRolledBack) play.touched.add(child);
    },
  },

  /** Adds to a many-to-many, whether or not the pair exists. */
  pair: {
    weight: 7,
    draw(random, play: Play) {
      const [n, name, relationship] = drawRelationship(random, play, ({ junction }) => junction);
      return [n, name, random.pick(handOf(play, relationship?.target))];
    },
    can: (play: Play, n, name, member) =>
      inHand(play, n) &&
      relationshipOf(play, n, name)?.junction &&
      inHand(play, member, relationshipOf(play, n, name).target),
    run(play: Play, n, name, member) {
      play.held.get(n)[name].add(play.held.get(member));
      play.model.now.setPair(pairOf(relationshipOf(play, n, name), n, member), true);
    },
  },

  /** Takes an entity out of a collection, whether or not it is in it. */
  remove: {
    weight: 6,
    draw(random, play: Play) {
      const [n, name, relationship] = drawRelationship(random, play, ({ many }) => many);
      if (!name) return [];
      const members = play.model.now.related(n, relationship).map((row) => row.n);
      return [n, name, random.pick(random.chance(0.9) ? members : handOf(play, relationship.target))];
    },
    can: (play: Play, n, name, member) =>
      inHand(play, n) &&
      relationshipOf(play, n, name)?.many &&
      inHand(play, member, relationshipOf(play, n, name).target) &&
      !play.unsure.has(member),
    run(play: Play, n, name, member) {
      const relationship = relationshipOf(play, n, name);
      const row = rowOf(play, member);
      play.held.get(n)[name].remove(play.held.get(member));
      if (relationship.junction) play.model.now.setPair(pairOf(relationship, n, member), false);
      else if (row.parents[relationship.link] === n) play.model.now.setParent(row, relationship.link, null);
    },
  },

  /** Sets a whole collection, or the parent's side of a one-to-one. */
  replace: {
    weight: 4,
    draw(random, play: Play) {
      const [n, name, relationship] = drawRelationship(random, play, ({ back, many }) => back || many);
      return name
        ? [n, name, random.some(handOf(play, relationship.target), 0.3).slice(0, relationship.many ? 3 : 1)]
        : [];
    },
    can(play: Play, n, name, members) {
      const { link, target } = (inHand(play, n) && relationshipOf(play, n, name)) || {};
      return (
        target &&
        members.every(
          (member) => inHand(play, member, target) && (!link || mayMove(play, rowOf(play, member), link, n)),
        )
      );
    },
    run(play: Play, n, name, members) {
      const { now } = play.model;
      const relationship = relationshipOf(play, n, name);
      const entities = members.map((member) => play.held.get(member));
      play.held.get(n)[name] = relationship.many ? entities : (entities[0] ?? null);
      if (relationship.link) displace(play, relationship.link, n, members);
      for (const old of relationship.junction ? now.related(n, relationship).filter(({ doomed }) => !doomed) : []) {
        now.setPair(pairOf(relationship, n, old.n), false);
        play.displaced.add(`${old.n} ${relationship.junction}`);
      }
      for (const member of members) {
        if (relationship.link) now.setParent(rowOf(play, member), relationship.link, n);
        else now.setPair(pairOf(relationship, n, member), true);
        if (play.hasRolledBack) play.touched.add(member);
      }
    },
  },

  delete: {
    weight: 6,
    draw: ({ pick }, play: Play) => [pick(handOf(play))],
    can(play: Play, n) {
      if (!inHand(play, n)) return false;
      const { now } = play.model;
      // A new entity goes at once, and cannot be taken from those that hold it with no relationship back.
      const isHeldOneWay = (row) =>
        row.loose ||
        linksOf(play.schema).some(([link, { only }]) => only === 'child' && now.childrenOf(row.n, link).length > 0) ||
        junctionsOf(play.schema).some(
          ([junction, { oneSided }]) => oneSided && now.related(row.n, { junction, back: true }).length > 0,
        );
      return rowOf(play, n).stored || !now.closure([rowOf(play, n)], ({ stored }) => !stored).some(isHeldOneWay);
    },
    run(play: Play, n) {
      play.session.delete(play.held.get(n));
      play.model.now.delete(rowOf(play, n));
    },
  },

  /** Takes back a deletion before it is flushed. */
  spare: {
    weight: 1,
    draw: ({ pick }, play: Play) => [pick([...play.held.keys()].filter((n) => rowOf(play, n)?.doomed))],
    can: (play: Play, n) => play.held.has(n) && rowOf(play, n)?.doomed,
    run(play: Play, n) {
      play.session.add(play.held.get(n));
      rowOf(play, n).doomed = false;
    },
  },

  /** Adds an entity that a rollback made new again, with those that it is connected with. */
  addAgain: {
    weight: 8,
    draw: ({ pick }, play: Play) => [pick([...play.model.unsaved.keys()])],
    can(play: Play, n) {
      const { unsaved, now } = play.model;
      if (!unsaved.has(n)) return false;
      const group = play.model.unsavedGroup(n);
      const exists = (other) => unsaved.has(other) || isAlive(play, other);
      const everyone = [...now.all, ...group.map(({ row }) => row)];
      const isFree = (link, parent) =>
        !play.schema.links[link].oneToOne || everyone.filter(({ parents }) => parents[link] === parent).length === 1;
      return group.every(
        ({ row, pairs }) =>
          !row.unspecified &&
          pairs.every(([, left, right]) => exists(left) && exists(right)) &&
          Object.entries(row.parents).every(
            ([link, parent]) => parent === null || (exists(parent) && isFree(link, parent)),
          ),
      );
    },
    run(play: Play, n) {
      const { unsaved, now } = play.model;
      for (const { row, pairs } of play.model.unsavedGroup(n)) {
        const entity = play.held.get(row.n);
        if (inspect(entity).state === 'transient') play.session.add(entity);
        unsaved.delete(row.n);
        now.rows.set(row.n, row);
        for (const pair of pairs) now.setPair(pair, true);
      }
    },
  },

  get: {
    weight: 12,
    draw({ pick, chance }, play: Play) {
      const rows = play.model.now.all;
      const row = pick(chance(0.8) ? rows.filter(({ n }) => !play.held.has(n) || play.unsure.has(n)) : rows);
      return row ? [row.n, pick(lineage(play.schema, row.type))] : [];
    },
    can(play: Play, n, type) {
      if (!isAlive(play, n, type) || !play.hasSettledKey(n) || !canRead(play)) return false;
      return play.model.now.settled().rows.has(n);
    },
    async run(play: Play, n, type = rowOf(play, n).type) {
      const key = play.keyValues(n);
      const entity = await play.session.get(play.mapped.models[type], key.length === 1 ? key[0] : key);
      ok(entity?.n === n, `get() gave row ${entity?.n} for row ${n}`);
      play.hold(n, entity);
    },
  },

  read: {
    weight: 10,
    draw: (random, play: Play) => drawRelationship(random, play).slice(0, 2),
    can(play: Play, n, name) {
      const { link, back } = (inHand(play, n) && relationshipOf(play, n, name)) || {};
      if (link && !back && (play.unsure.has(n) || play.displaced.has(`${n} ${link}`))) return false;
      return inHand(play, n) && relationshipOf(play, n, name) && canRead(play) && play.model.now.settled().rows.has(n);
    },
    async run(play: Play, n, name) {
      const value = await play.held.get(n)[name];
      compareRelated(play, n, name, value);
    },
  },

  /** Reads all entities of a class, perhaps with one relationship. */
  query: {
    weight: 3,
    draw({ pick, chance }, play: Play) {
      const type = pick(Object.keys(play.schema.classes));
      const name = chance(0.6) && pick(Object.keys(relationshipsOf(play.schema, type)));
      return name ? [type, name, pick(['joined', 'selectin'])] : [type];
    },
    can: (play: Play, type, name) =>
      play.schema.classes[type] && (!name || relationshipsOf(play.schema, type)[name]) && canRead(play),
    async run(play: Play, type, name, strategy) {
      const query = play.session.query(play.mapped.models[type]);
      const entities = await (name ? query.include({ [name]: true }, { strategy }) : query).all();
      const isWanted = ({ n }) => !rowOf(play, n)?.doomed;
      const numbers = (list) =>
        list
          .filter(isWanted)
          .map(({ n }) => n)
          .sort();
      deepStrictEqual(
        numbers(entities),
        numbers(play.model.flushed.all.filter((row) => isA(play.schema, row.type, type))),
      );
      for (const entity of entities) play.hold(entity.n, entity);
    },
  },
};
