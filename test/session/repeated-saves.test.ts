import { manyToMany, manyToOne, model, oneToMany, t, table } from '@athanor/orm';
import { beforeEach, describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { useDatabase } from './support.js';

// What entities hold after a rollback or a merge, as the next save shows.

const id = t.integer().primaryKey();
const name = t.string(20).default('');

class Team extends model('teams', {
  id,
  name,
  players: oneToMany(() => Player, { inverse: 'team' }),
  sponsors: manyToMany(() => Sponsor, { through: () => deals, inverse: 'teams' }),
}) {}

class Player extends model('players', {
  id,
  name,
  scores: t.json().default([]),
  badges: t.json().default([]),
  teamId: t
    .integer()
    .nullable()
    .references(() => Team.c.id),
  team: manyToOne(() => Team, { nullable: true }),
}) {}

class Sponsor extends model('sponsors', { id, name, teams: manyToMany(() => Team, { through: () => deals }) }) {}

const deals = table('deals', { teamId: id.references(() => Team.c.id), sponsorId: id.references(() => Sponsor.c.id) });

const fail = () => {
  throw new Error('refused');
};

describe.each(databases)('saving again, on %s', (database) => {
  const { db, open, seed, stored } = useDatabase(database, [Team, Player, Sponsor, deals]);
  beforeEach(async () => {
    await seed(new Team({ id: 1, players: [{ id: 1 }] }), new Team({ id: 2 }));
  });

  test('a failed save hands back changes inside two values', async () => {
    const player = await db().getOrThrow(Player, 1);
    player.scores.push(3);
    player.badges.push('gold');
    await expect(db().save(player, { after: fail })).rejects.toThrow('refused');
    await db().save(player);
    expect(await stored(Player, 'scores', 'badges')).toEqual([[[3], ['gold']]]);
  });

  test('a failed save hands back a foreign key, though the session has the old parent', async () => {
    const player = await db().getOrThrow(Player, 1);
    player.teamId = 2;
    const session = open();
    await session.getOrThrow(Team, 1);
    await expect(session.save(player, { before: fail })).rejects.toThrow('refused');
    await session.getOrThrow(Player, 1);
    await session.save(player);
    await session.commit();
    expect(await stored(Player, 'teamId')).toEqual([2]);
  });

  test('a rollback takes a child from a parent whose list it joined by a load and then left', async () => {
    const session = open();
    const player = await session.getOrThrow(Player, 1);
    player.teamId = 2;
    const other = await session.getOrThrow(Team, 2, { include: { players: true } });
    other.players.remove(player);
    await session.rollback();
    expect([player.teamId, (await player.team).id]).toEqual([1, 1]);
  });

  test('a rollback takes a child from a parent that it was given and taken from before one flush', async () => {
    await seed(new Player({ id: 2 }));
    const session = open();
    const [player, team] = [await session.getOrThrow(Player, 2), await session.getOrThrow(Team, 2)];
    team.players.add(player);
    team.players.remove(player);
    await session.flush();
    await session.rollback();
    expect(await player.team).toBe(null);
  });

  test('a member that was removed from a many-to-many, and that someone else has deleted, is no conflict', async () => {
    await db().save(Team, { id: 1, sponsors: [{ id: 1 }] });
    const sponsor = await db().getOrThrow(Sponsor, 1, { include: { teams: true } });
    sponsor.teams.replace([]);
    await db().destroy(Team, 1);
    await db().transaction((session) => session.merge(sponsor));
    expect([await stored(Team, 'id'), await stored(deals, 'teamId')]).toEqual([[2], []]);
  });

  test('a rollback keeps a stored member that was added again before its list was loaded', async () => {
    const session = open();
    const [player, team] = [await session.getOrThrow(Player, 1), await session.getOrThrow(Team, 1)];
    team.players.add(player);
    await team.players;
    await session.rollback();
    expect([...(await team.players)]).toEqual([player]);
  });

  test('a failed save leaves the session usable after a new entity was linked and then added', async () => {
    const session = open();
    session.add(new Sponsor({ id: 1, teams: [await session.getOrThrow(Team, 1)] }));
    await expect(session.save(new Team({ id: 3, players: [] }), { after: fail })).rejects.toThrow('refused');
    await session.commit();
    expect([await stored(Team, 'id'), await stored(deals, 'teamId')]).toEqual([[1, 2], [1]]);
  });

  test('a merge takes no old value from a second object for the row of its root', async () => {
    const team = await db().getOrThrow(Team, 1, { include: { sponsors: true } });
    team.sponsors.add(new Sponsor({}));
    // The sponsor joins this session, and so comes to hold the session's object for the team too.
    await db().transaction((session) => session.merge(team));
    team.name = 'renamed';
    await db().save(team);
    await db().transaction((session) => session.merge(team));
    expect(await stored(Team, 'name')).toEqual(['', 'renamed']);
  });
});
