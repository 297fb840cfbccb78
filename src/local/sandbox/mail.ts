import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';
import { escapeHtml } from '../../platform/http/html.ts';
import { json, type LocalRequest, type LocalResponse } from '../server.ts';
import { SANDBOX_PASSWORD, SANDBOX_USER } from './logon.ts';

interface Mail {
  to: string[];
  subject: string;
  text: string;
  html: string;
  headers: Record<string, string>;
}

export interface SandboxMail {
  url: string;
  /** As JSON, or for a browser as a page. */
  list(request: LocalRequest): LocalResponse;
  stop(): Promise<void>;
}

interface Gates {
  admitsToken(token: string): boolean;
  /** Runs `take`, unless a fault is to be shown. A status from 400 up is the SMTP reply's code. */
  around(take: () => LocalResponse): Promise<LocalResponse>;
}

/** A real SMTP server on loopback, which keeps what it gets. */
export async function startMail({ admitsToken, around }: Gates): Promise<SandboxMail> {
  const mails: Mail[] = [];
  const server = new SMTPServer({
    authMethods: ['PLAIN', 'LOGIN', 'XOAUTH2'],
    allowInsecureAuth: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth({ username, password, accessToken }, _session, done) {
      const isAdmitted = accessToken
        ? admitsToken(accessToken)
        : username === SANDBOX_USER && password === SANDBOX_PASSWORD;
      done(isAdmitted ? null : new Error('Authentication unsuccessful'), { user: username });
    },
    async onData(stream, { envelope }, done) {
      const { subject = '', text = '', html = '', headers } = await PostalMime.parse(await buffer(stream));
      const to = (envelope?.rcptTo ?? []).map(({ address }) => address);
      const { status, body } = await around(() => {
        mails.push({
          to,
          subject,
          text,
          html,
          headers: Object.fromEntries(headers.map(({ key, value }) => [key, value])),
        });
        return { status: 250 };
      });
      done(
        status === 250 ? null : Object.assign(new Error(String(body ?? 'Closing')), { responseCode: status || 421 }),
      );
    },
  });
  // A client that hangs up is no fault of the server's.
  server.on('error', () => {});
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  return {
    url: `smtp://${SANDBOX_USER}:${SANDBOX_PASSWORD}@127.0.0.1:${(server.server.address() as AddressInfo).port}`,
    list: ({ headers }) => (headers.accept?.includes('text/html') ? pageOf(mails) : json({ items: mails })),
    stop: () => new Promise((closed) => server.close(() => closed())),
  };
}

function pageOf(mails: readonly Mail[]): LocalResponse {
  const shown = mails.toReversed().map(({ to, subject, text, html }, at) => {
    const framed = escapeHtml(html.replace('<head>', '<head><base target="_blank">'));
    return `<details${at === 0 ? ' open' : ''}><summary><b>${escapeHtml(subject)}</b> to ${escapeHtml(to.join(', '))}</summary><iframe title="The HTML part" loading="lazy" sandbox="allow-popups allow-popups-to-escape-sandbox" srcdoc="${framed}"></iframe><pre>${escapeHtml(text)}</pre></details>`;
  });
  const style =
    'body{font:15px system-ui;max-width:760px;margin:auto;padding:12px}summary{padding:8px 0;cursor:pointer;overflow-wrap:anywhere}iframe{box-sizing:border-box;width:100%;height:520px;border:1px solid #ccc}pre{white-space:pre-wrap;overflow-wrap:anywhere}';
  return {
    status: 200,
    headers: {
      'Content-Type': 'text/html; charset=utf-8',
      'Content-Security-Policy': "default-src 'none'; style-src 'unsafe-inline'",
    },
    body: `<!doctype html><html lang="en"><meta name="viewport" content="width=device-width,initial-scale=1"><title>Sandbox mail</title><style>${style}</style><h1>Sandbox mail</h1>${shown.join('') || '<p>No mail yet. Submit a quote that needs approval.</p>'}</html>`,
  };
}
