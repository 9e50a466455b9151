import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Commit } from '../database/request-commit.js';

type Headers = ReturnType<FastifyReply['getHeaders']>;

function setHead(reply: FastifyReply, status: number, headers: Headers): void {
  for (const name of Object.keys(reply.getHeaders())) reply.removeHeader(name);
  reply.headers(headers).code(status);
}

/** Adds the hooks that keep a success back until its request is committed, and gives the way to register a request. */
export function commitBeforeReply(app: FastifyInstance): (reply: FastifyReply, store: Commit) => void {
  const open = new WeakMap<FastifyReply, { readonly store: Commit; readonly headers: Headers }>();
  const committing = new WeakSet<FastifyReply>();

  // An error handler may answer with any status, and the work before the error is still not to be kept.
  app.addHook('onError', async (_request, reply) => void open.delete(reply));
  app.addHook('onSend', (_request, reply, payload, done) => {
    // When an async handler calls `reply.send` and returns nothing, Fastify sees no reply sent yet, and sends another.
    if (committing.has(reply)) return;
    const scope = open.get(reply);
    open.delete(reply);
    // Fastify takes the status of a Response only after this hook.
    if (!scope || (payload instanceof Response ? payload.status : reply.statusCode) >= 400) return done();
    const [status, headers] = [reply.statusCode, reply.getHeaders()];
    committing.add(reply);
    scope.store().then(
      () => {
        committing.delete(reply);
        // What is sent first decides, as it does when nothing is held.
        if (reply.statusCode !== status) setHead(reply, status, headers);
        done();
      },
      (error: Error) => {
        committing.delete(reply);
        setHead(reply, 500, scope.headers);
        done(error);
      },
    );
  });
  return (reply, store) => void open.set(reply, { store, headers: reply.getHeaders() });
}
