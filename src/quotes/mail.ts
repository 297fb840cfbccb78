import { dataOf, type Listener } from '../events/definition.ts';
import { amountOf, factsOf, isMailAddress, type Notice, viewOf } from '../events/notice.ts';
import type { Log } from '../platform/telemetry/log.ts';
import {
  compositeKey,
  daysFromTo,
  isOverdue,
  type LineEvaluation,
  type QuoteLine,
  withLastQuotedPrices,
} from '../rules/index.ts';
import { presentEvaluation } from './evaluating.ts';
import { QUOTE_EVENTS, quoteExpiring } from './events.ts';
import { askedToApprove } from './recipients.ts';
import type { QuoteRecord } from './records.ts';
import type { QuoteServices } from './services.ts';

const MOST_LINES_SHOWN = 100;
const LONGEST_DESCRIPTION = 1000;

/** Personal mail, which needs no subscription. */
export const mailThoseConcerned: Listener<QuoteServices> = async (event, services, log) => {
  if (!services.settings.SMTP_URL) return;
  const { submitted, reassigned, approved, rejected } = QUOTE_EVENTS;
  if ((dataOf(submitted, event) ?? dataOf(reassigned, event))?.status === 'pending_approval') {
    return askForApproval(services, (await services.quotes.existing(event.subject)).value, log);
  }
  const tellOwner = async (owner: string | null, notice: Notice): Promise<void> => {
    if (owner && isMailAddress(owner))
      await services.sendMail({ identity: event.id, to: owner, key: event.subject, notice }, log);
  };
  const [approval, rejection, ending] = [
    dataOf(approved, event),
    dataOf(rejected, event),
    dataOf(quoteExpiring, event),
  ];
  if (rejection) await tellOwner(rejection.owner, rejected.noticeOf(rejection));
  if (ending) await tellOwner(ending.owner, quoteExpiring.noticeOf(ending));
  // Whoever submits a quote that needs no approval has the answer already.
  if (approval && approval.approvedBy.length > 0)
    await tellOwner(approval.owner, { ...approved.noticeOf(approval), text: 'You can now activate it.' });
};

/** Each person gets one mail for a submission, and one more every REMINDER_DAYS. Asking again in between sends nothing. */
export async function askForApproval(services: QuoteServices, quote: QuoteRecord, log: Log): Promise<void> {
  const { clock, settings, sendMail } = services;
  const { id, submission } = quote;
  const recipients = (await askedToApprove(services, quote)).filter(isMailAddress);
  if (!submission || recipients.length === 0 || isOverdue(quote, clock.today())) return;
  const daysWaiting = Math.max(daysFromTo(clock.wallTime(new Date(submission.at)).date, clock.today()) - 1, 0);
  const round = Math.floor(daysWaiting / settings.REMINDER_DAYS);
  const request = await requestFor(services, quote);
  const notice =
    round === 0
      ? request
      : { ...request, title: `Reminder: ${request.title}`, text: `It has waited for ${daysWaiting} days.` };
  for (const to of recipients) {
    await sendMail(
      { identity: compositeKey(id, submission.at, String(round), to.toLowerCase()), to, key: id, notice },
      log,
    );
  }
}

async function requestFor({ quotes, priceBooks, config, clock }: QuoteServices, record: QuoteRecord): Promise<Notice> {
  const { id, account, accountName, currency, submission } = record;
  const [content, book] = await Promise.all([quotes.contentOf(record), priceBooks.read(record)]);
  const { quote } = content;
  const evaluation = withLastQuotedPrices(await presentEvaluation(config, content), quote, book, {
    businessDate: clock.today(),
    quote: id,
  });
  // The lines that need approval first, in case not all are shown.
  const lines = quote.lines
    .flatMap((line, at) => (evaluation.lines[at] ? { line, evaluated: evaluation.lines[at] } : []))
    .sort(
      (one, other) =>
        Number(one.evaluated.approval.level === 'none') - Number(other.evaluated.approval.level === 'none'),
    );
  return {
    title: `The quote ${id} for ${accountName ?? account} waits for your approval`,
    facts: factsOf({
      Customer: accountName ? `${accountName} (${account})` : account,
      Valid: `${quote.validFrom} to ${quote.validToInternal}`,
      'Annual value': amountOf(evaluation.annualValue, currency),
      'Payment term': quote.deviatedPaymentTerm && `${quote.deviatedPaymentTerm}: ${quote.paymentTermRationale}`,
      'Submitted by': submission?.by,
      Approvers: submission?.approvers.join(', '),
      Lines: lines.length > MOST_LINES_SHOWN ? `${lines.length}, of which ${MOST_LINES_SHOWN} are shown here` : null,
    }),
    sections: lines.slice(0, MOST_LINES_SHOWN).map(({ line, evaluated }) => sectionOf(line, evaluated, currency)),
    view: viewOf('quote', id),
  };
}

function sectionOf(
  line: QuoteLine,
  evaluated: LineEvaluation,
  currency: string,
): NonNullable<Notice['sections']>[number] {
  const { productName, unit, quotePrice, referencePrice, lastQuotedPrice, approval } = evaluated;
  const priceOf = (price: string | null): string | undefined =>
    amountOf(price, unit ? `${currency}/${unit}` : currency);
  const description = line.discountDescription ?? '';
  return {
    title: productName ? `${productName} (${line.product})` : line.product,
    facts: factsOf({
      Price: priceOf(quotePrice),
      'Reference price': priceOf(referencePrice),
      'Last quoted': priceOf(lastQuotedPrice) ?? 'Never',
      'Order volumes': line.orderVolumes
        .map(({ from, to, price }) => `${to ? `${from} to ${to}` : `from ${from}`}: ${priceOf(price)}`)
        .join('\n'),
      'Annual volume': amountOf(line.annualVolume, unit),
      'Final consignee': line.finalConsignee,
      'Payment term': line.deviatedPaymentTerm && `${line.deviatedPaymentTerm}: ${line.paymentTermRationale}`,
      Rationale: [
        line.discountRationale,
        description.length > LONGEST_DESCRIPTION ? `${description.slice(0, LONGEST_DESCRIPTION)}…` : description,
      ]
        .filter(Boolean)
        .join(': '),
      'Why approval': approval.reasons.map(({ message }) => message).join(' '),
    }),
  };
}
