import * as z from 'zod';
import { jsonOrUndefined } from '../platform/http/json.ts';

// SAP Gateway's own words, from an error's body and from the header of a success.

const MOST_MESSAGES = 100;

const errorSchema = z.object({
  error: z.object({
    code: z.string(),
    message: z.object({ value: z.string() }),
    innererror: z
      .object({ errordetails: z.array(z.object({ message: z.string() })) })
      .optional()
      .catch(undefined),
  }),
});

const noteSchema = z.object({
  code: z.string().default(''),
  message: z.string(),
  severity: z.string().default('info'),
});
const headerSchema = noteSchema.extend({ details: z.array(noteSchema).default([]) });

/** The body as it is, if it is not Gateway's. */
export function errorWordsOf(body: string): string {
  const said = errorSchema.safeParse(jsonOrUndefined(body)).data?.error;
  const details = said?.innererror?.errordetails.map(({ message }) => message) ?? [];
  return said ? `${[...new Set([said.message.value, ...details])].join('; ')} (${said.code})` : body;
}

/** Even a success can carry errors among its details. */
export function messagesOf(headers: Headers): string[] {
  const header = headers.get('sap-message');
  if (!header) return [];
  // A header arrives byte by byte, and SAP may have written UTF-8 into it.
  const asUtf8 = Buffer.from(header, 'latin1').toString();
  const text = asUtf8.includes('\ufffd') ? header : asUtf8;
  const first = headerSchema.safeParse(jsonOrUndefined(text)).data;
  if (!first) return [`SAP: ${text}`];
  const notes = [first, ...first.details].filter(({ severity }) => severity !== 'success');
  return [...new Set(notes.map(({ severity, message, code }) => `SAP ${severity}: ${message} (${code})`))].slice(
    0,
    MOST_MESSAGES,
  );
}
