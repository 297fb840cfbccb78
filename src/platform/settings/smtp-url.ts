import { unescape as decodeLeniently } from 'node:querystring';
import * as z from 'zod';

export interface SmtpServer {
  host: string;
  port: number;
  /** TLS from the first byte, and not after STARTTLS. */
  secure: boolean;
  user: string;
  password: string;
}

/** Only the address and the credentials are taken, so that no option in the URL can switch a safeguard off. */
export const smtpUrlSchema = z.string().transform((text, context): SmtpServer => {
  const url = URL.canParse(text.trim()) ? new URL(text.trim()) : undefined;
  if (
    !url?.hostname ||
    !['smtp:', 'smtps:'].includes(url.protocol) ||
    url.search ||
    url.hash ||
    url.pathname.length > 1
  ) {
    context.addIssue('Expected smtp://USER:PASSWORD@HOST:587 or smtps://…, with the user and password percent-encoded');
    return z.NEVER;
  }
  const secure = url.protocol === 'smtps:';
  const [user, password] = [decodeLeniently(url.username), decodeLeniently(url.password)];
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port) || (secure ? 465 : 587),
    secure,
    user,
    password,
  };
});
