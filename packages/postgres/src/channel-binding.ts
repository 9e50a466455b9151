import { invalidSetting } from '@athanor/core/driver';
import type { PgClient } from './client.js';

export type ChannelBinding = 'disable' | 'prefer' | 'require';

/** Reads `channel_binding`, which ties a password login to the TLS connection that it travels on. */
export function channelBindingMode(given: string | undefined, tls: boolean): ChannelBinding {
  if (given === 'require' && !tls) throw invalidSetting('postgres', 'channel_binding=require needs TLS. Add sslmode.');
  if (given === undefined || given === 'disable' || given === 'prefer' || given === 'require')
    return given ?? 'disable';
  throw invalidSetting('postgres', 'channel_binding must be disable, prefer or require.');
}

/** pg only prefers channel binding. This ends any other login before a password is sent. Call it before connecting. */
export function requireChannelBinding({ connection }: PgClient): void {
  const refuse = () => connection.stream.destroy(new Error('the server did not log in with channel binding'));
  let bound = false;
  connection
    .on('authenticationCleartextPassword', refuse)
    .on('authenticationMD5Password', refuse)
    .on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
      if (!mechanisms.includes('SCRAM-SHA-256-PLUS')) refuse();
    })
    .on('authenticationSASLFinal', () => {
      bound = true;
    })
    .on('authenticationOk', () => bound || refuse());
}
