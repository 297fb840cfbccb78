import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { Problem } from '../platform/http/problem.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import type { Read } from '../platform/storage/formats.ts';
import { finalConsigneeOf, type Quote, statusAfter } from '../rules/index.ts';
import { changeQuote } from './change-quote.ts';
import { assertAllowed } from './guards.ts';
import { type QuoteContent, type QuoteRecord, revise } from './records.ts';
import type { QuoteRequest, QuoteServices } from './services.ts';

/** Saves the quote as a draft, errors and all. Sending what is stored already changes nothing. */
export function saveDraft(
  services: QuoteServices,
  request: QuoteRequest,
  given: Quote,
): Promise<{ record: QuoteRecord; isNew: boolean }> {
  assertDistinctLineIds(given);
  const { quotes, clock } = services;
  const { id, actor, ifMatch } = request;
  const deed = { ...actor, at: clock.now().toISOString() };
  const store = async (quote: Quote, from?: Read<QuoteContent>): Promise<Pick<QuoteRecord, Described>> => {
    const { account, region, currency, validToInternal } = quote;
    const content = await quotes.putContent(id, { quote, evaluation: null }, from);
    return { account, region, currency, validToInternal, content, submission: null };
  };

  return retryOnConflict(async () => {
    const held = await quotes.records.get(id);
    if (!held) {
      if (ifMatch !== null)
        throw new Problem(412, 'QUOTE_NOT_FOUND', `There is no quote ${id}. To create it, drop If-Match.`);
      const record = { id, ...UNBORN, ...(await store(withSettledLines(given))) };
      const created = await quotes.save(undefined, revise({ record, entries: [] }, { action: 'create', deed }));
      return { record: created.value, isNew: true };
    }
    const record = await changeQuote(services, held, async (current) => {
      const content = await quotes.readContent(current);
      const stored = content.value.quote;
      const quote = withSettledLines(given, stored);
      const isClosed = current.status.startsWith('closed');
      if (!isClosed && isDeepStrictEqual(quote, stored)) return undefined;
      assertAllowed('edit', current, request, clock.today());
      const changes = { ...(await store(quote, content)), status: statusAfter('edit', current) };
      return { action: 'edit', deed, changes, reason: current.submission && 'The submission and its approvals lapse.' };
    });
    return { record, isNew: false };
  });
}

type Described = 'account' | 'region' | 'currency' | 'validToInternal' | 'content' | 'submission';

const UNBORN: Omit<QuoteRecord, Described | 'id'> = {
  status: 'draft',
  revision: 0,
  lastAction: 'create',
  activationAttempt: null,
  bookedThrough: 0,
};

/**
 * Gives each line an id and a final consignee. A line that is known keeps the consignee that it has. It is known by its
 * id or, from a caller that sends none, as the same product in the same place.
 */
function withSettledLines(given: Quote, stored?: Quote): Quote {
  const storedLines = new Map(stored?.lines.map((line) => [line.id, line]));
  const namedIds = new Set(given.lines.map(({ id }) => id));
  const lines = given.lines.map((line, index) => {
    const inPlace = stored?.lines[index];
    const isInPlace = inPlace?.product === line.product && !namedIds.has(inPlace.id);
    const id = line.id ?? (isInPlace ? inPlace.id : randomUUID());
    const known = line.finalConsignee === undefined ? storedLines.get(id) : undefined;
    return { ...line, id, finalConsignee: finalConsigneeOf(known ?? line, given) };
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
