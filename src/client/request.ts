/** A call to any route, once its types have done their work. */
export interface AnyCall {
  params?: Record<string, string | number>;
  query?: Record<string, unknown>;
  body?: unknown;
  headers?: Record<string, string | undefined>;
  signal?: AbortSignal;
}

export interface Prepared {
  method: string;
  path: string;
  query: URLSearchParams;
  headers: Headers;
  body: RequestInit['body'];
  signal: AbortSignal | undefined;
}

export function prepare(route: string, { params, query, body, headers, signal }: AnyCall = {}): Prepared {
  const [method = '', template = ''] = route.split(' ');
  const sent = new Headers(given(headers));
  const isJson = !(body === undefined || typeof body === 'string' || ArrayBuffer.isView(body) || body instanceof Blob);
  if (isJson && !sent.has('Content-Type')) sent.set('Content-Type', 'application/json');
  return {
    method,
    path: template.replace(/\{(\w+)\}/g, (_, name: string) => segment(String(params?.[name] ?? ''))),
    query: new URLSearchParams(given(query)),
    headers: sent,
    body: isJson ? JSON.stringify(body) : (body as RequestInit['body']),
    signal,
  };
}

function given(values: Record<string, unknown> = {}): [string, string][] {
  return Object.entries(values)
    .filter(([, value]) => value !== undefined && value !== null)
    .map(([name, value]) => [name, String(value)]);
}

/** An id as one segment of a path. Azure would decode a slash that is escaped only once. */
function segment(id: string): string {
  if (/^\.{0,2}$/.test(id)) throw new Error(`"${id}" is no id or name.`);
  return encodeURIComponent(id).replaceAll('%2F', '%252F');
}
