import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Problem } from '../platform/http/problem.ts';
import { correlationIdFrom, problemResponse, standardHeaders } from '../platform/http/responses.ts';

/** The Functions host's own limit. The app's limits are lower. */
const LARGEST_BODY = 100 * 1024 * 1024;

export interface LocalRequest {
  method: string;
  url: URL;
  headers: Record<string, string>;
  body: Buffer;
}

export interface LocalResponse {
  status: number;
  headers?: Record<string, string | string[]>;
  body?: string | Uint8Array | undefined;
}

/** As an answer: close the connection without one. */
export const DROP_CONNECTION: LocalResponse = { status: 0 };

/** Answers undefined to a request that is not its own. */
export type Handler = (request: LocalRequest) => Promise<LocalResponse | undefined>;

export interface LocalServer {
  url: string;
  /** Handlers are tried in the order that they were added. */
  use(handler: Handler): void;
  /** Lets the requests under way finish, for a few seconds. */
  close(): Promise<void>;
}

export function json(value: unknown, status = 200): LocalResponse {
  return { status, headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(value) };
}

/** An HTTP server on 127.0.0.1. Port 0 takes a free one. */
export async function listen(port: number): Promise<LocalServer> {
  const handlers: Handler[] = [];
  const server = createServer((request, response) => void respond(request, response, handlers));
  server.keepAliveTimeout = 120_000;
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'EADDRINUSE' ? new Error(`Port ${port} is in use. Choose another with --port.`) : error;
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    use: (handler) => void handlers.push(handler),
    async close() {
      const closing = setInterval(() => server.closeIdleConnections(), 50);
      const cutOff = setTimeout(() => server.closeAllConnections(), 3000);
      await new Promise((closed) => server.close(closed));
      clearInterval(closing);
      clearTimeout(cutOff);
    },
  };
}

async function respond(
  incoming: IncomingMessage,
  outgoing: ServerResponse,
  handlers: readonly Handler[],
): Promise<void> {
  const correlationId = correlationIdFrom(incoming.headers['x-correlation-id']?.toString());
  const response: LocalResponse = await answer(incoming, handlers).catch((error: unknown) => {
    if (!(error instanceof Problem) && !incoming.readableAborted) console.error(correlationId, error);
    return problemResponse(error, correlationId);
  });
  if (response === DROP_CONNECTION) return void outgoing.destroy();
  for (const [name, value] of Object.entries({ ...standardHeaders(correlationId), ...response.headers })) {
    outgoing.setHeader(name, value);
  }
  outgoing.statusCode = response.status;
  outgoing.end(response.body);
}

async function answer(incoming: IncomingMessage, handlers: readonly Handler[]): Promise<LocalResponse> {
  const address = `http://127.0.0.1:${incoming.socket.localPort}${incoming.url}`;
  if (!URL.canParse(address)) throw new Problem(400, 'INVALID_REQUEST', 'The request target is not a path.');
  const request: LocalRequest = {
    method: incoming.method ?? 'GET',
    url: new URL(address),
    headers: Object.fromEntries(Object.entries(incoming.headers).map(([name, value]) => [name, String(value)])),
    body: await readBody(incoming),
  };
  for (const handler of handlers) {
    const response = await handler(request);
    if (response) return response;
  }
  throw new Problem(404, 'NOT_FOUND', 'No such route. The API is under /api; /api/openapi.json describes it.');
}

async function readBody(incoming: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of incoming) {
    bytes += chunk.length;
    if (bytes <= LARGEST_BODY) chunks.push(chunk);
  }
  if (bytes > LARGEST_BODY)
    throw new Problem(413, 'BODY_TOO_LARGE', 'The host takes at most 100 MB. Send less at once.');
  return Buffer.concat(chunks);
}
