import * as z from 'zod';
import { accounts } from '../master-data/tables.ts';
import { type Caller, requireRole } from '../platform/http/auth.ts';
import { mapPage, type Page, pageOf, pageQuery } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import { documentNumber, text } from '../rules/index.ts';
import { rowsOf } from './cpc-table.ts';
import { quotedPriceOf, quotedPriceSchema } from './price-in-force.ts';
import type { PricingServices } from './services.ts';
import { businessUnit, measures } from './terms.ts';
import { type RunView, type ShownCpc, shownCpcSchema, viewOf } from './view.ts';

export const guidanceQuery = z.strictObject({
  businessUnit,
  customer: text().describe("As the history has it, or an account's id if the history has its PRS code."),
  product: text(),
  ...measures,
});

export const customerQuery = guidanceQuery.pick({ businessUnit: true, customer: true }).extend({
  ...pageQuery.shape,
  currency: measures.currency.describe("Used if the run can be read in it. Otherwise the run's own is."),
});

export const guidanceSchema = z.lazy(() =>
  shownCpcSchema.extend({
    run: z.string(),
    version: z.string(),
    runDate: z.string(),
    asOf: z.string(),
    priceInForce: quotedPriceSchema,
  }),
);

/** From the unit's latest run alone: an older one's advice may have been acted on since. */
export async function readGuidance(
  services: PricingServices,
  caller: Caller,
  query: z.output<typeof guidanceQuery>,
): Promise<z.output<typeof guidanceSchema>> {
  requireRole(caller, `pricing.read.${query.businessUnit}`);
  const run = await services.pricingRuns.latest(query.businessUnit);
  if (!run) throw notFound('This business unit has no finished run yet. Start one.');
  const view = await viewOf(services, run, { currency: query.currency });
  const isOfProduct = matching(view, 'product', query.product);
  const [row] = await rowsOfCustomer(services, caller, view, query.customer, isOfProduct);
  if (row === undefined)
    throw notFound('The latest run has no guidance that you may see for this customer and product.');
  return {
    ...view.inUnit(query.unit, row).show(row),
    run: run.id,
    version: run.version,
    runDate: run.runDate,
    asOf: run.asOf,
    priceInForce: await quotedPriceOf(services, view, row, mayUnmask(caller)),
  };
}

/** All of one customer's guidance, for a quote editor. It is empty where there is no run, or none that the caller may see. */
export async function listGuidance(
  services: PricingServices,
  caller: Caller,
  query: z.output<typeof customerQuery>,
): Promise<Page<ShownCpc>> {
  requireRole(caller, `pricing.read.${query.businessUnit}`);
  const run = await services.pricingRuns.latest(query.businessUnit);
  if (!run) return { items: [], next: null };
  const view = await viewOf(services, run, { currency: run.currencies.find((each) => each === query.currency) });
  return mapPage(pageOf(await rowsOfCustomer(services, caller, view, query.customer), query), (row) => view.show(row));
}

/** Asking by id would tell whose a masked price is. Those who write any quote can see that account's prices anyway. */
function mayUnmask(caller: Caller): boolean {
  return caller.hasRole('quotes.write');
}

function matching({ unmasked }: RunView, field: string, id: string): (row: number) => boolean {
  return unmasked.cpcs.text(field).where((given) => documentNumber(given) === documentNumber(id));
}

async function rowsOfCustomer(
  { config }: PricingServices,
  caller: Caller,
  view: RunView,
  customer: string,
  isWanted: (row: number) => boolean = () => true,
): Promise<Uint32Array> {
  const prsCode = (await (await config.reader()).row(accounts, customer))?.prsCode;
  const rowsOfId = (id: string): Uint32Array =>
    rowsOf(view.cpcs)
      .filter(matching(view, 'customer', id))
      .filter(isWanted);
  const own = rowsOfId(customer);
  const rows = own.length === 0 && prsCode ? rowsOfId(prsCode) : own;
  return rows.filter((row) => mayUnmask(caller) || !view.masking.isConfidential(row));
}

function notFound(detail: string): Problem {
  return new Problem(404, 'GUIDANCE_NOT_FOUND', detail);
}
