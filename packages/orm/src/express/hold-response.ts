import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';

const SENDERS = ['writeHead', 'flushHeaders', 'write', 'end'] as const;

type Method = (...args: unknown[]) => unknown;

/**
 * Puts `intercept` before a method, and before whatever later middleware replaces it with. Compression and sessions
 * do that, and ignore a second `end`: so they must not see an answer that may yet be taken back.
 */
function stayInFront(
  response: ServerResponse,
  name: string,
  intercept: (call: Method, args: unknown[]) => unknown,
): void {
  const guard =
    (method: Method): Method =>
    (...args) =>
      intercept(method.bind(response), args);
  // The scope of another database may stand here already.
  const earlier = Object.getOwnPropertyDescriptor(response, name);
  let current = guard(Reflect.get(response, name));
  Object.defineProperty(response, name, {
    configurable: true,
    enumerable: true,
    get: () => current,
    set(method: Method) {
      earlier?.set?.(method);
      current = guard(earlier?.get?.() ?? method);
    },
  });
}

function setHeaders(response: ServerResponse, headers: OutgoingHttpHeaders): void {
  for (const name of response.getHeaderNames()) if (!(name in headers)) response.removeHeader(name);
  for (const [name, value] of Object.entries(headers))
    if (response.getHeader(name) !== value) response.setHeader(name, value as string);
}

/** Keeps a successful response back until `commit` is done. If that fails, the response is forgotten and `fail` answers. */
export function holdResponse(
  response: ServerResponse,
  hasFailed: () => boolean,
  commit: () => Promise<void>,
  fail: (error: unknown) => void,
): void {
  const headers = response.getHeaders();
  let held: (() => unknown)[] | undefined;
  let isOpen = false;
  let isPaused = false;
  let hasEnded = false;
  const awaitingDrain = new Set<Method>();

  const release = (calls: readonly (() => unknown)[]): void => {
    isOpen = true;
    let last: unknown;
    for (const call of calls) last = call();
    // After a write that reports a full buffer, whoever has that buffer says when it has drained.
    if (!isPaused || hasEnded || last === false) return;
    // Compression moves these listeners to a stream of its own, where `emit` does not reach them.
    const own: unknown[] = response.rawListeners('drain');
    const moved = [...awaitingDrain].filter((listener) => !own.includes(listener));
    response.emit('drain');
    for (const listener of moved) listener.call(response);
  };
  const discard = (error: unknown): void => {
    isOpen = true;
    if (!response.headersSent) {
      setHeaders(response, headers);
      response.statusCode = 500;
      response.statusMessage = '';
    }
    // A handler that streams may go on writing after the error was sent.
    response.on('error', () => undefined);
    fail(error);
  };

  stayInFront(response, 'on', (on, args) => {
    if (!isOpen && args[0] === 'drain') awaitingDrain.add(args[1] as Method);
    return on(...args);
  });
  for (const name of SENDERS) {
    stayInFront(response, name, (send, args) => {
      const status = name === 'writeHead' ? (args[0] as number) : response.statusCode;
      // An error handler may answer with any status, and the work before the error is still not to be kept.
      if (!held && (status >= 400 || hasFailed())) isOpen = true;
      if (isOpen) return send(...args);
      // Code that sees no head sent may write it again.
      if (held && name === 'writeHead') return response;
      if (!held) {
        const calls: (() => unknown)[] = [];
        const { statusCode, statusMessage } = response;
        const first = response.getHeaders();
        // What is sent first decides, as it does when nothing is held.
        calls.push(() => {
          Object.assign(response, { statusCode, statusMessage });
          setHeaders(response, first);
        });
        held = calls;
        commit()
          .then(() => release(calls))
          .catch(discard);
      }
      if (!hasEnded) held.push(() => send(...args));
      hasEnded ||= name === 'end';
      isPaused ||= name === 'write';
      return name === 'write' ? false : response;
    });
  }
}
