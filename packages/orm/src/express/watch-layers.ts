import type { Request } from 'express';
import type { Reenter } from '../database/request-scope.js';

type Next = (error?: unknown) => void;

/** One step of a router. Express 4 spells the methods with an underscore. */
interface Layer {
  handleRequest?(request: Request, response: unknown, next: Next): void;
  handleError?(error: unknown, request: Request, response: unknown, next: Next): void;
  handle_request?: Layer['handleRequest'];
  handle_error?: Layer['handleError'];
}

interface App {
  readonly _router?: App['router'];
  readonly router: { readonly stack: readonly Layer[] };
}

const watched = new WeakSet<Layer>();
const requests = new WeakMap<Request, { readonly reenter: Reenter; hasFailed: boolean }>();

function watch(prototype: Layer): void {
  watched.add(prototype);
  for (const name of ['handleRequest', 'handle_request'] as const) {
    const handle = prototype[name];
    if (!handle) continue;
    prototype[name] = function (request, response, next) {
      const run = (): void => handle.call(this, request, response, next);
      const state = requests.get(request);
      return state ? state.reenter(run) : run();
    };
  }
  for (const name of ['handleError', 'handle_error'] as const) {
    const handle = prototype[name];
    if (!handle) continue;
    prototype[name] = function (error, request, response, next) {
      const state = requests.get(request);
      if (!state) return handle.call(this, error, request, response, next);
      state.hasFailed = true;
      const passOn: Next = (passed) => {
        // A handler that passes on no error has dealt with it.
        if (!passed) state.hasFailed = false;
        next(passed);
      };
      state.reenter(() => handle.call(this, error, request, response, passOn));
    };
  }
}

/**
 * Runs each later handler of a request through `reenter`, and gives the function that tells whether an error handler
 * has the request. Express has no hook for either, so this wraps the two methods with which its router calls handlers.
 * Other requests pass through them untouched.
 */
export function watchLayers(request: Request, reenter: Reenter): () => boolean {
  const app = request.app as unknown as App | undefined;
  const layer = (app?._router ?? app?.router)?.stack[0];
  if (layer && !watched.has(Object.getPrototypeOf(layer))) watch(Object.getPrototypeOf(layer));
  // The scope of a second database lies inside that of the first, and both see the same errors.
  const state = Object.assign(requests.get(request) ?? { hasFailed: false }, { reenter });
  requests.set(request, state);
  return () => state.hasFailed;
}
