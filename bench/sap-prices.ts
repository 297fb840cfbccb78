import { startApp } from '../test/support/app.ts';
import { account, priced, setting } from '../test/support/company.ts';
import { messagesOf } from '../test/support/messages.ts';
import { startPeers } from '../test/support/peers.ts';
import { quoteFor, quotesOf, running } from '../test/support/quotes.ts';

// A quote of 500 lines, and then its renewal, go to an SAP that takes 50 ms a request.

const peers = await startPeers();
const app = await startApp({ env: peers.env });
const quotes = quotesOf(app);
const products = Array.from({ length: 500 }, (_, at) => `B${at}`);

async function measure(id, from, price) {
  await quotes.activated(
    id,
    running(from, '2027-12-31', quoteFor('BENCH', ...products.map((product) => ({ product, price })))),
  );
  const before = (await peers.requests('s4')).length;
  const { status, receivedAt, finishedAt } = await messagesOf(app).settled(
    (await quotes.act(id, 'send-to-sap')).body.id,
  );
  if (status !== 'done') throw new Error(`The message is ${status}`);
  return {
    quote: id,
    seconds: (Date.parse(finishedAt) - Date.parse(receivedAt)) / 1000,
    'requests to SAP': (await peers.requests('s4')).length - before,
  };
}

try {
  await app.setClock('2027-02-01T12:00:00Z');
  await app.configure({
    accounts: [account('BENCH')],
    ...priced(products),
    'pricing-settings': products.map((id) => setting(id, { unit: 'kg' })),
  });
  await peers.fault({ peer: 's4', delayMs: 50 });
  console.table([await measure('first', '2027-01-01', '11'), await measure('renewal', '2027-07-01', '12')]);
} finally {
  await Promise.all([app.stop(), peers.stop()]);
}
