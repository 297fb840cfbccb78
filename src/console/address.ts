import { useEffect, useState } from 'preact/hooks';

export type Query = Record<string, string | number | boolean | null | undefined>;

/** A view's URL, as in #/message/ID?tab=payload. */
export interface Address {
  view: string;
  id: string;
  query: Record<string, string>;
}

function searchOf(query: Query = {}): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value || value === 0 ? [[name, String(value)]] : []));
  return given.length > 0 ? `?${new URLSearchParams(given)}` : '';
}

export function hrefOf(view: string, id = '', query?: Query): string {
  return `#/${view}${id && `/${encodeURIComponent(id)}`}${searchOf(query)}`;
}

export function go(...to: Parameters<typeof hrefOf>): void {
  location.hash = hrefOf(...to);
}

function present(): Address {
  const [, view = '', id = '', search = ''] = /^#\/([^/?]*)\/?([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  // URLSearchParams decodes leniently, where decodeURIComponent would throw for a mistyped address.
  const decoded = new URLSearchParams(`id=${id.replaceAll('+', '%2B').replaceAll('&', '%26')}`).get('id') ?? '';
  return { view, id: decoded, query: Object.fromEntries(new URLSearchParams(search)) };
}

export function useAddress(): Address {
  const [address, setAddress] = useState(present);
  useEffect(() => {
    const follow = (): void => setAddress(present());
    follow();
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return address;
}
