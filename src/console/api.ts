import type { Page } from '../platform/http/paging.ts';
import { accessToken } from './session.ts';

export type Query = Record<string, string | number | boolean | null | undefined>;

interface Call {
  query?: Query;
  /** A file or text goes as it is, anything else as JSON. */
  body?: unknown;
  headers?: Record<string, string>;
}

export class Refusal extends Error {
  constructor(
    detail: string,
    readonly status = 0,
    readonly faults: readonly { path: string; message: string }[] = [],
    readonly correlationId?: string,
  ) {
    super(detail);
  }
}

export function searchOf(query: Query = {}): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value || value === 0 ? [[name, String(value)]] : []));
  return given.length > 0 ? `?${new URLSearchParams(given)}` : '';
}

/** An id as one segment of a path. Azure would decode a slash that is escaped only once. */
export function segment(id: string): string {
  return encodeURIComponent(id).replaceAll('%2F', '%252F');
}

export async function request(method: string, path: string, { query, body, headers }: Call = {}): Promise<Response> {
  const isRaw = body === undefined || body instanceof Blob || typeof body === 'string';
  const token = await accessToken();
  if (!token) throw new Refusal('Your sign-in has run out.', 401);
  const response = await fetch(`/api/${path}${searchOf(query)}`, {
    method,
    headers: { Authorization: `Bearer ${token}`, ...(!isRaw && { 'Content-Type': 'application/json' }), ...headers },
    body: isRaw ? body : JSON.stringify(body),
  }).catch(() => {
    throw new Refusal('The app did not answer. Check your connection, and try again.');
  });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new Refusal(
    problem.detail ?? `The app answered ${response.status}. Try again shortly.`,
    response.status,
    problem.errors,
    problem.correlationId,
  );
}

/** Answers are taken to be what the API's own types say. */
export async function send<Answer>(method: string, path: string, call?: Call): Promise<Answer> {
  return (await request(method, path, call)).json();
}

export function get<Answer>(path: string, query?: Query): Promise<Answer> {
  return send('GET', path, { query });
}

export async function getAll<Item>(path: string, query?: Query): Promise<Item[]> {
  const { items, next } = await get<Page<Item>>(path, { ...query, limit: 1000 });
  return next ? [...items, ...(await getAll<Item>(path, { ...query, cursor: next }))] : items;
}

/** A link cannot carry the token, so the file is fetched and then handed to the browser. */
export async function download(path: string, query?: Query): Promise<void> {
  const response = await request('GET', path, { query });
  const link = document.createElement('a');
  link.download = /filename="(.*)"/.exec(response.headers.get('content-disposition') ?? '')?.[1] ?? 'download';
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
