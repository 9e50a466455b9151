import type { Socket } from 'node:net';
import { LimitError } from '@athanor/core';

const guarded = new WeakSet<Socket>();

/**
 * pg makes a string of each value inside the socket's handler, where one that is too long for V8 would end the
 * process. This ends the connection instead, with a `LimitError`.
 */
export function guardLongValues(socket: Socket): void {
  if (guarded.has(socket)) return;
  guarded.add(socket);
  for (const listener of socket.listeners('data') as ((data: Buffer) => void)[]) {
    socket.on('data', (data: Buffer) => {
      try {
        listener.call(socket, data);
      } catch (cause) {
        if ((cause as { code?: string }).code !== 'ERR_STRING_TOO_LONG') throw cause;
        const message =
          'A value in the result is too long to read: the limit is 512 MB of text, or 256 MB of bytea. Read it in parts, with substring().';
        socket.destroy(new LimitError(message, { cause }));
      }
    });
    socket.off('data', listener);
  }
}
