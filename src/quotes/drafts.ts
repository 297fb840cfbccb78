import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { Caller } from '../platform/http/auth.ts';
import { Problem } from '../platform/http/problem.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import type { Read } from '../platform/storage/formats.ts';
import { changesBetween, finalConsigneeOf, type Quote, statusAfter, storedTwinsOf } from '../rules/index.ts';
import { changeQuote } from './change-quote.ts';
import { type Description, descriptionOf } from './description.ts';
import { evaluateAtTodaysPrices } from './evaluating.ts';
import { assertAllowed } from './guards.ts';
import { assertMayChange, withAuthor } from './ownership.ts';
import { type QuoteContent, type QuoteRecord, revise } from './records.ts';
import type { QuoteRequest, QuoteServices } from './services.ts';

/** Keeps a history entry well within one row. */
const MOST_EDITS_LISTED = 500;

export const UNTOUCHED = {
  status: 'draft',
  revision: 0,
  lastAction: 'create',
  activationAttempt: null,
  bookedThrough: 0,
  closedReason: null,
  closedAt: null,
  sap: null,
  announcedEnds: [] as number[],
  isIncomplete: false,
} as const;

export interface Saved {
  record: QuoteRecord;
  isNew: boolean;
}

/** Saves the quote as a draft, errors and all. Sending what is stored already changes nothing. */
export function saveDraft(services: QuoteServices, request: QuoteRequest, given: Quote): Promise<Saved> {
  assertDistinctLineIds(given);
  const { quotes, clock } = services;
  const { id, caller, ifMatch } = request;
  return retryOnConflict(async () => {
    const held = await quotes.records.get(id);
    if (!held) {
      if (ifMatch !== null)
        throw new Problem(412, 'QUOTE_NOT_FOUND', `There is no quote ${id}. To create it, drop If-Match.`);
      return { record: await createDraft(services, id, caller, withSettledLines(given)), isNew: true };
    }
    assertMayChange(caller, held.value);
    const record = await changeQuote(services, held, async (current) => {
      const content = await quotes.readContent(current);
      const stored = content.value.quote;
      const quote = withSettledLines(given, stored);
      const isClosed = current.status.startsWith('closed');
      if (!isClosed && isDeepStrictEqual(quote, stored)) return undefined;
      assertAllowed('edit', current, request, clock.today());
      const edits = changesBetween(stored, quote);
      const remarks = [
        current.submission && 'The submission and its approvals lapse.',
        edits.length > MOST_EDITS_LISTED && `The first ${MOST_EDITS_LISTED} of ${edits.length} changes are listed.`,
      ];
      return {
        action: 'edit',
        deed: { ...caller.actor, at: clock.now().toISOString() },
        changes: {
          ...(await store(services, id, quote, content)),
          ...withAuthor(current, caller),
          status: statusAfter('edit', current),
        },
        reason: remarks.filter(Boolean).join(' ') || null,
        edits: edits.slice(0, MOST_EDITS_LISTED),
      };
    });
    return { record, isNew: false };
  });
}

/** A Conflict if the id is taken. Whoever wrote the original of a copy has written the copy too. */
export async function createDraft(
  services: QuoteServices,
  id: string,
  caller: Caller,
  quote: Quote,
  original?: QuoteRecord,
): Promise<QuoteRecord> {
  const record: QuoteRecord = {
    id,
    ...UNTOUCHED,
    owner: caller.actor.by,
    ownerId: caller.actor.byId ?? null,
    copiedFrom: original?.id ?? null,
    ...withAuthor(original ?? { authors: [], intermediaries: [], authorIds: [] }, caller),
    ...(await store(services, id, quote)),
  };
  const deed = { ...caller.actor, at: services.clock.now().toISOString() };
  const reason = original && `Copied from ${original.id}.`;
  return (await services.quotes.save(undefined, revise({ record, entries: [] }, { action: 'create', deed, reason })))
    .value;
}

async function store(
  { quotes, config }: QuoteServices,
  id: string,
  quote: Quote,
  from?: Read<QuoteContent>,
): Promise<Description & Pick<QuoteRecord, 'region' | 'content' | 'submission'>> {
  const { evaluation, region } = await evaluateAtTodaysPrices(config, quote);
  const content = await quotes.putContent(id, { quote, evaluation: null }, from);
  return { ...descriptionOf(quote, evaluation), region, content, submission: null };
}

/** Gives each line an id and a final consignee. A line that is known keeps the consignee that it has. */
export function withSettledLines(given: Quote, stored?: Quote): Quote {
  const twins = storedTwinsOf(given.lines, stored?.lines ?? []);
  const lines = given.lines.map((line, index) => {
    const twin = twins[index];
    const known = line.finalConsignee === undefined ? twin : undefined;
    return { ...line, id: line.id ?? twin?.id ?? randomUUID(), finalConsignee: finalConsigneeOf(known ?? line, given) };
  });
  return { ...given, lines };
}

function assertDistinctLineIds({ lines }: Quote): void {
  const ids = lines.map(({ id }) => id);
  const errors = ids.flatMap((id, index) =>
    id !== null && ids.indexOf(id) < index
      ? [{ path: `lines[${index}].id`, message: `Line ${ids.indexOf(id)} has this id too` }]
      : [],
  );
  if (errors.length === 0) return;
  throw new Problem(400, 'INVALID_REQUEST', 'Give each line an id of its own, or none.', { errors });
}
