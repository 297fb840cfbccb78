import * as z from 'zod';
import type { Reply } from '../platform/http/route.ts';
import { decimalText, positiveDecimal } from '../rules/index.ts';
import { adjustedPrice, type Curve, ratioAt } from '../rules/price-guidance/curve.ts';
import { rounded, sum } from '../rules/price-guidance/statistics.ts';
import { columnsNamed } from '../sheets/write.ts';
import { asVolume, exact } from './money.ts';
import { type Entry, type RunView, shownCpcSchema, viewQuery } from './view.ts';

// One CPC: why it has its recommendation, and what it would cost at another volume.

export const comparisonSchema = z.lazy(() =>
  shownCpcSchema.extend({
    medianPrice: decimalText.nullable().describe('Of the adjusted prices, before the floor.'),
    comparables: z.array(shownCpcSchema.extend({ adjustedPrice: decimalText, distancePercent: z.number() })),
    shap: z
      .object({ base: z.number(), product: z.number(), levers: z.record(z.string(), z.number()), volume: z.number() })
      .describe("In log10 of the run's own price. They add up to the prediction."),
    prediction: z.number(),
  }),
);
export type CpcComparison = z.output<typeof comparisonSchema>;

export const simulationQuery = viewQuery.extend({ volume: positiveDecimal.describe('The target volume.') });

export const simulationSchema = z.lazy(() => {
  const points = z.array(z.object({ volume: z.number(), ratio: z.number() }));
  return z.object({
    cpc: shownCpcSchema,
    targetVolume: decimalText,
    originalRatio: z.number(),
    targetRatio: z.number(),
    finalRatio: z.number(),
    adjustedPrice: decimalText,
    curve: points,
    points: points.describe("The family's CPCs, with their product's and levers' effects taken out. At most 500."),
  });
});
export type Simulation = z.output<typeof simulationSchema>;

const MOST_POINTS = 500;

function priceAt(view: RunView, curve: Curve, entry: Entry, volume: number): string {
  return view.price(
    entry,
    adjustedPrice(curve, { price: Number(entry.currentPrice), volume: Number(entry.volume) }, volume),
  );
}

export async function compare(
  view: RunView,
  rank: number,
  { format }: z.output<typeof viewQuery>,
): Promise<CpcComparison | Reply<never>> {
  const entry = view.entry(rank);
  const { curve, base } = view.family(entry.family);
  const comparables = entry.comparables.map((place, at) => {
    const other = view.entry(place + 1);
    return {
      ...view.show(other),
      adjustedPrice: priceAt(view, curve, other, Number(entry.volume)),
      distancePercent: rounded((10 ** (entry.distances[at] ?? 0) - 1) * 100, 1),
    };
  });
  const own = { ...view.show(entry), medianPrice: entry.medianPrice && view.price(entry, entry.medianPrice) };
  if (format !== 'json') {
    const figures = '#volume #currentPrice #medianPrice #recommendedPrice #increasePercent #impact reason';
    return view.download(
      format,
      view.tab(`comparables-${entry.id}`, '#volume #currentPrice #adjustedPrice #distancePercent', comparables),
      view.tab('CPC', figures, [own]),
    );
  }
  const { product, levers, volume } = entry.shap;
  return {
    ...own,
    comparables,
    shap: {
      base,
      product,
      levers: Object.fromEntries(view.run.levers.map((name, at) => [name, levers[at] ?? 0])),
      volume,
    },
    prediction: sum([base, product, ...levers, volume]),
  };
}

export async function simulate(
  view: RunView,
  rank: number,
  { volume: targetVolume, format }: z.output<typeof simulationQuery>,
): Promise<Simulation | Reply<never>> {
  const entry = view.entry(rank);
  const { curve, base } = view.family(entry.family);
  const units = view.unitsOf(entry).toNumber();
  const [own, target] = [Number(entry.volume), Number(targetVolume) / units];
  const pointOf = (volume: number, ratio: number): Simulation['points'][number] => ({
    volume: Number(asVolume(exact(volume * units))),
    ratio: rounded(ratio, 6),
  });
  const family = view.entries().filter((each) => each.family === entry.family);
  family.sort((one, other) => Number(one.volume) - Number(other.volume));
  const ends = [family[0], family.at(-1)].map((each) => Number(each?.volume));
  const bends = curve.stretches.slice(1).map(({ from }) => 10 ** from);
  const drawn = {
    curve: [...new Set([...ends, ...bends, own, target])]
      .sort((one, other) => one - other)
      .map((volume) => pointOf(volume, ratioAt(curve, volume))),
    points: family
      .filter((_, at) => at % Math.ceil(family.length / MOST_POINTS) === 0)
      .map(({ volume, currentPrice, shap }) =>
        pointOf(Number(volume), Number(currentPrice) / 10 ** sum([base, shap.product, ...shap.levers])),
      ),
  };
  const cpc = view.show(entry);
  const figures = {
    targetVolume,
    originalRatio: rounded(ratioAt(curve, own), 6),
    targetRatio: rounded(ratioAt(curve, target), 6),
    finalRatio: rounded(ratioAt(curve, target) / ratioAt(curve, own), 6),
    adjustedPrice: priceAt(view, curve, entry, target),
  };
  if (format === 'json') return { cpc, ...figures, ...drawn };
  const names = '#volume #targetVolume #originalRatio #targetRatio #finalRatio #currentPrice #adjustedPrice';
  const columns = columnsNamed('#volume #ratio');
  return view.download(
    format,
    view.tab(`simulation-${entry.id}`, names, [{ ...cpc, ...figures }]),
    { name: 'Curve', columns, rows: drawn.curve },
    { name: 'Points', columns, rows: drawn.points },
  );
}
