import { X509Certificate } from 'node:crypto';
import * as z from 'zod';

const PEM = /-----BEGIN CERTIFICATE-----(.*?)-----END CERTIFICATE-----/gs;

/** One or more, in PEM. Their line breaks may be lost, or written as \n, as happens on the way into a setting. */
export const certificatesSchema: z.ZodType<X509Certificate[], string> = z.string().transform((text, context) => {
  try {
    const bodies = [...text.matchAll(PEM)].map(([, body = '']) => body.replace(/\\[rn]|\s/g, ''));
    if (bodies.length > 0) return bodies.map((body) => new X509Certificate(Buffer.from(body, 'base64')));
  } catch {
    // The message below covers it.
  }
  context.addIssue({
    code: 'custom',
    message: 'Expected certificates in PEM, each from -----BEGIN CERTIFICATE----- on',
  });
  return z.NEVER;
});
