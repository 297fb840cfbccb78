import { sameText } from '../values.ts';
import type { Report } from './findings.ts';
import type { Account } from './master-data.ts';
import type { Quote } from './quote.ts';

const OTHER_PAYMENT_TERM = 'Other (Please Describe)';

/** Of a quote, or of one of its lines. */
type PaymentTerm = Pick<Quote, 'deviatedPaymentTerm' | 'paymentTermRationale' | 'paymentTermDescription'>;

export function paymentTermIsJustified(
  given: Partial<PaymentTerm>,
  account: Account | undefined,
  report: Report,
): void {
  const term = given.deviatedPaymentTerm;
  if (!term) return;
  if (sameText(term, account?.paymentTerm ?? null)) {
    const message = `The payment term ${term} is the account's standard one. Clear it, or choose another.`;
    report('PAYMENT_TERM_NOT_DEVIATED', 'deviatedPaymentTerm', message);
  }
  if (!given.paymentTermRationale) {
    const message = `Give a rationale for the deviated payment term ${term}.`;
    report('PAYMENT_TERM_RATIONALE_REQUIRED', 'paymentTermRationale', message);
  }
  // Whether it stands as the term or as its rationale, only the description says what was agreed.
  const isOther = [term, given.paymentTermRationale].some((choice) => sameText(choice ?? null, OTHER_PAYMENT_TERM));
  if (isOther && !given.paymentTermDescription) {
    const message = `"${OTHER_PAYMENT_TERM}" is chosen for the payment term. Add the description.`;
    report('PAYMENT_TERM_DESCRIPTION_REQUIRED', 'paymentTermDescription', message);
  }
}
