import type { Context, Env, MiddlewareHandler } from 'hono';
import { type RequestScopeOptions, type Scoped, scopeUntil } from '../database/request-scope.js';

export type { RequestScopeOptions };

function headersSoFar(c: Context): Headers {
  // An older Hono can remove a header later only if something was appended before it was set.
  c.header('x-athanor', '', { append: true });
  c.header('x-athanor', undefined);
  return new Headers(c.newResponse(null, 500).headers);
}

/**
 * Hono middleware that gives each request a session at `db.current`, until the handler returns or the client leaves.
 *
 * @example
 * app.use(requestScope(db, { context: (c) => ({ tenantId: c.get('tenantId') }) }));
 */
export function requestScope<E extends Env = Env>(
  db: Scoped,
  { context, commit }: RequestScopeOptions<Context<E>> = {},
): MiddlewareHandler<E> {
  return async (c, next) => {
    const { signal } = c.req.raw;
    const headers = commit ? headersSoFar(c) : undefined;
    try {
      await scopeUntil(db, await context?.(c), signal, async (store) => {
        await next();
        if (!commit || c.error || !c.finalized || c.res.status >= 400) return;
        try {
          await store();
        } catch (error) {
          // Hono would copy the headers and the status of the success to the error's response.
          for (const [name, value] of [...c.res.headers]) {
            if (value !== headers?.get(name)) c.header(name, headers?.get(name) ?? undefined);
          }
          c.res = undefined;
          c.res = new Response(null, { status: 500, headers });
          c.status(500);
          throw error;
        }
      });
    } catch (error) {
      if (!signal.aborted) throw error;
      // Nobody reads this, but access logs do: 499 is the usual mark of a client that left.
      c.res = new Response(null, { status: 499 });
    }
  };
}
