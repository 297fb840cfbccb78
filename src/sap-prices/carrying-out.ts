import pMap from 'p-map';
import type { Attempt } from '../messages/flow.ts';
import { isStillAwaited, PeerWrite } from '../messages/unanswered.ts';
import { Failure } from '../platform/peers/failure.ts';
import type { Write } from '../platform/storage/table.ts';
import { after } from '../platform/time/instants.ts';
import { type ConditionKey, type PriceChange, rateInWords, type WantedPrices } from '../rules/index.ts';
import { createPrice, removePrice, restorePrice, type SapPrice } from './condition-records.ts';
import { AT_ONCE, type Planned, planCombination } from './planning.ts';
import { type SentCombination, saving } from './sent-prices.ts';
import type { SapPriceServices } from './services.ts';

export interface Round {
  services: SapPriceServices;
  attempt: Attempt;
  mayTakeOver(other: SapPrice): boolean;
  /** Writes in the account's turn, and throws if that is lost. */
  store(writes: readonly Write[]): Promise<void>;
}

export interface Task {
  wanted: WantedPrices;
  sent: SentCombination;
}

export interface Result {
  changes: number;
  /** Each in words. Such a combination is left as it is. */
  conflicts: string[];
  /** A post that timed out may still land, so nothing was changed. */
  mustWait: boolean;
}

/** How long after its post a record is still known as ours, should it appear. */
const POSTS_KEPT_SECONDS = 30 * 86_400;

/** Makes SAP equal what is wanted for a few combinations: plan, note the posts, make them, and read back. */
export async function bringUpToDate(round: Round, tasks: readonly Task[]): Promise<Result> {
  const { services, mayTakeOver } = round;
  const { clock } = services;
  const plan = ({ wanted, sent }: Task): Promise<Planned[]> => planCombination(services, wanted, sent, mayTakeOver);
  const store = (): Promise<void> => round.store(tasks.map(({ sent }) => saving(sent)));
  const planned = await pMap(tasks, async (task) => ({ ...task, plans: await plan(task) }), { concurrency: AT_ONCE });
  const now = clock.now();
  const mustWait = tasks.some(({ sent }) => sent.posted.some(({ landsBy }) => isStillAwaited(landsBy, now)));
  const conflicts = planned.flatMap(({ wanted, plans }) =>
    plans.flatMap((each) => each.conflicts.map((conflict) => conflictInWords(wanted, conflict))),
  );
  const due = mustWait
    ? []
    : planned.filter(({ plans }) => plans.every((each) => each.conflicts.length === 0) && changesIn(plans) > 0);

  const { landsBy } = new PeerWrite(services);
  for (const { sent, plans } of due) {
    const posts = plans.flatMap(({ key, inSap, changes }) =>
      changes.flatMap(({ create }) =>
        create ? { key, ...create, beside: inSap.map(({ record }) => record), landsBy } : [],
      ),
    );
    sent.posted = [...sent.posted.filter((post) => post.landsBy > after(now, -POSTS_KEPT_SECONDS)), ...posts];
  }
  await store();
  if (due.length === 0) return { changes: 0, conflicts, mustWait };

  // After a failure no further combination is begun, and those under way are finished.
  const failures: unknown[] = [];
  await pMap(
    due,
    async (task) => {
      const untried = new Set(task.sent.posted.filter((post) => post.landsBy === landsBy));
      try {
        if (failures.length > 0) return;
        for (const { key, changes } of task.plans)
          for (const change of changes) await makeChange(round, task.sent, key, change, untried);
        if (changesIn(await plan(task)) > 0) throw notReadBack(task.wanted);
      } catch (error) {
        failures.push(error);
      } finally {
        task.sent.posted = task.sent.posted.filter((post) => !untried.has(post));
      }
    },
    { concurrency: AT_ONCE },
  );
  await store();
  if (failures.length > 0) throw failures[0];
  return { changes: due.reduce((sum, { plans }) => sum + changesIn(plans), 0), conflicts, mustWait };
}

function changesIn(plans: readonly Planned[]): number {
  return plans
    .flatMap(({ changes }) => changes)
    .reduce((sum, { first, create }) => sum + first.length + Number(Boolean(create)), 0);
}

async function makeChange(
  { services, attempt: { log } }: Round,
  sent: SentCombination,
  key: ConditionKey,
  { first, create }: PriceChange<SapPrice>,
  untried: Set<SentCombination['posted'][number]>,
): Promise<void> {
  const { s4, clock } = services;
  // The flag is the record's, which may have several periods.
  const flagged = new Set<string>();
  for (const removal of first) {
    if (flagged.has(removal.held.record)) continue;
    await removePrice(s4, removal);
    if (removal.action === 'withdraw') flagged.add(removal.held.record);
  }
  const post = [...untried].find(({ from }) => from === create?.from);
  if (!create || !post) return;
  const write = new PeerWrite(services);
  try {
    sent.ours.push({ ...create, key, record: await createPrice(s4, key, create), quotes: [create.quote] });
  } catch (error) {
    if (error instanceof Failure && error.particulars.wasTurnedAway) {
      // The old price is better than none while an operator looks into it.
      for (const removal of first)
        await restorePrice(s4, key, removal).catch((fault: unknown) => log.warn('price not restored', { fault }));
    } else {
      untried.delete(post);
      post.landsBy = write.landsByAfter(error) ?? clock.now().toISOString();
    }
    throw error;
  }
}

function conflictInWords({ product, key }: WantedPrices, { held, wanted }: Planned['conflicts'][number]): string {
  return `For ${product} and the customer ${key.customer}, SAP's record ${held.record} has ${rateInWords(held.rate)} from ${held.from} to ${held.until}. The quote ${wanted.quote} has ${rateInWords(wanted.rate)} from ${wanted.from} to ${wanted.until}.`;
}

function notReadBack({ product, key }: WantedPrices): Failure {
  const message = `SAP accepted the price of ${product} for the customer ${key.customer}, but does not hold what was sent. Look at its records in VK13, then replay.`;
  return new Failure('PRICE_NOT_READ_BACK', message);
}
