import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { batchFile } from '../../support/batches.ts';
import { event } from '../../support/messages.ts';
import { csvOf, plantedHistory } from '../../support/price-history.ts';

export const requestOf = (path, body, type, key) => ({
  path,
  base64: Buffer.from(body).toString('base64'),
  headers: { 'content-type': type, ...(key && { 'idempotency-key': key }) },
});

/** For each flow, makes a new request. `mark` is what its peer will know it by. */
export function arrivalsFor(folder, peers) {
  const sample = (...path) => readFileSync(join(folder, 'samples', ...path));
  const tables = readdirSync(join(folder, 'samples', 'recipes'));
  const extract = zipSync(Object.fromEntries(tables.map((file) => [file, sample('recipes', file)])));
  const history = csvOf(plantedHistory({ cpcs: 24, products: 2 }).rows);
  let last = 81_000_000;
  return {
    async delivery({ name = 'Created' } = {}) {
      const mark = String(++last);
      await peers.putDelivery(mark);
      return { mark, ...requestOf('/api/deliveries/events', JSON.stringify(event(name, mark)), 'application/json') };
    },
    batch({ query = '', edit = (file) => file } = {}) {
      const mark = `M${++last}`;
      return { mark, ...requestOf(`/api/batches/uploads?${query}`, edit(batchFile(mark, 1)), 'text/csv', mark) };
    },
    order({ mark = `PO${++last}` } = {}) {
      const xml = sample('orders', 'order.xml')
        .toString()
        .replace(/GFL-\d+-\d+/, `DOC-${++last}`)
        .replace(/004500120\d/, mark);
      return { mark, ...requestOf('/api/orders', xml, 'application/xml') };
    },
    pricing: () => requestOf('/api/pricing/runs?businessUnit=coatings', history, 'text/csv', `K${++last}`),
    recipe: () => requestOf('/api/recipes/conversions?source=ERP1', extract, 'application/zip', `K${++last}`),
    replay: ({ ids }) => requestOf('/api/ops/replays', JSON.stringify({ ids }), 'application/json'),
  };
}
