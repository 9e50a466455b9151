import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import { setImmediate as tick } from 'node:timers/promises';
import { AthanorError, model, t } from '@athanor/orm';
import { requestScope as expressScope } from '@athanor/orm/express';
import { requestScope as fastifyScope } from '@athanor/orm/fastify';
import { requestScope as honoScope } from '@athanor/orm/hono';
import { getRequestListener } from '@hono/node-server';
import express from 'express';
import fastify from 'fastify';
import { Hono } from 'hono';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { databases } from '../support/databases.js';
import { openTestDatabase } from '../support/orm.js';
import { listen } from './http.js';

class Item extends model('items', { id: t.integer().primaryKey(), name: t.string(20).unique() }) {}

/** Express 4 does not look at a handler's promise. */
const passingErrors = (handler) => (request, response, next) => void handler(request, response).catch(next);

// Each makes a server with one route. `handle` gets the body, and gives the status and what to send.
const frameworks = {
  async express(db, { context, ...options }, handle) {
    const app = express();
    app.use((_request, response, next) => void (response.setHeader('x-early', 'yes') && next()));
    app.use(expressScope(db, { ...options, context: (request) => context?.(request.get('x-user')) }), express.json());
    app.post(
      '/',
      passingErrors(async (request, response) => {
        const { status = 201, stream, ...body } = await handle(request.body);
        response.status(status).set('location', '/made');
        if (stream) Readable.from(stream).pipe(response);
        else response.json(body);
      }),
    );
    app.use((error, _request, response, _next) => response.status(error.status ?? 500).json({ error: error.name }));
    return createServer(app);
  },
  async fastify(db, { context, ...options }, handle) {
    const app = fastify();
    app.addHook('onRequest', async (_request, reply) => void reply.header('x-early', 'yes'));
    await app.register(fastifyScope(db, { ...options, context: (request) => context?.(request.headers['x-user']) }));
    app.setErrorHandler((error, _request, reply) => reply.code(error.status ?? 500).send({ error: error.name }));
    app.post('/', async (request, reply) => {
      const { status = 201, stream, ...body } = await handle(request.body);
      return reply
        .code(status)
        .header('location', '/made')
        .send(stream ? Readable.from(stream) : body);
    });
    await app.ready();
    return app.server;
  },
  async hono(db, { context, ...options }, handle) {
    const app = new Hono();
    app.use((c, next) => c.header('x-early', 'yes') ?? next());
    app.use(honoScope(db, { ...options, context: (c) => context?.(c.req.header('x-user')) }));
    app.onError((error, c) => c.json({ error: error.name }, error.status ?? 500));
    app.post('/', async (c) => {
      const { status = 201, stream, ...body } = await handle(await c.req.json());
      c.header('location', '/made');
      return stream
        ? c.body(Readable.toWeb(Readable.from(stream, { objectMode: false })), status)
        : c.json(body, status);
    });
    return createServer(getRequestListener(app.fetch, { overrideGlobalObjects: false }));
  },
};

describe.each(databases.flatMap((name) => Object.keys(frameworks).map((framework) => [framework, name])))(
  '%s on %s',
  (framework, name) => {
    async function start(options, handle) {
      const db = await openTestDatabase(name, [Item]);
      db.on('warning', () => {});
      const url = await listen(await frameworks[framework](db, options, (body) => handle(db, body)));
      const post = (body, more = {}) =>
        fetch(url, {
          method: 'POST',
          body: JSON.stringify(body),
          headers: { 'content-type': 'application/json', 'x-user': body.name ?? '' },
          ...more,
        });
      const stored = async () => {
        await vi.waitFor(() => expect(db.stats().inUse).toBe(0), { interval: 5, timeout: 10_000 });
        return (await db.query(Item).orderBy(Item.c.name).all()).map((item) => item.name);
      };
      return { url, post, stored };
    }

    test('each request has its own session and context', async () => {
      const sessions = new Set();
      const { post, stored } = await start({ context: async (user) => ({ user }) }, async (db, body) => {
        sessions.add(db.current);
        await db.save(Item, body);
        sessions.add(db.current);
        return { user: db.current.context.user };
      });
      const names = [...'abcdefghij'];
      const answers = await Promise.all(names.map(async (item) => (await post({ name: item })).json()));
      expect(answers).toEqual(names.map((user) => ({ user })));
      expect(sessions.size).toBe(10);
      expect(await stored()).toEqual(names);
    });

    test('the session is released, and nothing committed, when the handler throws or just returns', async () => {
      const { post, stored } = await start({}, async (db, body) => {
        db.add(new Item(body));
        await db.flush();
        if (body.name === 'a') throw new RangeError('no');
        return {};
      });
      expect(await (await post({ name: 'a' })).json()).toEqual({ error: 'RangeError' });
      expect((await post({ name: 'b' })).status).toBe(201);
      expect(await stored()).toEqual([]);
    });

    test('an error in context goes to the error handler', async () => {
      const { post } = await start({ context: () => Promise.reject(new RangeError('no')) }, () => ({}));
      expect(await (await post({})).json()).toEqual({ error: 'RangeError' });
    });

    test('the session is released when the client goes away, though the handler still runs', async () => {
      const events = new EventTarget();
      let outcome: Promise<unknown>;
      const { post, stored } = await start({ commit: true }, (db, body) => {
        const work = db.transaction(async () => {
          await db.save(Item, body);
          events.dispatchEvent(new Event('written'));
          await once(events, 'resume');
          return {};
        });
        outcome = work.catch((error) => error);
        return work;
      });
      onTestFinished(() => void events.dispatchEvent(new Event('resume')));
      const controller = new AbortController();
      events.addEventListener('written', () => controller.abort());
      await expect(post({ name: 'a' }, { signal: controller.signal })).rejects.toThrow(/abort/);
      expect(await stored()).toEqual([]);
      events.dispatchEvent(new Event('resume'));
      expect(await outcome).toBeInstanceOf(AthanorError);
      expect(await stored()).toEqual([]);
    });

    test('with commit, a success is stored before it is sent, and a failure is not stored', async () => {
      const { post, stored } = await start({ commit: true }, async (db, { name: item, status, fail }) => {
        db.add(new Item({ name: item }));
        await tick();
        if (fail) throw new Error('no');
        return { status };
      });
      const statuses = [];
      for (const body of [{ name: 'a' }, { name: 'b', status: 422 }, { name: 'c', fail: true }])
        statuses.push((await post(body)).status);
      expect(statuses).toEqual([201, 422, 500]);
      expect(await stored()).toEqual(['a']);
    });

    test('with commit, nothing is stored after an error, whatever status the error handler gives', async () => {
      const { post, stored } = await start({ commit: true }, (db, body) => {
        db.add(new Item(body));
        throw Object.assign(new Error('no'), { status: 200 });
      });
      const response = await post({ name: 'a' });
      expect([response.status, await response.json(), await stored()]).toEqual([200, { error: 'Error' }, []]);
    });

    test('the session of a pipelined request is released when the client leaves before its turn', async () => {
      const events = new EventTarget();
      const { url, stored } = await start({}, async (db, body) => {
        if (body.name === 'a') await once(events, 'resume');
        else {
          db.add(new Item(body));
          await db.flush();
          events.dispatchEvent(new Event('written'));
        }
        return {};
      });
      onTestFinished(() => void events.dispatchEvent(new Event('resume')));
      const socket = connect(Number(new URL(url).port), '127.0.0.1');
      for (const item of 'ab')
        socket.write(
          `POST / HTTP/1.1\r\nhost: localhost\r\ncontent-type: application/json\r\ncontent-length: 12\r\n\r\n{"name":"${item}"}`,
        );
      await once(events, 'written');
      socket.destroy();
      expect(await stored()).toEqual([]);
    });

    test.each([undefined, ['one', 'two']])(
      'a failed commit never reaches the client as a success (stream: %j)',
      async (stream) => {
        const { post, stored } = await start({ commit: true }, (db, body) => {
          db.add(new Item(body));
          return { stream };
        });
        const first = await post({ name: 'a' });
        expect([first.status, first.headers.get('location'), await first.text()]).toEqual([
          201,
          '/made',
          stream ? 'onetwo' : '{}',
        ]);
        const second = await post({ name: 'a' });
        expect([second.status, second.headers.get('location'), second.headers.get('x-early')]).toEqual([
          500,
          null,
          'yes',
        ]);
        expect(await second.json()).toEqual({ error: 'UniqueViolationError' });
        expect(await stored()).toEqual(['a']);
      },
    );
  },
);

// Each makes a server that commits, where `handle` gets the function that answers. In Hono only a return can answer.
const answering = {
  async express(db, handle) {
    const app = express().use(expressScope(db, { commit: true }));
    app.get(
      '/',
      passingErrors((_request, response) => handle((body) => void Readable.from([body]).pipe(response), response)),
    );
    app.get(
      '/whole',
      passingErrors((_request, response) => handle((body) => void response.send(body), response)),
    );
    return createServer(app);
  },
  async fastify(db, handle) {
    const app = fastify();
    await app.register(fastifyScope(db, { commit: true }));
    for (const [path, make] of [
      ['/', (body) => Readable.from([body])],
      ['/whole', (body) => body],
    ])
      app.get(path, (_request, reply) => void handle((body) => void reply.send(make(body)), reply.raw).catch(() => {}));
    await app.ready();
    return app.server;
  },
};

describe.each(databases)('with commit on %s', (name) => {
  async function open() {
    const db = await openTestDatabase(name, [Item]);
    db.on('warning', () => {});
    const stored = async () => {
      await vi.waitFor(() => expect(db.stats().inUse).toBe(0), { interval: 5, timeout: 10_000 });
      return (await db.query(Item).all()).map((item) => item.name);
    };
    return { db, stored };
  }

  test.each(Object.keys(answering))('%s never commits a part of a transaction that answers', async (framework) => {
    const { db, stored } = await open();
    let work: (answer, response) => unknown;
    const url = await listen(await answering[framework](db, (...args) => db.transaction(() => work(...args))));
    const get = async (path, body) => {
      work = body;
      return (await fetch(url + path)).status;
    };
    const last = (answer) => [db.add(new Item({ name: 'a' })), answer('done')];
    expect([await get('/whole', last), await get('/whole', last)]).toEqual([200, 500]);
    const early = async (answer, response) => {
      await db.save(Item, { name: 'half' });
      answer('done');
      await once(response, 'close');
    };
    expect([await get('/whole', early), await get('/', early)]).toEqual([500, 500]);
    const reading = async (answer, response) => {
      answer(String(await db.query(Item).count()));
      await once(response, 'close');
    };
    expect(await get('/', reading)).toBe(200);
    expect(await stored()).toEqual(['a']);
  });

  test('Fastify goes by the status of a Response', async () => {
    const { db, stored } = await open();
    const app = fastify();
    await app.register(fastifyScope(db, { commit: true }));
    app.get('/:status', async ({ params: { status } }) => {
      db.add(new Item({ name: status }));
      return new Response('', { status: Number(status) });
    });
    for (const path of ['/422', '/201']) await app.inject(path);
    expect(await stored()).toEqual(['201']);
  });

  test('Express commits after an error that was dealt with, and sends the head that came first', async () => {
    const { db, stored } = await open();
    const app = express().use(expressScope(db, { commit: true }));
    app.use((_request, _response, next) => next(new Error('optional')));
    app.use((_error, _request, _response, next) => next());
    app.get('/', (_request, response) => {
      db.add(new Item({ name: 'a' }));
      response.statusMessage = 'Made';
      for (const chunk of 'ok') response.writeHead(201).write(chunk);
      response.setHeader('x-late', 'yes').end();
    });
    const url = await listen(createServer(app));
    const [first, second] = [await fetch(url), await fetch(url)];
    expect([first.statusText, first.headers.get('x-late'), await first.text()]).toEqual(['Made', null, 'ok']);
    expect([second.statusText, await stored()]).toEqual(['Internal Server Error', ['a']]);
  });
});
