import type { FastifyPluginCallback, FastifyRequest } from 'fastify';
import {
  type Reenter,
  type RequestScopeOptions,
  type Scoped,
  scopeOfResponse,
  wayBack,
} from '../database/request-scope.js';
import { commitBeforeReply } from './commit-before-reply.js';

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
  const ways = new WeakMap<FastifyRequest, Reenter>();
  const inScope = <T>(request: FastifyRequest, work: () => T): T => {
    const reenter = ways.get(request);
    return reenter ? reenter(work) : work();
  };

  const plugin: FastifyPluginCallback = (app, _options, registered) => {
    const expectReply = commit ? commitBeforeReply(app) : undefined;
    app.addHook(hook as 'onRequest', (request, reply, next) => {
      const run = async (): Promise<void> =>
        scopeOfResponse(db, await context?.(request), reply.raw, (store) => {
          expectReply?.(reply, store);
          ways.set(request, wayBack());
          next();
        });
      run().catch((error: Error) => (ways.has(request) ? request.log.error(error) : next(error)));
    });
    // A hook in between may have carried on in another request's scope.
    app.addHook('preHandler', (request, _reply, next) => inScope(request, () => next()));
    app.addHook('onRoute', (route) => {
      const { handler } = route;
      route.handler = function (request, reply) {
        return inScope(request, () => handler.call(this, request, reply));
      };
    });
    registered();
  };
  // The hooks are for the routes around the plugin, not for a context of its own.
  return Object.assign(plugin, {
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'athanor',
  });
}

export type { RequestScopeOptions };
