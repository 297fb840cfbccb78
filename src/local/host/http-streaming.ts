import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { type IncomingMessage, request as send } from 'node:http';
import { buffer } from 'node:stream/consumers';
import type { LocalRequest, LocalResponse } from '../server.ts';
import type { HostedFunction } from './worker.ts';

/** With HTTP streaming the host starts the invocation, and sends the request itself to a server in the worker. */
export async function forward(
  hosted: HostedFunction,
  httpUri: string,
  { method, url, headers, body }: LocalRequest,
): Promise<LocalResponse> {
  const invocationId = randomUUID();
  const forwarded = { 'x-ms-invocation-id': invocationId, 'x-forwarded-host': url.host, 'x-forwarded-proto': 'http' };
  const outgoing = send(httpUri, { method, path: url.pathname + url.search, headers: { ...headers, ...forwarded } });
  const answered = async (): Promise<LocalResponse> => {
    const [answer] = (await once(outgoing.end(body), 'response')) as [IncomingMessage];
    const { connection: _own, 'transfer-encoding': _framing, ...passedOn } = answer.headers;
    return {
      status: answer.statusCode ?? 502,
      headers: passedOn as Record<string, string>,
      body: await buffer(answer),
    };
  };
  const invoked = hosted.invoke({ http: {} }, { Headers: { json: JSON.stringify(headers) } }, invocationId);
  return (await Promise.all([answered(), invoked]))[0];
}
