import { startSandbox } from '../../src/local/sandbox/sandbox.ts';
import { listen } from '../../src/local/server.ts';

/** The sandbox in the test's own process, so that it keeps its records when an app is killed. */
export async function startPeers() {
  const server = await listen(0);
  const settings = await startSandbox(server, '.');
  const url = `${server.url}/local/sandbox`;
  async function call(method, path, body) {
    const response = await fetch(url + path, { method, body: JSON.stringify(body) });
    const text = await response.text();
    if (!response.ok) throw new Error(`The sandbox answered ${text}`);
    return text && JSON.parse(text).items;
  }
  return {
    url,
    env: { ...settings.s4, ...settings.brh, ...settings.warehouses, ...settings.subscribers },
    mailEnv: settings.mail,
    call,
    stop: () => Promise.all([server.close(), settings.stop()]),
    fault: (fault) => call('POST', '/faults', fault),
    heal: () => call('DELETE', '/faults'),
    putDelivery: (id, more) =>
      call('PUT', `/s4/deliveries/${id}`, { DeliveryDocumentType: 'LF', ShippingPoint: '0010', ...more }),
    /** What a warehouse has accepted for one delivery, or for all. */
    received: async (warehouse, id) =>
      (await call('GET', `/warehouses/${warehouse}`)).filter(({ event }) => !id || event.subject === id),
    requests: async (peer) => (await call('GET', '/requests')).filter((request) => request.peer === peer),
  };
}
