import { once } from 'node:events';
import { Agent, createServer, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { startAzurite } from '../../src/local/azurite.ts';
import { shardOf } from '../../src/messages/shards.ts';
import { openStorage } from '../../src/platform/storage/account.ts';
import { keyOf } from '../../src/platform/storage/keys.ts';

const RETRY_AT_ONCE = { 'retry-after-ms': '1' };
export const noCredential = { getToken: () => Promise.reject(new Error('Tests ask for no Azure token')) };

const ACCOUNTS = Array.from({ length: 200 }, (_, at) => `devstoreaccount${at + 2}`);
let shared;

/** An empty account that nobody else gets. A worker's files share one Azurite, since a warm one is much quicker. */
async function newAccount() {
  if (!shared?.unused.length) shared = { started: startAzurite(undefined, ACCOUNTS), unused: [...ACCOUNTS] };
  const account = shared.unused.shift();
  return { connectionString: (await shared.started).connectionStringOf(account), stop() {} };
}

/**
 * Azurite behind a proxy that records each request and can break it. `fault` is asked about every request and may
 * answer 'refuse' (it never reaches storage), 'lose-answer' (it is carried out, and the caller sees a failure),
 * 'drop' (likewise, and the connection breaks), or a promise, to hold the request back.
 */
export async function startStorage(folder) {
  const azurite = await (folder || !process.env.VITEST ? startAzurite(folder) : newAccount());
  const agent = new Agent({ keepAlive: true });
  const servers = [];
  const storage = {
    connectionString: azurite.connectionString,
    requests: [],
    fault: undefined,
    /** The product's storage layer, past the proxy. */
    direct: openStorage({ AzureWebJobsStorage: azurite.connectionString }, noCredential),
    directConnectionString: azurite.connectionString,
    /** The product's storage layer, through the proxy. */
    open: () => openStorage({ AzureWebJobsStorage: storage.connectionString }, noCredential),
    async requestsDuring(action) {
      const before = storage.requests.length;
      await action();
      // The host polls its queues all the time.
      return storage.requests.slice(before).filter(({ service, isWrite }) => service !== 'Queue' || isWrite);
    },
    async stop() {
      for (const server of servers) server.close().closeAllConnections();
      agent.destroy();
      await azurite.stop();
    },
  };

  async function relay(service, port, incoming, outgoing) {
    const { method, url, headers } = incoming;
    const body = await buffer(incoming);
    const seen = { service, method, url: decodeURIComponent(url), bytes: body.length, isWrite: method !== 'GET' };
    storage.requests.push(seen);
    const fault = await storage.fault?.({ ...seen, body });
    if (fault === 'refuse') return outgoing.writeHead(503, RETRY_AT_ONCE).end();
    const [answer] = await once(
      request({ host: '127.0.0.1', port, method, path: url, headers, agent }).end(body),
      'response',
    );
    const content = await buffer(answer);
    if (fault === 'drop') return outgoing.destroy();
    if (fault === 'lose-answer') return outgoing.writeHead(503, RETRY_AT_ONCE).end();
    outgoing.writeHead(answer.statusCode, answer.headers).end(content);
  }

  for (const [endpoint, service, port] of azurite.connectionString.matchAll(/(\w+)Endpoint=http:\/\/[\d.]+:(\d+)/g)) {
    const server = createServer((incoming, outgoing) =>
      relay(service, port, incoming, outgoing).catch(() => outgoing.destroy()),
    );
    server.keepAliveTimeout = 120_000;
    await once(server.listen(0, '127.0.0.1'), 'listening');
    servers.push(server);
    const proxied = `${service}Endpoint=http://127.0.0.1:${server.address().port}`;
    storage.connectionString = storage.connectionString.replace(endpoint, proxied);
  }
  return storage;
}

/** For `fault`. The ledger writes in transactions, which name their table only in the body. */
export const writesToLedger = ({ isWrite, url, body }) => isWrite && /\/ledger\b/.test(url + body);

/** The table, partition and row of a message's record. */
export const ledgerRowOf = (id) => ['ledger', shardOf(id), keyOf('message', id)];
