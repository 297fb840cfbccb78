import * as z from 'zod';
import { accounts } from '../master-data/tables.ts';
import { type Caller, requireRole } from '../platform/http/auth.ts';
import { Problem } from '../platform/http/problem.ts';
import { documentNumber, text } from '../rules/index.ts';
import { quotedPriceOf, quotedPriceSchema } from './price-in-force.ts';
import type { PricingServices } from './services.ts';
import { businessUnit, measures } from './terms.ts';
import { shownCpcSchema, viewOf } from './view.ts';

export const guidanceQuery = z.strictObject({
  businessUnit,
  customer: text().describe("As the history has it, or an account's id if the history has its PRS code."),
  product: text(),
  ...measures,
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
  const { cpcs } = view.unmasked;
  const account = await (await services.config.reader()).row(accounts, query.customer);
  const has = (field: string, id: string): ((row: number) => boolean) =>
    cpcs.text(field).where((given) => documentNumber(given) === documentNumber(id));
  const isOfProduct = has('product', query.product);
  const rowOf = (customer: string): number => {
    const isOfCustomer = has('customer', customer);
    return cpcs.text('customer').codes.findIndex((_, at) => isOfProduct(at) && isOfCustomer(at));
  };
  const own = rowOf(query.customer);
  const row = own < 0 && account?.prsCode ? rowOf(account.prsCode) : own;
  // Asking by id would tell whose the masked price is. Those who write quotes can see that account's prices anyway.
  const mayUnmask = caller.hasRole('quotes.write');
  if (row < 0 || (view.masking.isConfidential(row) && !mayUnmask))
    throw notFound('The latest run has no guidance that you may see for this customer and product.');
  return {
    ...view.inUnit(query.unit, row).show(row),
    run: run.id,
    version: run.version,
    runDate: run.runDate,
    asOf: run.asOf,
    priceInForce: await quotedPriceOf(services, view, row, mayUnmask),
  };
}

function notFound(detail: string): Problem {
  return new Problem(404, 'GUIDANCE_NOT_FOUND', detail);
}
