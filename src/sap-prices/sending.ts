import pMap from 'p-map';
import * as z from 'zod';
import type { Listener } from '../events/definition.ts';
import { accept, type Sender } from '../messages/accept.ts';
import { identityOf, type JobSender } from '../messages/jobs.ts';
import { Problem } from '../platform/http/problem.ts';
import { askingNow } from '../platform/peers/failure.ts';
import { conditionKeySchema, rateSchema } from '../rules/index.ts';
import { noteSending, payloadFor, priceFlow } from './flow.ts';
import { AT_ONCE, planCombination, takeOverRule, type Wanted, wantedFor } from './planning.ts';
import { SentPrices } from './sent-prices.ts';
import type { Market, SapPriceServices } from './services.ts';
import { priceTargets, targetOf } from './tables.ts';

const priceSchema = z.object({
  product: z.string(),
  key: conditionKeySchema,
  from: z.string(),
  until: z.string(),
  rate: rateSchema,
});
const heldSchema = priceSchema.extend({ record: z.string() });

export const sendingPreviewSchema = z
  .object({
    dryRun: z.literal(true),
    created: z.array(priceSchema.extend({ quote: z.string() })),
    shortened: z.array(heldSchema.extend({ newUntil: z.string() })),
    withdrawn: z.array(heldSchema),
    conflicts: z
      .array(heldSchema)
      .describe("Someone else's records that are in the way. Their combinations would be left as they are."),
  })
  .meta({ id: 'SendingPreview' });

type Preview = z.output<typeof sendingPreviewSchema>;

/** Throws a 404, 409 or 422 for a quote that cannot be sent. */
async function sendable(
  services: SapPriceServices,
  quote: string,
): Promise<{ market: Market; sent: SentPrices; wanted: Wanted }> {
  const { account, region, currency } = await services.agreedPrices.quote(quote);
  const market = { account, region, currency };
  const sent = await SentPrices.of(services.storage, account);
  const wanted = await wantedFor(services, quote, market, sent.quotes);
  if (wanted.findings.length === 0) return { market, sent, wanted };
  const errors = wanted.findings.map(({ row, ...finding }) => ({ ...finding, ...row }));
  throw new Problem(422, 'CANNOT_SEND_TO_SAP', 'The quote cannot go to SAP yet. Correct what "errors" lists.', {
    errors,
  });
}

export async function sendToSap(services: SapPriceServices, quote: string, sender: JobSender): Promise<{ id: string }> {
  await sendable(services, quote);
  return { id: await queueSending(services, quote, identityOf(`price ${quote}`, sender), sender) };
}

async function queueSending(
  services: SapPriceServices,
  quote: string,
  identity: string,
  sender: Sender,
): Promise<string> {
  const { id, duplicate } = await accept(
    services,
    priceFlow,
    { identity, payload: payloadFor(quote), key: quote },
    sender,
  );
  // The worker notes it too, so the caller need not hear of a failure here.
  if (!duplicate)
    await noteSending(services, quote, id).catch((error: unknown) =>
      sender.log.warn('sending not noted', { quote, error }),
    );
  return id;
}

export async function previewSending(services: SapPriceServices, quote: string): Promise<Preview> {
  const { market, sent, wanted } = await sendable(services, quote);
  const mayTakeOver = await takeOverRule(services, wanted, false);
  const planned = await askingNow(() =>
    pMap(
      wanted.combinations,
      async (each) => ({ ...each, plans: await planCombination(services, each, sent.of(market, each), mayTakeOver) }),
      { concurrency: AT_ONCE },
    ),
  );
  const preview: Preview = { dryRun: true, created: [], shortened: [], withdrawn: [], conflicts: [] };
  for (const { product, plans } of planned) {
    for (const { key, changes, conflicts } of plans) {
      preview.conflicts.push(...conflicts.map(({ held }) => ({ product, key, ...held })));
      if (plans.some((plan) => plan.conflicts.length > 0)) continue;
      for (const { first, create } of changes) {
        if (create) preview.created.push({ product, key, ...create });
        for (const removal of first) {
          if (removal.action === 'shorten')
            preview.shortened.push({ product, key, ...removal.held, newUntil: removal.until });
          else preview.withdrawn.push({ product, key, ...removal.held });
        }
      }
    }
  }
  return sendingPreviewSchema.parse(preview);
}

/** Sends a quote that was activated in a region with `automatic`, and one that was cancelled after it had been sent. */
export const sendByItself: Listener<SapPriceServices> = async ({ id, name, subject: quote, data }, services, log) => {
  const { closedReason, by } = Object(data);
  const isCancelled = name === 'quote.closed' && closedReason === 'cancelled';
  if (!isCancelled && name !== 'quote.activated') return;
  const config = await services.config.reader();
  if (!isCancelled && !(await config.rows(priceTargets)).some(({ automatic }) => automatic)) return;
  const { account, region, sap } = await services.agreedPrices.quote(quote);
  // Sending it now would only end in the same dead letter, for a price that nobody wants any more.
  if (isCancelled && sap && !sap.digest && (await neverArrived(services, account, quote, sap.message))) {
    return services.agreedPrices.noteSap(quote, (now) => ({ sap: now?.message === sap.message ? null : now }));
  }
  const isDue = isCancelled ? sap !== null : (await targetOf(config, region))?.automatic;
  if (isDue)
    await queueSending(services, quote, `event ${id}`, {
      actor: { by, via: null },
      correlationId: log.correlationId,
      log,
    });
};

async function neverArrived(
  { ledger, storage }: SapPriceServices,
  account: string,
  quote: string,
  message: string,
): Promise<boolean> {
  const status = (await ledger.ifReadable(message))?.status;
  if (status !== 'dead' && status !== 'discarded') return false;
  const combinations = (await SentPrices.of(storage, account)).all();
  return combinations.every(
    ({ ours, posted }) => posted.length === 0 && ours.every(({ quotes }) => !quotes.includes(quote)),
  );
}
