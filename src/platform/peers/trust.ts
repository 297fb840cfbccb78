import type { X509Certificate } from 'node:crypto';
import { rootCertificates } from 'node:tls';
import { lazy } from '../scheduling/lazy.ts';

/** The connections of one peer. */
export type Trust = () => Promise<RequestInit['dispatcher']>;

/** Trusts private certificate authorities beside the public ones, for the peer that is given this and no other. */
export function trusting(authorities: readonly X509Certificate[]): Trust {
  return lazy(async () => {
    const { Agent } = await import('undici');
    const agent = new Agent({ connect: { ca: [...rootCertificates, ...authorities.map(String)] } });
    // Node's fetch is this library, under types of its own.
    return agent as unknown as RequestInit['dispatcher'];
  });
}
