import { traceHeaders } from '../telemetry/tracing.ts';
import { Failure } from './failure.ts';
import type { Trust } from './trust.ts';

const LARGEST_ANSWER = 64 * 1024 * 1024;
const LONGEST_QUOTATION = 1000;

/** Another system that we call. */
export interface Peer {
  /** The start of its failures' codes, as in SAP_TIMEOUT. */
  code: string;
  name: string;
  timeoutSeconds: number;
  trust?: Trust | undefined;
}

export type PeerRequest = Omit<RequestInit, 'headers'> & { headers: Record<string, string> };

export interface PeerAnswer {
  status: number;
  ok: boolean;
  headers: Headers;
  text: string;
}

/** One request, with a time-out, following no redirect. It throws only when there is no whole answer. */
export async function callPeer(peer: Peer, url: URL | string, request: PeerRequest): Promise<PeerAnswer> {
  const signal = AbortSignal.timeout(Math.ceil(peer.timeoutSeconds * 1000));
  try {
    const response = await fetch(url, {
      ...request,
      headers: { ...request.headers, ...traceHeaders() },
      ...(peer.trust && { dispatcher: await peer.trust() }),
      redirect: 'manual',
      signal,
    });
    const chunks: Uint8Array[] = [];
    let bytes = 0;
    for await (const chunk of response.body ?? []) {
      bytes += chunk.length;
      if (bytes > LARGEST_ANSWER)
        throw new Failure(`${peer.code}_ANSWER_UNREADABLE`, `${peer.name} answered with over 64 MB.`);
      chunks.push(chunk);
    }
    const { status, ok, headers } = response;
    const text = new TextDecoder().decode(Buffer.concat(chunks));
    // Cloud Foundry's router and SAP's ICM answer 404 while what is behind them is down. That is not "no such record".
    if (status === 404 && (headers.has('x-cf-routererror') || /partner not reached/i.test(text))) {
      const message = `${peer.name} could not be reached by the router in front of it. Check its URL, and that it is up.`;
      throw new Failure(`${peer.code}_UNREACHABLE`, message, { isPassing: true, wasTurnedAway: true });
    }
    return { status, ok, headers, text };
  } catch (error) {
    if (error instanceof Failure) throw error;
    // Only the code of the cause: the message of a request that could not be made may quote its headers.
    const cause = String(Object(Object(error).cause).code ?? 'no connection');
    const [code, what] = signal.aborted
      ? ['TIMEOUT', `did not answer within ${peer.timeoutSeconds} seconds`]
      : ['UNREACHABLE', `could not be reached (${cause})`];
    const isUntrusted = /CERT|UNABLE_TO_VERIFY/.test(cause);
    const remedy = isUntrusted
      ? 'Its certificate is not trusted: check its name, its end and its authority'
      : 'Check that it is up';
    throw new Failure(`${peer.code}_${code}`, `${peer.name} ${what}. ${remedy}.`, {
      isPassing: true,
      wasTurnedAway: isUntrusted || ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN'].includes(cause),
    });
  }
}

/** What an answer other than 2xx means, with the peer's own words but for any secret that they repeat. */
export function failureOf(
  peer: Peer,
  { status, headers, text }: Omit<PeerAnswer, 'ok'>,
  secrets: readonly string[] = [],
): Failure {
  const words = withoutSecrets(text, secrets).trim();
  const said = `${peer.name} answered ${status}${words ? `: "${words.slice(0, LONGEST_QUOTATION)}"` : ''}.`;
  const wasTurnedAway = status < 500 || status === 503;
  if (status === 408 || status === 429 || status >= 500) {
    const retryAfterSeconds = secondsToWait(headers.get('retry-after'));
    const message = `${said} Check that it is up.`;
    return new Failure(`${peer.code}_UNAVAILABLE`, message, {
      isPassing: true,
      wasTurnedAway,
      status,
      retryAfterSeconds,
    });
  }
  if (status === 401 || status === 403) {
    return new Failure(`${peer.code}_UNAUTHORIZED`, `${said} Correct our credentials or rights there, then replay.`, {
      wasTurnedAway,
      status,
      // 403 is for a right that this one request lacks.
      isLogonRefused: status === 401,
    });
  }
  const remedy = status < 400 ? 'Redirects are not followed: correct its URL' : 'Correct what it names';
  return new Failure(`${peer.code}_REFUSED`, `${said} ${remedy}, then replay.`, { wasTurnedAway, status });
}

function secondsToWait(retryAfter: string | null): number | undefined {
  if (!retryAfter) return undefined;
  const seconds = /^\d+(\.\d+)?$/.test(retryAfter) ? Number(retryAfter) : (Date.parse(retryAfter) - Date.now()) / 1000;
  return seconds > 0 ? seconds : undefined;
}

export function withoutSecrets(text: string, secrets: readonly string[]): string {
  return secrets.reduce((safe, secret) => safe.replaceAll(secret, '[hidden]'), text);
}
