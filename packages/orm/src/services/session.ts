import { BaseSession } from '../session/session.js';
import { defineServices } from './calls.js';
import { ServiceContext } from './service-context.js';
import type { Services } from './types.js';

declare module '../declarative/model-types.js' {
  interface SessionTypes {
    readonly session: Session;
  }
}

export interface Session extends Services {}

/** A unit of work with an identity map. Get one from `db.session()`, `db.transaction()` or `db.scope()`. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the services are defined below
export class Session extends BaseSession {}

defineServices(Session.prototype, (session, call) => call(new ServiceContext(session, false)));
