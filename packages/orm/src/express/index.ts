import type { Request, RequestHandler } from 'express';
import { type RequestScopeOptions, type Scoped, scopeOfResponse, wayBack } from '../database/request-scope.js';
import { holdResponse } from './hold-response.js';
import { watchLayers } from './watch-layers.js';

export type { RequestScopeOptions };

/**
 * Express middleware that gives each request a session at `db.current`, until the response is sent or the client leaves.
 *
 * @example
 * app.use(requestScope(db, { context: (request) => ({ tenantId: request.user.tenantId }) }));
 */
export function requestScope(db: Scoped, { context, commit }: RequestScopeOptions<Request> = {}): RequestHandler {
  return (request, response, next) => {
    const run = async (): Promise<void> =>
      scopeOfResponse(db, await context?.(request), response, (store) => {
        const hasFailed = watchLayers(request, wayBack());
        if (commit) holdResponse(response, hasFailed, store, next);
        next();
      });
    run().catch(next);
  };
}
