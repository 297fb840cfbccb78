import { jobOf } from './jobs.ts';
import { randomFrom } from './random.ts';

/** In log10 price. The levers stand in the order of their weight, and plant has none. */
const PLANTED = {
  region: { EMEA: 0, AMER: 0.08, APAC: -0.08 },
  segment: { Building: 0, Automotive: 0.04, Packaging: -0.03 },
  incoterm: { FCA: -0.01, DAP: 0.01 },
  plant: { North: 0, South: 0, West: 0 },
};
/** Price falls up to 10,000, and then stays. */
export const plantedRatio = (volume) => Math.min(volume, 10_000) ** -0.08;

/** Sales of `cpcs` combinations. One in twenty pays 15% too little. `familyOf` takes a product's number. */
export function plantedHistory({ cpcs, products = 6, rowsEach = 1, seed = 1, familyOf = (product) => product % 2 }) {
  const random = randomFrom(seed);
  const rows = [];
  const underpriced = new Set();
  for (let at = 0; at < cpcs; at++) {
    const [customer, product] = [`C${Math.floor(at / products)}`, at % products];
    const levers = Object.entries(PLANTED).map(([lever, effects]) => [lever, random.pick(Object.keys(effects))]);
    const volume = Math.round(10 ** (2 + 3 * random.next()));
    const effect = levers.reduce((sum, [lever, value]) => sum + PLANTED[lever][value], 0.004 * random.normal());
    const isLow = random.next() < 0.05;
    if (isLow) underpriced.add(`${customer} P${product}`);
    const price = (10 + 5 * (product % 9)) * 10 ** effect * plantedRatio(volume) * (isLow ? 0.85 : 1);
    for (let row = 0; row < rowsEach; row++) {
      rows.push({
        customer,
        customerName: `Customer ${customer} Ltd`,
        product: `P${product}`,
        family: `F${familyOf(product)}`,
        date: `2026-${String(1 + ((at + row) % 12)).padStart(2, '0')}-15`,
        volume: (volume / rowsEach).toFixed(2),
        value: (((price * volume) / rowsEach) * (1 + 0.002 * random.normal())).toFixed(2),
        ...Object.fromEntries(levers),
      });
    }
  }
  return { rows, underpriced };
}

export function csvOf(rows) {
  const titles = [...new Set(rows.slice(0, 1000).flatMap(Object.keys))];
  return [titles, ...rows.map((row) => titles.map((title) => row[title]))].map((cells) => cells.join()).join('\n');
}

export const priceRun = (client, file, query) =>
  jobOf(client, 'pricing/runs', file, { businessUnit: 'coatings', ...query });

export const sale = (customer, price, more) => ({
  customer,
  product: 'P',
  family: 'F',
  date: '2026-06-30',
  volume: 100,
  price,
  ...more,
});

/** All that a run on a file needs of the services. */
export const NO_RATES = {
  config: { reader: async () => ({ rows: async () => [] }) },
  clock: { today: () => '2026-12-31' },
};
