import type { FastifyPluginCallback, FastifyReply, FastifyRequest } from 'fastify';
import type { Commit } from '../database/request-commit.js';
import { type RequestScopeOptions, type Scoped, scopeOfResponse } from '../database/request-scope.js';

/** The options of `requestScope`. */
export interface FastifyScopeOptions extends RequestScopeOptions<FastifyRequest> {
  /** When the scope opens. Choose `'preHandler'` if `context` needs the body, or what other hooks found. */
  readonly hook?: 'onRequest' | 'preHandler';
}

/**
 * A Fastify plugin that gives each request a session at `db.current`, until the reply is sent or the client leaves.
 *
 * @example
 * await app.register(requestScope(db));
 */
export function requestScope(
  db: Scoped,
  { context, commit, hook = 'onRequest' }: FastifyScopeOptions = {},
): FastifyPluginCallback {
  const open = new WeakMap<
    FastifyRequest,
    { readonly store: Commit; readonly headers: ReturnType<FastifyReply['getHeaders']> }
  >();

  const plugin: FastifyPluginCallback = (app, _options, registered) => {
    app.addHook(hook as 'onRequest', (request, reply, next) => {
      let isStarted = false;
      const run = async (): Promise<void> =>
        scopeOfResponse(db, await context?.(request), reply.raw, (store) => {
          if (commit) open.set(request, { store, headers: reply.getHeaders() });
          isStarted = true;
          next();
        });
      run().catch((error: Error) => (isStarted ? request.log.error(error) : next(error)));
    });
    if (commit) {
      // An error handler may answer with any status, and the work before the error is still not to be kept.
      app.addHook('onError', async (request) => void open.delete(request));
      app.addHook('onSend', async (request, reply, payload) => {
        const scope = open.get(request);
        open.delete(request);
        // Fastify takes the status of a Response only after this hook.
        if (!scope || (payload instanceof Response ? payload.status : reply.statusCode) >= 400) return;
        try {
          await scope.store();
        } catch (error) {
          for (const name of Object.keys(reply.getHeaders())) reply.removeHeader(name);
          reply.headers(scope.headers).code(500);
          throw error;
        }
      });
    }
    registered();
  };
  // The hooks are for the routes around the plugin, not for a context of its own.
  return Object.assign(plugin, {
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'athanor',
  });
}

export type { RequestScopeOptions };
