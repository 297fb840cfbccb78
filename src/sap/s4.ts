import { basicCredentials, oauthCredentials, SAP_TOKENS } from '../platform/peers/credentials.ts';
import { Failure } from '../platform/peers/failure.ts';
import { trusting } from '../platform/peers/trust.ts';
import type { Settings } from '../platform/settings/settings.ts';
import { ODataV2 } from './odata-v2.ts';

/** Its name as a peer. */
export const S4: string = 's4';

/** An installation that only quotes has no S/4HANA settings, so their absence fails a message and not the start. */
export function connectS4(settings: Settings): ODataV2 {
  const { S4_URL: url, S4_USER: user, S4_PASSWORD: password, S4_SERVICE_KEY: key } = settings;
  const timeoutSeconds = settings.PEER_TIMEOUT_SECONDS;
  const trust = settings.S4_CA_CERTIFICATE && trusting(settings.S4_CA_CERTIFICATE);
  const credentials = key
    ? oauthCredentials(key, timeoutSeconds, { ...SAP_TOKENS, trust })
    : user && password && basicCredentials(user, password);
  if (!url || !credentials) throw new Failure('SAP_NOT_CONFIGURED', 'Set S4_URL and its credentials, then replay.');
  return new ODataV2({
    url,
    client: settings.S4_CLIENT,
    language: settings.S4_LANGUAGE,
    timeoutSeconds,
    credentials,
    trust,
  });
}
