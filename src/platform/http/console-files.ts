import { readFile } from 'node:fs/promises';
import * as z from 'zod';
import type { Settings } from '../settings/settings.ts';
import { Problem } from './problem.ts';
import { Reply } from './route.ts';

const MEDIA_TYPES: Partial<Record<string, string>> = {
  html: 'text/html; charset=utf-8',
  js: 'text/javascript; charset=utf-8',
  css: 'text/css; charset=utf-8',
  svg: 'image/svg+xml',
  txt: 'text/plain; charset=utf-8',
};
/** Swagger UI writes markup and has its icons in data URLs, so its page alone is allowed those. */
const REFERENCE = 'reference.html';

export const signInSchema = z.object({
  authority: z.string(),
  clientId: z.string(),
  scope: z.string(),
  timeZone: z.string(),
  today: z.string().describe('In that zone.'),
});
export type SignIn = z.output<typeof signInSchema>;

/** By default the console signs in under the API's own registration in Entra ID. */
export function signInOf(settings: Settings): Omit<SignIn, 'today'> {
  const { AUTH_AUDIENCE: audience } = settings;
  const clientId = audience.replace(/^api:\/\//, '');
  return {
    authority: settings.CONSOLE_AUTHORITY ?? settings.AUTH_ISSUER,
    clientId: settings.CONSOLE_CLIENT_ID ?? clientId,
    scope: settings.CONSOLE_SCOPE ?? `openid profile offline_access api://${clientId}/access`,
    timeZone: settings.BUSINESS_TIME_ZONE,
  };
}

/** The build puts the files beside the bundle. They hold no data, so they need no token. */
export async function consoleFile(settings: Settings, name: string): Promise<Reply<never>> {
  const mediaType = MEDIA_TYPES[/^[\w-]+\.(html|js|css|svg|txt)$/.exec(name)?.[1] ?? ''];
  const body = mediaType && (await readFile(new URL(`console/${name}`, import.meta.url)).catch(() => undefined));
  if (!mediaType || !body) throw new Problem(404, 'NOT_FOUND', 'The console has no such file. It is at /api/console/.');
  const { authority } = signInOf(settings);
  const policy = [
    "default-src 'none'",
    ...['script', 'style'].map((kind) => `${kind}-src 'self'`),
    `img-src 'self'${name === REFERENCE ? ' data:' : ''}`,
    `connect-src 'self'${authority.startsWith('http') ? ` ${new URL(authority).origin}` : ''}`,
    ...['base-uri', 'form-action', 'frame-ancestors'].map((directive) => `${directive} 'none'`),
    ...(name === REFERENCE ? [] : ["require-trusted-types-for 'script'"]),
  ];
  const headers = {
    'Content-Type': mediaType,
    'Content-Security-Policy': policy.join('; '),
    'Referrer-Policy': 'no-referrer',
  };
  return new Reply({ headers, body });
}
