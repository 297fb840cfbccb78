import * as z from 'zod';
import type { Reply } from '../platform/http/route.ts';
import { decimalText, positiveDecimal } from '../rules/index.ts';
import { ratioAt } from '../rules/price-guidance/curve.ts';
import { rounded, sum } from '../rules/price-guidance/statistics.ts';
import { columnsNamed } from '../sheets/write.ts';
import { rowsOf } from './cpc-table.ts';
import { asVolume, exact } from './money.ts';
import { quotedPriceOf, quotedPriceSchema } from './price-in-force.ts';
import type { PricingServices } from './services.ts';
import { type RunView, shownCpcSchema, viewQuery } from './view.ts';

// One CPC: why it has its recommendation, and what it would cost at another volume.

export const comparisonSchema = z.lazy(() =>
  shownCpcSchema.extend({
    medianPrice: decimalText.nullable().describe('Of the adjusted prices, before the floor.'),
    comparables: z.array(shownCpcSchema.extend({ adjustedPrice: decimalText, distancePercent: z.number() })),
    shap: z
      .object({ base: z.number(), product: z.number(), levers: z.record(z.string(), z.number()), volume: z.number() })
      .describe("In log10 of the run's own price. They add up to the prediction."),
    prediction: z.number(),
    priceInForce: quotedPriceSchema,
    adjustedFor: z.enum(['volume', 'orderSize']).describe("The size that the family's curve is on."),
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

export async function compare(
  services: PricingServices,
  view: RunView,
  id: number,
  { format }: z.output<typeof viewQuery>,
): Promise<CpcComparison | Reply<never>> {
  const row = view.rowOf(id);
  const { curve, curveOn, base } = view.familyOf(row);
  const shown = view.show(row);
  /** What size does to its price, and for borrowed advice its levers too. */
  const factorOf = (of: number): number =>
    ratioAt(curve, view.cpcs.number(curveOn, of)) * (shown.basis === 'family' ? 10 ** sum(view.shapOf(of).levers) : 1);
  const { comparables: others, distances } = await view.unmasked.comparablesOf(row);
  const comparables = others.map((other, at) => ({
    ...view.show(other),
    adjustedPrice: view.price(other, view.cpcs.number('currentPrice', other) * (factorOf(row) / factorOf(other))),
    distancePercent: rounded((10 ** (distances[at] ?? 0) - 1) * 100, 1),
  }));
  const own = { ...shown, medianPrice: view.priceIn('medianPrice', row) };
  if (format !== 'json') {
    const figures = '#volume #currentPrice #medianPrice #recommendedPrice #increasePercent #impact reason';
    return view.download(
      format,
      view.tab(`comparables-${id}`, '#volume #currentPrice #adjustedPrice #distancePercent', comparables),
      view.tab('CPC', figures, [own]),
    );
  }
  const { product, levers, volume } = view.shapOf(row);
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
    priceInForce: await quotedPriceOf(services, view, row),
    adjustedFor: curveOn,
  };
}

/** Where the curve is on the order size, orders are taken to grow in step with the volume. */
export async function simulate(
  view: RunView,
  id: number,
  { volume: targetVolume, format }: z.output<typeof simulationQuery>,
): Promise<Simulation | Reply<never>> {
  const { cpcs } = view;
  const row = view.rowOf(id);
  const { curve, curveOn, base } = view.familyOf(row);
  const own = cpcs.number(curveOn, row);
  const volumePerSize = view.unitsOf(row).toNumber() * (cpcs.number('volume', row) / own);
  const target = Number(targetVolume) / volumePerSize;
  const pointOf = (size: number, ratio: number): Simulation['points'][number] => ({
    volume: Number(asVolume(exact(size * volumePerSize))),
    ratio: rounded(ratio, 6),
  });
  const { codes } = view.unmasked.cpcs.text('family');
  const family = rowsOf(cpcs).filter((each) => codes[each] === codes[row]);
  const sizes = Float64Array.from(family, (each) => cpcs.number(curveOn, each)).sort();
  const bends = curve.stretches.slice(1).map(({ from }) => 10 ** from);
  const drawn = {
    curve: [...new Set([sizes[0] ?? own, sizes.at(-1) ?? own, ...bends, own, target])]
      .sort((one, other) => one - other)
      .map((size) => pointOf(size, ratioAt(curve, size))),
    points: Array.from(
      family.filter((_, at) => at % Math.ceil(family.length / MOST_POINTS) === 0),
      (each) => {
        const { product, levers } = view.shapOf(each);
        return pointOf(
          cpcs.number(curveOn, each),
          cpcs.number('currentPrice', each) / 10 ** sum([base, product, ...levers]),
        );
      },
    ).sort((one, other) => one.volume - other.volume),
  };
  const cpc = view.show(row);
  const finalRatio = ratioAt(curve, target) / ratioAt(curve, own);
  const figures = {
    targetVolume,
    originalRatio: rounded(ratioAt(curve, own), 6),
    targetRatio: rounded(ratioAt(curve, target), 6),
    finalRatio: rounded(finalRatio, 6),
    adjustedPrice: view.price(row, cpcs.number('currentPrice', row) * finalRatio),
  };
  if (format === 'json') return { cpc, ...figures, ...drawn };
  const names = '#volume #targetVolume #originalRatio #targetRatio #finalRatio #currentPrice #adjustedPrice';
  const columns = columnsNamed('#volume #ratio');
  return view.download(
    format,
    view.tab(`simulation-${id}`, names, [{ ...cpc, ...figures }]),
    { name: 'Curve', columns, rows: drawn.curve },
    { name: 'Points', columns, rows: drawn.points },
  );
}
