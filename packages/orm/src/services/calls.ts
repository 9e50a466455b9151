import { bulkInsert, bulkInsertMany, bulkUpsert } from './bulk-insert.js';
import { bulkCommonUpdate, bulkDiffUpdate } from './bulk-update.js';
import { destroy } from './destroy.js';
import { save } from './save.js';
import type { ServiceContext } from './service-context.js';
import type { Services } from './types.js';

const calls = { save, destroy, bulkInsert, bulkInsertMany, bulkUpsert, bulkCommonUpdate, bulkDiffUpdate };

type Call = (service: ServiceContext, ...args: never[]) => Promise<unknown>;

/** Gives a class the services as methods. `withHost` finds the session for a call on one of its objects. */
export function defineServices<Self extends Services>(
  prototype: Self,
  withHost: (self: Self, call: (service: ServiceContext) => Promise<unknown>) => Promise<unknown>,
): void {
  for (const [name, call] of Object.entries<Call>(calls satisfies Record<keyof Services, Call>)) {
    Object.defineProperty(prototype, name, {
      configurable: true,
      writable: true,
      async value(this: Self, ...args: never[]) {
        return await withHost(this, (service) => call(service, ...args));
      },
    });
  }
}
