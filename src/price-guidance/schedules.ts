import * as z from 'zod';
import { type ConfigTable, defineTable } from '../config/definition.ts';
import { accept, messageIdOf } from '../messages/accept.ts';
import { settleAll } from '../platform/scheduling/settle-all.ts';
import { type Check, passed, someOf } from '../platform/telemetry/diagnostics.ts';
import type { Log } from '../platform/telemetry/log.ts';
import {
  addDays,
  compositeKey,
  optionalIdentifier,
  optionalText,
  positiveDecimal,
  unsignedDecimal,
} from '../rules/index.ts';
import { payloadOf, pricingFlow } from './flow.ts';
import type { PricingServices } from './services.ts';
import { isStale, storedParts } from './stored-sales.ts';
import { businessUnit, runQuery } from './terms.ts';

const wholeNumberTo = (most: number): z.ZodType<string> =>
  positiveDecimal.refine(
    (given) => /^\d+$/.test(given) && Number(given) <= most,
    `Expected a whole number from 1 to ${most}`,
  );

const scheduleSchema = z.strictObject({
  businessUnit,
  day: wholeNumberTo(31).describe('Of the month. A month that is too short uses its last day.'),
  currency: optionalIdentifier,
  unit: optionalIdentifier,
  levers: optionalText().refine((given) => (given ?? '').split(',').length <= 20, 'Expected at most 20 levers'),
  minVolume: unsignedDecimal.nullable().default(null),
  minComparables: wholeNumberTo(15).nullable().default(null),
  maxDistancePercent: positiveDecimal.nullable().default(null),
});
type Schedule = z.output<typeof scheduleSchema>;

export const pricingSchedules: ConfigTable<Schedule> = defineTable({
  name: 'pricing-schedules',
  description: "On which day of each month a business unit's stored sales are priced, and with which options.",
  key: ['businessUnit'],
  row: scheduleSchema,
});

/** A run that was due at the end of the last month is still made up for during this long. */
const DAYS_OF_GRACE = 7;

/** The month whose run should have been started by today, if any. */
function dueMonth(day: number, today: string): string | undefined {
  const isDue = (date: string): boolean =>
    Number(date.slice(8)) === day || (Number(date.slice(8)) < day && addDays(date, 1).endsWith('-01'));
  const days = Math.max(Number(today.slice(8)), DAYS_OF_GRACE);
  return Array.from({ length: days }, (_, back) => addDays(today, -back))
    .find(isDue)
    ?.slice(0, 7);
}

/** The unit and the month are the message's identity, so any number of calls start one run. */
export async function startScheduledRuns(services: PricingServices, log: Log): Promise<void> {
  const { clock, config, pricingRuns } = services;
  const startedBy = 'startPricingRuns';
  const start = async ({ day, ...options }: Schedule): Promise<void> => {
    const month = dueMonth(Number(day), clock.today());
    if (!month) return;
    const identity = compositeKey('schedule', options.businessUnit, month);
    const id = messageIdOf(pricingFlow, identity);
    // Retention may have removed its message.
    if (await pricingRuns.get(id)) return;
    const given = Object.entries(options).filter(([, value]) => value !== null);
    const terms = runQuery.parse({ ...Object.fromEntries(given), from: 'stored' });
    const payload = payloadOf(`inputs/${id}`, { terms, startedBy, startedAt: clock.now().toISOString() });
    await accept(
      services,
      pricingFlow,
      { identity, payload },
      { actor: { by: startedBy, via: null }, correlationId: id, log },
    );
  };
  await settleAll((await (await config.reader()).rows(pricingSchedules)).map(start));
}

export function scheduledSalesCheck(services: PricingServices): Check {
  return {
    name: 'stored sales',
    async run() {
      const lacking: string[] = [];
      for (const schedule of await (await services.config.reader()).rows(pricingSchedules)) {
        if (isStale(await storedParts(services, schedule.businessUnit), services.clock.today()))
          lacking.push(schedule.businessUnit);
      }
      if (lacking.length === 0) return passed('Each business unit in pricing-schedules has recent sales.');
      return {
        status: 'warning',
        detail: `The sales of ${someOf(lacking)} are missing or stale. Store the latest with "qts pricing sales put".`,
      };
    },
  };
}
