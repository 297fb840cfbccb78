import * as z from 'zod';
import type { Caller } from '../platform/http/auth.ts';
import { Problem } from '../platform/http/problem.ts';
import type { Reply } from '../platform/http/route.ts';
import type { Columns } from '../platform/storage/columns.ts';
import { addDays, decimalText } from '../rules/index.ts';
import type { PerFeature } from '../rules/price-guidance/model.ts';
import { CONFIDENCES } from '../rules/price-guidance/ranges.ts';
import { rounded } from '../rules/price-guidance/statistics.ts';
import { type Column, columnsNamed, downloadSheet, formatOption, type SheetFormat, type Tab } from '../sheets/write.ts';
import { increaseOf, leverColumn, shapColumn } from './cpc-table.ts';
import { REASONS } from './findings.ts';
import { confidentialAccounts, type Masked, masked } from './masking.ts';
import { asAmount, asPrice, asVolume, type Exact, exact, ONE } from './money.ts';
import { type Rate, rateFrom } from './rates.ts';
import type { Family, RunRecord, RunResult } from './records.ts';
import { readFinishedRun } from './runs.ts';
import type { PricingServices } from './services.ts';
import { measures } from './terms.ts';

export const viewQuery = z.strictObject({ ...measures, format: formatOption });

const fact = z.string().nullable();
export const shownCpcSchema = z.object({
  id: z.string().describe('Its rank by impact in this run.'),
  customer: z.string(),
  customerName: fact,
  customerGroup: fact,
  shipTo: fact,
  shipToName: fact,
  product: z.string(),
  family: z.string(),
  region: fact,
  segment: fact,
  marketCluster: fact,
  salesRep: fact,
  levers: z.record(z.string(), z.string()),
  currency: fact,
  unit: fact,
  volume: decimalText,
  currentPrice: decimalText,
  recommendedPrice: decimalText.nullable(),
  increasePercent: z.number().nullable(),
  impact: decimalText,
  comparableCount: z.int(),
  reason: z.enum(REASONS).nullable().describe('Why there is no recommendation.'),
  latestPrice: decimalText.nullable().describe('What was paid on the day of the last sale.'),
  lastSaleOn: fact,
  orderSize: decimalText.nullable().describe('The volume of its typical order.'),
  customerSize: decimalText.nullable().describe("All that the customer bought, at each product's median price."),
  lowPrice: decimalText.nullable().describe('The lower end of the range around the recommendation.'),
  highPrice: decimalText.nullable(),
  confidence: z.enum(CONFIDENCES).nullable(),
  basis: z
    .enum(['product', 'family'])
    .nullable()
    .describe('`family` where the product has too few customers of its own.'),
});
export type ShownCpc = z.output<typeof shownCpcSchema>;

type Measures = Partial<Record<'currency' | 'unit', string>>;

/** A run as a reader may see it: masked, and in their currency and unit. A CPC is a row, whose id is one more. */
export class RunView {
  readonly currency: string | null;
  readonly unit: string | null;
  readonly cpcs: Columns;
  private readonly fx: Exact;
  private readonly unitRate: Rate;

  constructor(
    readonly run: RunRecord,
    /** With the real names. No answer may be made from its texts. */
    readonly unmasked: RunResult,
    readonly masking: Masked,
    asked: Measures,
  ) {
    this.currency = chosen(asked.currency, run.currencies, 'currency', 'fx-rates');
    this.unit = chosen(asked.unit, run.units, 'unit', 'unit-rates');
    this.cpcs = masking.cpcs;
    this.fx = rateFrom(unmasked.rates.currency)(run.currency ?? '', this.currency ?? '', '') ?? ONE;
    this.unitRate = rateFrom(unmasked.rates.unit);
  }

  /** For one CPC alone, whose product may have a rate that others lack. */
  inUnit(unit: string | undefined, row: number): RunView {
    const own = unit && this.unitRate(this.run.unit ?? '', unit, this.realProduct(row)) ? [unit] : [];
    const run = { ...this.run, units: [...this.run.units, ...own] };
    return new RunView(run, this.unmasked, this.masking, { currency: this.currency ?? undefined, unit });
  }

  /** Another run of the same currency and unit, read as this one is. */
  withRatesFor({ run, unmasked, masking }: RunView): RunView {
    const { currencies, units } = this.run;
    const asked = { currency: this.currency ?? undefined, unit: this.unit ?? undefined };
    return new RunView({ ...run, currencies, units }, { ...unmasked, rates: this.unmasked.rates }, masking, asked);
  }

  rowOf(id: number): number {
    if (id <= this.cpcs.rows) return id - 1;
    throw new Problem(404, 'CPC_NOT_FOUND', `This run's CPCs have the ids 1 to ${this.run.cpcs}.`);
  }

  /** Each with the name that a reader sees, and its rows. */
  families(): (Family & { rows: number[] })[] {
    const members = this.unmasked.cpcs.text('family').group(this.cpcs.text('family').codes.keys());
    return this.unmasked.families.map((own) => ({
      ...own,
      family: this.masking.maskText(own.family),
      rows: members.get(own.family) ?? [],
    }));
  }

  /** Without its name. */
  familyOf(row: number): Omit<Family, 'family'> {
    const name = this.unmasked.cpcs.text('family').at(row);
    return this.unmasked.families.find(({ family }) => family === name) as Family;
  }

  shapOf(row: number): PerFeature {
    const { cpcs, run } = this;
    const levers = run.levers.map((_, at) => cpcs.number(shapColumn(at), row));
    return { product: cpcs.number('shapProduct', row), levers, volume: cpcs.number('shapVolume', row) };
  }

  private realProduct(row: number): string {
    return this.unmasked.cpcs.text('product').at(row);
  }

  /** How many of the reader's unit one of the run's is. */
  unitsOf(row: number): Exact {
    return this.unitRate(this.run.unit ?? '', this.unit ?? '', this.realProduct(row)) ?? ONE;
  }

  price(row: number, price: number): string {
    return asPrice(exact(price).times(this.fx).div(this.unitsOf(row)));
  }

  /** Null where the CPC has no such price. */
  priceIn(column: string, row: number): string | null {
    const price = this.cpcs.number(column, row);
    return Number.isNaN(price) ? null : this.price(row, price);
  }

  /** An amount in the reader's currency, as whole cents, which add up exactly. */
  cents(amount: number): number {
    return amount && Math.round(100 * (this.fx === ONE ? amount : Number(asAmount(exact(amount).times(this.fx)))));
  }

  show(row: number): ShownCpc {
    const { cpcs } = this;
    const text = (name: string): string => cpcs.text(name).at(row);
    const ifKnown = (name: string, shown: (figure: number) => string): string | null =>
      Number.isNaN(cpcs.number(name, row)) ? null : shown(cpcs.number(name, row));
    const volumeOf = (volume: number): string => asVolume(exact(volume).times(this.unitsOf(row)));
    const recommendedPrice = this.priceIn('recommendedPrice', row);
    return {
      id: String(row + 1),
      customer: text('customer'),
      customerName: text('customerName') || null,
      customerGroup: text('customerGroup') || null,
      shipTo: text('shipTo') || null,
      shipToName: text('shipToName') || null,
      product: text('product'),
      family: text('family'),
      region: text('region') || null,
      segment: text('segment') || null,
      marketCluster: text('marketCluster') || null,
      salesRep: text('salesRep') || null,
      levers: Object.fromEntries(this.run.levers.map((name, at) => [name, text(leverColumn(at))])),
      currency: this.currency,
      unit: this.unit,
      volume: volumeOf(cpcs.number('volume', row)),
      currentPrice: this.price(row, cpcs.number('currentPrice', row)),
      recommendedPrice,
      increasePercent: recommendedPrice === null ? null : rounded(increaseOf(cpcs, row), 2),
      impact: amountOf(this.cents(cpcs.number('impact', row))),
      comparableCount: cpcs.number('comparableCount', row),
      reason:
        recommendedPrice === null ? (REASONS.find((each) => each === text('reason')) ?? 'TOO_FEW_COMPARABLES') : null,
      latestPrice: this.priceIn('latestPrice', row),
      lastSaleOn: ifKnown('lastDay', (day) => addDays('1970-01-01', day)),
      orderSize: ifKnown('orderSize', volumeOf),
      customerSize: ifKnown('customerSize', (value) => amountOf(this.cents(value))),
      lowPrice: this.priceIn('lowPrice', row),
      highPrice: this.priceIn('highPrice', row),
      confidence: CONFIDENCES.find((each) => each === text('confidence')) ?? null,
      basis: recommendedPrice === null ? null : text('basis') === 'family' ? 'family' : 'product',
    };
  }

  /** CPCs for a spreadsheet, with a column for each lever. The columns of `added` come last. */
  tab(name: string, figures: string, cpcs: Iterable<ShownCpc>, added = ''): Tab {
    const titled = (lever: string): string => `${lever} (lever)`;
    const columns: Column[] = [
      ...columnsNamed(`id customer customerName product family ${figures} currency unit`),
      ...columnsNamed('customerGroup shipTo shipToName region segment marketCluster salesRep'),
      ...this.run.levers.map((lever) => ({ name: titled(lever) })),
      ...(added ? columnsNamed(added) : []),
    ];
    function* rows(): Tab['rows'] {
      for (const cpc of cpcs)
        yield {
          ...cpc,
          ...Object.fromEntries(Object.entries(cpc.levers).map(([lever, value]) => [titled(lever), value])),
        };
    }
    return { name, columns, rows: rows() };
  }

  download(format: SheetFormat, { name, columns, rows }: Tab, ...further: Tab[]): Promise<Reply<never>> {
    return downloadSheet(`pricing-${this.run.version}-${name}`, format, columns, rows, ...further);
  }
}

export function amountOf(cents: number): string {
  return asAmount(exact(cents).times('0.01'));
}

/** The first that is offered is the run's own. */
function chosen(asked: string | undefined, offered: readonly string[], kind: string, table: string): string | null {
  if (asked === undefined || offered.includes(asked)) return asked ?? offered[0] ?? null;
  const detail =
    offered.length === 0
      ? `The run's file named no ${kind}. Start a run with ${kind}= to say which it is in.`
      : `The run can be read in ${offered.join(', ')}. For another ${kind}, give ${table} a rate that serves every product, and start a new run.`;
  throw new Problem(422, 'RATE_MISSING', detail);
}

export async function viewOf(
  { pricingRuns, config }: PricingServices,
  run: RunRecord,
  asked: Measures,
): Promise<RunView> {
  const result = await pricingRuns.result(run);
  return new RunView(run, result, masked(await confidentialAccounts(config), result.cpcs), asked);
}

export async function openRun(
  services: PricingServices,
  { caller, params, query }: { caller: Caller; params: { id: string }; query: Measures },
): Promise<RunView> {
  return viewOf(services, await readFinishedRun(services, caller, params.id), query);
}

const MOST_CPCS_WRITTEN_AT_ONCE = 10_000;

/** Whether the answer is a file that takes so long to write that it needs a thread of its own. */
export async function isLargeDownload(
  { pricingRuns }: PricingServices,
  { params, query }: { params: { id: string }; query: { format: string } },
): Promise<boolean> {
  return query.format !== 'json' && ((await pricingRuns.get(params.id))?.cpcs ?? 0) > MOST_CPCS_WRITTEN_AT_ONCE;
}
