import { onlyFlows } from './app.ts';
import { deliveringApp } from './delivering-app.ts';

/** For a whole test file: an app that takes orders, and the ways to send them and see what became of them. */
export async function orderingApp(more) {
  const world = await deliveringApp({ ...onlyFlows('order'), ...more });
  const { app, peers, messages } = world;
  const post = (xml, query = '') => app.post(`/api/orders${query}`, xml, { 'content-type': 'application/xml' });
  const send = async (xml) => (await post(xml)).body.id;
  async function again(path, id, body) {
    const answer = await app.post(path, body);
    if (answer.status !== 202) throw new Error(`Refused with ${answer.text}`);
    return messages.settled(id);
  }
  return {
    ...world,
    post,
    send,
    outcomeOf: async (xml) => messages.settled(await send(xml)),
    replay: (id, query = '', body = undefined) => again(`/api/ops/messages/${id}/replay${query}`, id, body),
    apply: (id) => again(`/api/orders/${id}/apply`, id),
    inSap: async (number) =>
      (await peers.call('GET', '/s4/sales-orders')).filter((order) => order.PurchaseOrderByCustomer === number),
    setSender: (row) =>
      app.configure({
        'edi-senders': [{ headerDuns: '009900101', bodyDuns: '009900101', soldTo: '0000010001', ...row }],
      }),
  };
}
