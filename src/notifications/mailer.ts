import type { Notice } from '../events/notice.ts';
import { withoutSecrets } from '../platform/peers/call.ts';
import { type Credentials, oauthCredentials } from '../platform/peers/credentials.ts';
import { Failure } from '../platform/peers/failure.ts';
import type { Settings } from '../platform/settings/settings.ts';
import type { SmtpServer } from '../platform/settings/smtp-url.ts';
import { linkOf } from './link.ts';
import { mailPartsOf } from './mail-parts.ts';

const TOKEN_SERVICE = {
  code: 'MAIL_TOKEN',
  name: "The mail server's token service",
  scope: 'https://outlook.office365.com/.default',
};
const LOOPBACK = ['127.0.0.1', 'localhost', '::1'];
type Transport = ReturnType<typeof import('nodemailer').createTransport>;

/** Sends over SMTP, one connection for each mail. */
export class Mailer {
  private readonly oauth: Credentials | undefined;

  constructor(private readonly settings: Settings) {
    const { SMTP_SERVICE_KEY: key, PEER_TIMEOUT_SECONDS } = settings;
    this.oauth = key && oauthCredentials(key, PEER_TIMEOUT_SECONDS, TOKEN_SERVICE);
  }

  assertConfigured(): SmtpServer {
    if (!this.settings.SMTP_URL) throw new Failure('MAIL_NOT_CONFIGURED', 'Set SMTP_URL and MAIL_FROM, then replay.');
    return this.settings.SMTP_URL;
  }

  /** A repeat has the same Message-ID, by which many mailboxes drop it. */
  async send(id: string, to: string, notice: Notice): Promise<void> {
    const { MAIL_FROM: from = '' } = this.settings;
    const mail = {
      from,
      to: { name: '', address: to },
      messageId: `<${id}@${from.replace(/.*@|>/g, '')}>`,
      headers: { 'Auto-Submitted': 'auto-generated', 'X-Auto-Response-Suppress': 'All' },
      ...mailPartsOf(notice, linkOf(notice, this.settings)),
    };
    await this.connected((transport) => transport.sendMail(mail));
  }

  /** Signs in, and sends nothing. */
  async verify(): Promise<void> {
    await this.connected((transport) => transport.verify());
  }

  private async connected(use: (transport: Transport) => Promise<unknown>): Promise<void> {
    const { host, port, secure, user, password } = this.assertConfigured();
    const authorization = await this.oauth?.authorization();
    const accessToken = authorization?.replace('Bearer ', '');
    const timeout = Math.ceil(this.settings.PEER_TIMEOUT_SECONDS * 1000);
    const { createTransport } = await import('nodemailer');
    const transport = createTransport({
      ...{ host, port, secure, requireTLS: !LOOPBACK.includes(host) },
      ...{ connectionTimeout: timeout, greetingTimeout: timeout, socketTimeout: timeout, dnsTimeout: timeout },
      ...{ disableFileAccess: true, disableUrlAccess: true },
      auth: accessToken ? { type: 'OAuth2', user, accessToken } : user ? { user, pass: password } : undefined,
    });
    try {
      await use(transport);
    } catch (error) {
      if (authorization && Object(error).code === 'EAUTH') this.oauth?.refused(authorization);
      throw failureOfMail(error, [password, accessToken ?? ''].filter(Boolean));
    } finally {
      transport.close();
    }
  }
}

/** In SMTP it is 4xx that passes, and 5xx that lasts. */
function failureOfMail(error: unknown, secrets: readonly string[]): Failure {
  const { code, responseCode, response } = Object(error);
  const said =
    typeof response === 'string'
      ? `answered "${withoutSecrets(response, secrets).slice(0, 1000)}"`
      : `could not be reached (${/^\w+$/.exec(code)?.[0] ?? 'no connection'})`;
  if (responseCode >= 400 && responseCode < 500) {
    return new Failure('MAIL_UNAVAILABLE', `The mail server ${said}. Check that it is up.`, { isPassing: true });
  }
  if (code === 'EAUTH' || code === 'ENOAUTH' || [530, 534, 535].includes(responseCode)) {
    return new Failure(
      'MAIL_UNAUTHORIZED',
      `The mail server ${said}. Correct the credentials in SMTP_URL, then replay.`,
      { isLogonRefused: true },
    );
  }
  if (responseCode >= 500)
    return new Failure(
      'MAIL_REFUSED',
      `The mail server ${said}. Check MAIL_FROM and the recipient, then replay or discard it.`,
      { status: responseCode },
    );
  return new Failure(
    code === 'ETIMEDOUT' ? 'MAIL_TIMEOUT' : 'MAIL_UNREACHABLE',
    `The mail server ${said}. Check SMTP_URL, and that it offers TLS.`,
    { isPassing: true },
  );
}
