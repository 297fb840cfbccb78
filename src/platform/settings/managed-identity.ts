import type { TokenCredential } from '@azure/identity';
import { lazy } from '../scheduling/lazy.ts';

/** The app's managed identity. Its library is large, so it is loaded only when a token is first needed. */
export function managedIdentity(clientId: string | undefined): TokenCredential {
  const credential = lazy(async (): Promise<TokenCredential> => {
    const { ManagedIdentityCredential } = await import('@azure/identity');
    return new ManagedIdentityCredential({ clientId });
  });
  return { getToken: async (scopes, options) => (await credential()).getToken(scopes, options) };
}
