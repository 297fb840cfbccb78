import type { Attempt, Outcome } from '../../messages/flow.ts';
import { inTurn, type Turn } from '../../messages/turns.ts';
import { PeerWrite } from '../../messages/unanswered.ts';
import { Failure, inWords } from '../../platform/peers/failure.ts';
import {
  linesNamedIn,
  type OrderChange,
  type Revision,
  revisionNumberOf,
  SALES_ORDER_SERVICE,
} from '../../rules/index.ts';
import { senderOf } from '../mapping.ts';
import type { OpenOrder } from '../open-order.ts';
import { type CheckedPrices, priceDiffers, volumesOfChange } from '../prices.ts';
import type { OrderServices } from '../services.ts';
import { type Comparison, compareWithSap, laterThan, notApplicable, type Revising } from './compare.ts';
import { type ChangesState, canOnlyChange, changesTo } from './target.ts';

export const REVIEW: string = 'CHANGE_NEEDS_REVIEW';

interface Changing extends Revising {
  services: OrderServices;
  attempt: Attempt;
  order: OpenOrder;
  prices: CheckedPrices;
}

/** Each attempt plans anew from what SAP holds, so one that follows a lost answer finds nothing left to do. */
export function changeOrder(changing: Changing): Promise<Outcome> {
  const { services, attempt, target } = changing;
  return inTurn(services, changesTo(target.salesOrder), attempt, (turn) => changeInTurn(changing, turn));
}

async function changeInTurn(changing: Changing, turn: Turn<ChangesState>): Promise<Outcome> {
  const { services, attempt, order, prices, document, wanted, target } = changing;
  const { salesOrder } = target;
  const later = await standing(changing, laterThan(changing, turn.state));
  const compare = (): Promise<Comparison> =>
    compareWithSap(services, changing, { ...turn.state, later }, () => turn.update());
  const isFirstOfItsNumber = await take(changing, turn);
  const plan = await compare();
  const wasSent = order.record.change?.isSent === true;
  const isEqual = plan.changes.length === 0 && plan.obstacles.length === 0;
  if (isEqual && wasSent) return finish(changing, turn);

  await order.change({
    change: { salesOrder, changes: plan.changes, isSent: false },
    warnings: [
      ...order.record.warnings,
      ...plan.warnings,
      ...plan.remarks.map((remark) => `${remark} That is not applied.`),
    ],
    volumes: [],
  });
  if (isEqual && later.length > 0) return superseded(changing, later);

  const isApproved = attempt.forced.includes(REVIEW);
  const isTrusted =
    isFirstOfItsNumber &&
    target.isCertain &&
    plan.remarks.length === 0 &&
    (await senderOf(services, document))?.applyChanges;
  const asksNothing = isEqual && plan.remarks.length === 0 && canOnlyChange(document);
  if (!isApproved && !isTrusted && !asksNothing) throw needsReview(changing, plan);
  if (plan.obstacles.length > 0) throw notApplicable(whatToDo(salesOrder, plan));
  if (prices.isHeld && !attempt.forced.includes('PRICE_DIFFERS')) throw priceDiffers(prices, 'change');
  if (isEqual) return finish(changing, turn);

  // An order from before prices were checked has taken nothing from a quote.
  const volumes = target.first.priceChecks.length > 0 ? await volumesOfChange(services, document, wanted, plan) : [];
  await order.change({ change: { salesOrder, changes: plan.changes, isSent: true }, volumes });
  await send(changing, turn, plan);
  const { changes: left } = await compare();
  if (left.length > 0)
    throw notApplicable(
      `SAP took the change, and yet the sales order ${salesOrder} differs from it. ${inWords(left.map(sentenceOf))} Correct that in SAP, then replay or discard this.`,
    );
  return finish(changing, turn);
}

/** An operator who has discarded a revision can replay an earlier one. */
async function standing({ services, attempt }: Changing, later: readonly Revision[]): Promise<Revision[]> {
  const kept: Revision[] = [];
  for (const revision of later) {
    const isDiscarded =
      attempt.isReplay && (await services.ledger.ifReadable(revision.orderId))?.status === 'discarded';
    if (!isDiscarded) kept.push(revision);
  }
  return kept;
}

/** Notes the revision. False if it has no number, or one that another document has had, so that nobody knows which is newer. */
async function take({ attempt, document, target }: Changing, turn: Turn<ChangesState>): Promise<boolean> {
  const [orderId, number] = [attempt.messageId, revisionNumberOf(document.header)];
  const { revisions } = turn.state;
  if (number === null) return false;
  const own = { orderId, number, lines: document.isChange ? linesNamedIn(document) : null };
  const isKnown = revisions.some((each) => each.orderId === orderId);
  await turn.update({
    revisions: isKnown ? revisions.map((each) => (each.orderId === orderId ? own : each)) : [...revisions, own],
  });
  return (
    number !== revisionNumberOf(target.first.header) &&
    turn.state.revisions.find((each) => each.number === number)?.orderId === orderId
  );
}

async function send(
  { services, attempt }: Changing,
  turn: Turn<ChangesState>,
  { writes, requests }: Comparison,
): Promise<void> {
  const added = writes.filter(({ method }) => method === 'POST').map(({ item, line }) => [item, line]);
  const linesByItem = { ...turn.state.linesByItem, ...Object.fromEntries(added) };
  const before = turn.state;
  try {
    await services.s4.changeTogether(SALES_ORDER_SERVICE.name, requests, () =>
      turn.update({
        linesByItem,
        unanswered: { messageId: attempt.messageId, until: new PeerWrite(services).landsBy },
      }),
    );
  } catch (error) {
    const isRefused = error instanceof Failure && error.particulars.wasTurnedAway && !error.isPeersFault;
    // After a 412 an earlier request of ours may be what has changed the order, and the items that it added must stay known.
    if (isRefused && !before.unanswered) await turn.update({ linesByItem: before.linesByItem, unanswered: null });
    throw error;
  }
}

async function finish(
  { services, order, target: { salesOrder } }: Changing,
  turn: Turn<ChangesState>,
): Promise<Outcome> {
  turn.holdOthersBack(undefined);
  await services.quotedPrices.noteOrdered(order.record.id, order.record.volumes);
  await order.change({ salesOrder });
  return order.outcome;
}

function superseded({ document }: Changing, later: readonly Revision[]): Outcome {
  const highest = Math.max(...later.map(({ number }) => number));
  const detail = `This is revision ${document.header.revisionNumber}, and revision ${highest} has been taken.`;
  return { status: 'skipped', reason: 'REVISION_SUPERSEDED', detail };
}

function sentenceOf({ line, field, before, after }: OrderChange): string {
  if (field !== 'line') return `Line ${line}: the ${field} goes from ${before ?? 'none'} to ${after}.`;
  return after ? `Line ${line} is added: ${after}.` : `Line ${line} is deleted.`;
}

function whatToDo(salesOrder: string, { obstacles }: Comparison): string {
  return `Nothing was changed in the sales order ${salesOrder}. ${inWords(obstacles)} Settle that in SAP (VA02) and apply the rest, or refuse the change with the buyer and discard this.`;
}

/** A revised OrderCreate keeps the code of a duplicate, and force still makes a second order of it. */
function needsReview({ document, target: { salesOrder } }: Changing, plan: Comparison): Failure {
  const asked = inWords([...plan.changes.map(sentenceOf), ...plan.remarks]) || 'It changes no quantity, date or line.';
  const isBlocked = plan.obstacles.length > 0;
  const words = `The buyer has revised the sales order ${salesOrder}. ${asked} ${isBlocked ? whatToDo(salesOrder, plan) : 'Apply it, or discard it.'}`;
  if (!canOnlyChange(document))
    return new Failure('DUPLICATE_PURCHASE_ORDER', `${words} A replay with force would create a second sales order.`);
  return isBlocked ? notApplicable(words) : new Failure(REVIEW, words);
}
