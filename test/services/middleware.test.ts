import { AsyncResource } from 'node:async_hooks';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { model, t } from '@athanor/orm';
import { requestScope as expressScope } from '@athanor/orm/express';
import { requestScope as fastifyScope } from '@athanor/orm/fastify';
import compression from 'compression';
import express from 'express';
import session from 'express-session';
import fastify from 'fastify';
import { describe, expect, test } from 'vitest';
import { databases } from '../support/databases.js';
import { openTestDatabase } from '../support/orm.js';
import { listen } from './http.js';

class Item extends model('items', { id: t.integer().primaryKey(), name: t.string(20).unique() }) {}

const LONG = 'long '.repeat(2000);
const OTHERS = {
  compression: () => [compression()],
  sessions: () => [session({ secret: 'test', resave: false, saveUninitialized: true })],
  both: () => [...OTHERS.compression(), ...OTHERS.sessions()],
};
const ANSWERS = {
  whole: (response) => response.send(LONG),
  piped: (response) => Readable.from([LONG.slice(0, 10), LONG.slice(10)]).pipe(response),
  written(response) {
    if (response.write(LONG)) response.end();
    else response.once('drain', () => response.end());
  },
};

/** Calls back in the context of whoever called it first, as a pool does whose socket that caller opened. */
function sharedSocket() {
  let socket: AsyncResource;
  return (callback) => {
    socket ??= new AsyncResource('socket');
    setImmediate(() => socket.runInAsyncScope(callback));
  };
}

describe.each(databases.slice(0, 2))('beside other middleware on %s', (name) => {
  async function open() {
    const db = await openTestDatabase(name, [Item]);
    db.on('warning', () => {});
    return db;
  }

  const arrangements = Object.keys(OTHERS).flatMap((others) => ['before', 'after'].map((place) => [others, place]));
  test.each(arrangements)(
    'Express sends a success whole and a failed commit as an error, with %s %s it',
    async (others, place) => {
      const db = await open();
      const [scope, rest] = [expressScope(db, { commit: true }), OTHERS[others]()];
      const app = express().use(place === 'before' ? [...rest, scope] : [scope, ...rest]);
      app.get('/:how', ({ params: { how } }, response) => {
        db.add(new Item({ name: how }));
        ANSWERS[how](response.type('text'));
      });
      app.use((error, _request, response, _next) => response.status(409).json({ error: error.name }));
      const url = await listen(createServer(app));
      for (const how of Object.keys(ANSWERS)) {
        const first = await fetch(`${url}/${how}`);
        expect([first.status, await first.text()]).toEqual([200, LONG]);
        expect(first.headers.get('content-encoding')).toBe(others === 'sessions' ? null : 'gzip');
        expect(first.headers.has('set-cookie')).toBe(others !== 'compression');
        const second = await fetch(`${url}/${how}`);
        expect([second.status, await second.json()]).toEqual([409, { error: 'UniqueViolationError' }]);
      }
      expect(await db.query(Item).count()).toBe(3);
    },
  );

  test('Express commits the scopes of two databases', async () => {
    const both = [await open(), await open()];
    const app = express().use(...both.map((db) => expressScope(db, { commit: true })), compression());
    app.get('/', (_request, response) => {
      for (const db of both) db.add(new Item({ name: 'a' }));
      ANSWERS.piped(response.type('text'));
    });
    expect(await (await fetch(await listen(createServer(app)))).text()).toBe(LONG);
    expect(await Promise.all(both.map((db) => db.query(Item).count()))).toEqual([1, 1]);
  });

  test('Express keeps a request in its own scope after middleware that loses the context', async () => {
    const [db, ask] = [await open(), sharedSocket()];
    const app = express().use(expressScope(db, { context: (request) => ({ user: request.path }) }));
    app.use((request, _response, next) => ask(() => next(request.path === '/c' ? new Error('no') : undefined)));
    app.use((_request, response) => response.send(db.current.context.user));
    app.use((_error, _request, response, _next) => response.send(db.current.context.user));
    const url = await listen(createServer(app));
    for (const path of ['/a', '/b', '/c']) expect(await (await fetch(url + path)).text()).toBe(path);
  });

  test('Fastify does too', async () => {
    const [db, ask, app] = [await open(), sharedSocket(), fastify()];
    await app.register(fastifyScope(db, { context: (request) => ({ user: request.url }) }));
    app.get('/:user', { preHandler: (_request, _reply, next) => ask(next) }, async () => db.current.context.user);
    for (const path of ['/a', '/b']) expect((await app.inject(path)).body).toBe(path);
  });

  test('Fastify waits for the commit when an async handler sends and returns nothing', async () => {
    const [db, app] = [await open(), fastify()];
    await app.register(fastifyScope(db, { commit: true }));
    app.get('/', async (_request, reply) => {
      db.add(new Item({ name: 'a' }));
      reply.code(201).send({ isStored: true });
    });
    const [first, second] = [await app.inject('/'), await app.inject('/')];
    expect([first.statusCode, first.json(), second.statusCode]).toEqual([201, { isStored: true }, 500]);
    expect(await db.query(Item).count()).toBe(1);
  });
});
