import * as z from 'zod';
import { jsonOrUndefined } from '../http/json.ts';
import { isHttpsOrLoopback } from '../peers/urls.ts';

export interface ServiceKey {
  clientid: string;
  clientsecret: string;
  tokenUrl: string;
}

const url = z.string().refine(isHttpsOrLoopback);
const client = z.object({ clientid: z.string().min(1), clientsecret: z.string().min(1) });
const keySchema = z.union([
  client.extend({ tokenurl: url }).transform(({ tokenurl, ...rest }) => ({ ...rest, tokenUrl: tokenurl })),
  client
    .extend({ url })
    .transform(({ url, ...rest }) => ({ ...rest, tokenUrl: `${url.replace(/\/+$/, '')}/oauth/token` })),
]);

/** An SAP BTP service key as JSON text. Its client may stand at the top, under `uaa`, or under `credentials`. */
export const serviceKeySchema = z.string().transform((text, context): ServiceKey => {
  const whole = Object(jsonOrUndefined(text));
  const credentials = Object(whole.credentials ?? whole);
  const key = keySchema.safeParse(credentials.uaa ?? credentials).data;
  if (!key) context.addIssue('Expected a service key as JSON, with clientid, clientsecret and an https url');
  return key ?? z.NEVER;
});
