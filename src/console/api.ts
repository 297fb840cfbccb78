import { type CallArguments, Client, type Route } from '../client/index.ts';
import { accessToken } from './session.ts';

export const api: Client = new Client({ url: location.origin, token: accessToken });

/** Fits any route's query or body: what people type is for the API to check, not the compiler. */
type Unchecked = never;

/** What a form or the address holds, without its blanks. */
export function entered(values: Record<string, unknown>): Unchecked {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== '')) as Unchecked;
}

/** A link cannot carry the token, so the file is fetched and then handed to the browser. */
export async function save<R extends Route>(route: R, ...call: CallArguments<R>): Promise<void> {
  const { name = 'download', mediaType, bytes, leftOut } = await api.download(route, ...call);
  const link = document.createElement('a');
  link.download = name;
  link.href = URL.createObjectURL(new Blob([bytes], { type: mediaType }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  if (leftOut) throw new Error(`The file lacks rows that could not be read: ${leftOut}.`);
}
