import { unescape as decodeLeniently } from 'node:querystring';

/** The segments after /api, each decoded as the host decodes it: all but its escaped slashes. */
export function segmentsOf(url: string): string[] {
  return new URL(url).pathname
    .split('/')
    .slice(2)
    .map((segment) => decodeLeniently(segment.replace(/%(2f)/gi, '%25$1')));
}

/** From the URL, since with HTTP streaming the library leaves out each parameter that the host has read as a number. */
export function pathParameters(template: string, url: string): Record<string, string> {
  const segments = segmentsOf(url);
  return Object.fromEntries(
    template.split('/').flatMap((part, at) => {
      const [, isRest, name] = /^\{(\*?)(\w+)\}$/.exec(part) ?? [];
      const value = isRest ? segments.slice(at).join('/') : (segments[at] ?? '');
      return name ? [[name, value.replace(/%2f/gi, '/')]] : [];
    }),
  );
}
