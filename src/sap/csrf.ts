import type { PeerAnswer } from '../platform/peers/call.ts';
import { Failure } from '../platform/peers/failure.ts';

/** A CSRF token holds only together with the cookies of the session that fetched it. */
export interface CsrfSession {
  headers: Record<string, string>;
  secrets: string[];
}

export function isCsrfRefusal({ status, headers }: PeerAnswer): boolean {
  return status === 403 && headers.get('x-csrf-token')?.toLowerCase() === 'required';
}

/** All writers share one session, and one request for it. */
export class CsrfSessions {
  private current: Promise<CsrfSession> | undefined;

  constructor(private readonly fetchToken: () => Promise<PeerAnswer>) {}

  /** Of many writers that name the same refused session, only the first has it renewed. */
  get(refused?: Promise<CsrfSession>): Promise<CsrfSession> {
    if (this.current && this.current !== refused) return this.current;
    const opening = this.fetchToken().then(sessionOf);
    this.current = opening;
    opening.catch(() => {
      if (this.current === opening) this.current = undefined;
    });
    return opening;
  }
}

function sessionOf({ headers }: PeerAnswer): CsrfSession {
  const token = headers.get('x-csrf-token');
  if (!token) {
    const message =
      'SAP gave no CSRF token. Check that S4_URL is right and that a proxy passes X-CSRF-Token, then replay.';
    throw new Failure('SAP_ANSWER_UNREADABLE', message);
  }
  const cookies = headers.getSetCookie().map((cookie) => cookie.replace(/;.*/, ''));
  const sessionIds = cookies.map((cookie) => cookie.replace(/^[^=]*=/, '')).filter((value) => value.length > 20);
  return { headers: { 'x-csrf-token': token, cookie: cookies.join('; ') }, secrets: [token, ...sessionIds] };
}
