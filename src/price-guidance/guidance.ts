import * as z from 'zod';
import { accounts } from '../master-data/tables.ts';
import { Problem } from '../platform/http/problem.ts';
import { documentNumber, text } from '../rules/index.ts';
import { businessUnit, type Caller, measures, requireReader } from './runs.ts';
import type { PricingServices } from './services.ts';
import { shownCpcSchema, viewOf } from './view.ts';

export const guidanceQuery = z.strictObject({
  businessUnit,
  customer: text().describe("As the history has it, or an account's id if the history has its PRS code."),
  product: text(),
  ...measures,
});

export const guidanceSchema = z.lazy(() =>
  shownCpcSchema.extend({ run: z.string(), version: z.string(), runDate: z.string(), asOf: z.string() }),
);

/** From the unit's latest run alone: an older one's advice may have been acted on since. */
export async function readGuidance(
  services: PricingServices,
  caller: Caller,
  query: z.output<typeof guidanceQuery>,
): Promise<z.output<typeof guidanceSchema>> {
  await requireReader(services, caller, query.businessUnit);
  const run = await services.pricingRuns.latest(query.businessUnit);
  if (!run) throw notFound('This business unit has no finished run yet. Start one.');
  const view = await viewOf(services, run, { currency: query.currency });
  const account = await (await services.config.reader()).row(accounts, query.customer);
  const ofCustomer = (wanted: string): ReturnType<typeof view.find> =>
    view.find((cpc) => isSame(cpc.product, query.product) && isSame(cpc.customer, wanted));
  const found = ofCustomer(query.customer) ?? (account?.prsCode ? ofCustomer(account.prsCode) : undefined);
  // Asking by id would tell whose the masked price is. Those who write quotes can see that account's prices anyway.
  if (!found || (found.isConfidential && !(await writesQuotes(services, caller))))
    throw notFound('The latest run has no guidance that you may see for this customer and product.');
  return {
    ...view.inUnit(query.unit, found.entry).show(found.entry),
    run: run.id,
    version: run.version,
    runDate: run.runDate,
    asOf: run.asOf,
  };
}

function isSame(one: string, other: string): boolean {
  return documentNumber(one) === documentNumber(other);
}

function writesQuotes({ authorize }: PricingServices, { headers }: Caller): Promise<boolean> {
  return authorize(headers, ['quotes.write']).then(
    () => true,
    () => false,
  );
}

function notFound(detail: string): Problem {
  return new Problem(404, 'GUIDANCE_NOT_FOUND', detail);
}
