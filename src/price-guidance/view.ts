import * as z from 'zod';
import { accounts, CONFIDENTIAL_TERM } from '../master-data/tables.ts';
import { Problem } from '../platform/http/problem.ts';
import type { Reply } from '../platform/http/route.ts';
import { decimalText } from '../rules/index.ts';
import { rounded } from '../rules/price-guidance/statistics.ts';
import { type Column, columnsNamed, downloadSheet, formatOption, type SheetFormat, type Tab } from '../sheets/write.ts';
import { type Masking, maskingOf } from './masking.ts';
import { asAmount, asPrice, asVolume, type Exact, exact, ONE } from './money.ts';
import { type Rate, rateFrom } from './rates.ts';
import type { AdvisedCpc, Family, RunRecord, RunResult } from './records.ts';
import { type Caller, measures, readFinishedRun } from './runs.ts';
import type { PricingServices } from './services.ts';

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
  reason: z.literal('TOO_FEW_COMPARABLES').nullable().describe('Why there is no recommendation.'),
});
export type ShownCpc = z.output<typeof shownCpcSchema>;

/** A CPC after masking, and its id. */
export type Entry = AdvisedCpc & { id: string };

type Measures = Partial<Record<'currency' | 'unit', string>>;

/** A run as a reader may see it: masked, and in their currency and unit. Every answer about CPCs is made from one. */
export class RunView {
  readonly currency: string | null;
  readonly unit: string | null;
  readonly families: readonly Family[];
  private readonly fx: Exact;
  private readonly unitRate: Rate;

  constructor(
    readonly run: RunRecord,
    private readonly result: RunResult,
    private readonly masking: Masking,
    asked: Measures,
  ) {
    this.currency = chosen(asked.currency, run.currencies, 'currency', 'fx-rates');
    this.unit = chosen(asked.unit, run.units, 'unit', 'unit-rates');
    this.families = result.families;
    this.fx = rateFrom(result.rates.currency)(run.currency ?? '', this.currency ?? '', '') ?? ONE;
    this.unitRate = rateFrom(result.rates.unit);
  }

  /** For one CPC alone, whose product may have a rate that others lack. */
  inUnit(unit: string | undefined, { product }: Entry): RunView {
    const own = unit && this.unitRate(this.run.unit ?? '', unit, product) ? [unit] : [];
    const run = { ...this.run, units: [...this.run.units, ...own] };
    return new RunView(run, this.result, this.masking, { currency: this.currency ?? undefined, unit });
  }

  /** By impact. */
  entries(): Entry[] {
    return this.result.cpcs.map((cpc, at) => ({ id: String(at + 1), ...this.masking.mask(cpc) }));
  }

  entry(rank: number): Entry {
    const cpc = this.result.cpcs[rank - 1];
    if (cpc) return { id: String(rank), ...this.masking.mask(cpc) };
    throw new Problem(404, 'CPC_NOT_FOUND', `This run's CPCs have the ids 1 to ${this.run.cpcs}.`);
  }

  /** The only way to a CPC by its real customer. */
  find(matches: (cpc: AdvisedCpc) => boolean): { entry: Entry; isConfidential: boolean } | undefined {
    const at = this.result.cpcs.findIndex(matches);
    const cpc = this.result.cpcs[at];
    return cpc && { entry: this.entry(at + 1), isConfidential: this.masking.isConfidential(cpc) };
  }

  family(name: string): Family {
    const found = this.families.find(({ family }) => family === name);
    if (found) return found;
    throw new Problem(404, 'FAMILY_NOT_FOUND', 'This run has no such family. Its route "families" lists them.');
  }

  /** How many of the reader's unit one of the run's is. */
  unitsOf({ product }: Entry): Exact {
    return this.unitRate(this.run.unit ?? '', this.unit ?? '', product) ?? ONE;
  }

  price(of: Entry, price: string | number): string {
    return asPrice(exact(price).times(this.fx).div(this.unitsOf(of)));
  }

  impact({ impact }: Entry): string {
    return this.fx === ONE ? impact : asAmount(exact(impact).times(this.fx));
  }

  show(entry: Entry): ShownCpc {
    const { id, customer, product, family, recommendedPrice } = entry;
    return {
      id,
      customer,
      customerName: entry.customerName || null,
      customerGroup: entry.customerGroup || null,
      shipTo: entry.shipTo || null,
      shipToName: entry.shipToName || null,
      product,
      family,
      region: entry.region || null,
      segment: entry.segment || null,
      marketCluster: entry.marketCluster || null,
      salesRep: entry.salesRep || null,
      levers: Object.fromEntries(this.run.levers.map((name, at) => [name, entry.levers[at] ?? ''])),
      currency: this.currency,
      unit: this.unit,
      volume: asVolume(exact(entry.volume).times(this.unitsOf(entry))),
      currentPrice: this.price(entry, entry.currentPrice),
      recommendedPrice: recommendedPrice && this.price(entry, recommendedPrice),
      increasePercent: recommendedPrice === null ? null : rounded(increaseOf(entry), 2),
      impact: this.impact(entry),
      comparableCount: entry.comparables.length,
      reason: recommendedPrice === null ? 'TOO_FEW_COMPARABLES' : null,
    };
  }

  /** CPCs for a spreadsheet, with a column for each lever. */
  tab(name: string, figures: string, cpcs: readonly ShownCpc[]): Tab {
    const titled = (lever: string): string => `${lever} (lever)`;
    const columns: Column[] = [
      ...columnsNamed(`id customer customerName product family ${figures} currency unit`),
      ...columnsNamed('customerGroup shipTo shipToName region segment marketCluster salesRep'),
      ...this.run.levers.map((lever) => ({ name: titled(lever) })),
    ];
    const levers = (cpc: ShownCpc): object =>
      Object.fromEntries(Object.entries(cpc.levers).map(([lever, value]) => [titled(lever), value]));
    return { name, columns, rows: cpcs.map((cpc) => ({ ...cpc, ...levers(cpc) })) };
  }

  download(format: SheetFormat, { name, columns, rows }: Tab, ...further: Tab[]): Promise<Reply<never>> {
    return downloadSheet(`pricing-${this.run.version}-${name}`, format, columns, rows, ...further);
  }
}

/** In percent. */
export function increaseOf({ currentPrice, recommendedPrice }: AdvisedCpc): number {
  return (Number(recommendedPrice ?? currentPrice) / Number(currentPrice) - 1) * 100;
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

/** Masking goes by the accounts as they are now, so flagging one also hides it in earlier runs. */
export async function viewOf(
  { pricingRuns, config }: PricingServices,
  run: RunRecord,
  asked: Measures,
): Promise<RunView> {
  const result = await pricingRuns.result(run);
  const confidential = await (await config.reader()).rowsWithTerm(accounts, CONFIDENTIAL_TERM);
  return new RunView(run, result, maskingOf(confidential, result.cpcs), asked);
}

export async function openRun(
  services: PricingServices,
  call: Caller & { params: { id: string }; query: Measures },
): Promise<RunView> {
  return viewOf(services, await readFinishedRun(services, call, call.params.id), call.query);
}
