import type { TokenCredential } from '@azure/identity';
import { type Restored, restore } from './backups/restoring.ts';
import { allPeers, PARTS, UPKEEP } from './capabilities.ts';
import { MAIL } from './notifications/channels.ts';
import { parseSettings } from './platform/settings/settings.ts';
import { type Services, wire } from './wiring.ts';

export interface RestoreOrder {
  backup: string;
  /** Each is a storage account's name, or a connection string. */
  from: string;
  to: string;
  dryRun: boolean;
  /** For an account that is given by its name. */
  credential: TokenCredential;
  report(done: number, total: number): void;
}

// A restore serves no request and calls no peer.
const UNUSED = { AUTH_ISSUER: 'none', AUTH_AUDIENCE: 'none', AUTH_JWKS_URL: 'https://none.invalid' };

/** Mail too: these settings cannot tell whether the app will have a mail server. */
const peersOf = async (services: Services): Promise<string[]> => [...(await allPeers(services)), MAIL];

/** What `qts restore` runs: the app's own services on the empty store, with no host and no worker. */
export function restoreStore({ from, to, credential, ...order }: RestoreOrder): Promise<Restored> {
  const settings = parseSettings({
    ...UNUSED,
    [to.includes('=') ? 'AzureWebJobsStorage' : 'AzureWebJobsStorage__accountName']: to,
    [from.includes('=') ? 'BACKUP_STORAGE' : 'BACKUP_STORAGE_ACCOUNT']: from,
  });
  return restore(
    wire(settings, () => new Date(), PARTS, credential),
    { ...order, upkeep: UPKEEP, peersOf },
  );
}
