import { randomUUID } from 'node:crypto';
import { json, type LocalRequest, type LocalResponse } from '../server.ts';

export const SANDBOX_USER: string = 'SANDBOX';
export const SANDBOX_PASSWORD: string = 'sandbox-password';
/** With the characters that real keys have, and that a careless client garbles. */
export const SANDBOX_CLIENT: { clientid: string; clientsecret: string } = {
  clientid: 'sb-sandbox!b1',
  clientsecret: 'sandbox+client/secret=',
};

/** Who may call the sandbox's SAP: its one user, or the holder of a token from its OAuth server. */
export class SandboxLogon {
  readonly tokens: Set<string> = new Set();

  issueToken({ body }: LocalRequest): LocalResponse {
    const form = new URLSearchParams(body.toString());
    if (form.get('grant_type') !== 'client_credentials') return json({ error: 'unsupported_grant_type' }, 400);
    if (
      form.get('client_id') !== SANDBOX_CLIENT.clientid ||
      form.get('client_secret') !== SANDBOX_CLIENT.clientsecret
    ) {
      return json({ error: 'invalid_client', error_description: 'Bad credentials' }, 401);
    }
    const token = `sandbox-token-${randomUUID()}`;
    this.tokens.add(token);
    return json({ access_token: token, token_type: 'bearer', expires_in: 43_199 });
  }

  admits(authorization = ''): boolean {
    const basic = `Basic ${Buffer.from(`${SANDBOX_USER}:${SANDBOX_PASSWORD}`).toString('base64')}`;
    return authorization === basic || this.tokens.has(authorization.replace(/^Bearer /, ''));
  }
}
