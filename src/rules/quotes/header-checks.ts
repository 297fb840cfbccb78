import type { Catalogue } from './catalogue.ts';
import { consigneeIsInSap } from './consignee-checks.ts';
import type { Report } from './findings.ts';
import { paymentTermIsJustified } from './payment-term-checks.ts';
import type { Quote } from './quote.ts';

export function checkHeader(quote: Quote, catalogue: Catalogue, report: Report): void {
  const account = catalogue.account(quote.account);
  if (!account) {
    const message = `The account ${quote.account} is not in the accounts table. Choose another, or have it added.`;
    report('UNKNOWN_ACCOUNT', 'account', message);
  }
  if (quote.lines.length === 0) report('NO_LINES', 'lines', 'The quote has no lines. Add at least one product.');
  datesAreInOrder(quote, report);
  consigneeIsInSap(quote.finalConsignee, catalogue, report);
  paymentTermIsJustified(quote, account, report);
}

function datesAreInOrder(quote: Quote, report: Report): void {
  if (quote.validToExternal > quote.validToInternal) {
    const message = `The external end date ${quote.validToExternal} is later than the internal one, ${quote.validToInternal}. Move either, so that the internal date is not the earlier.`;
    report('EXTERNAL_DATE_AFTER_INTERNAL', 'validToExternal', message);
  }
  for (const field of ['validToInternal', 'validToExternal'] as const) {
    if (quote[field] >= quote.validFrom) continue;
    const message = `The quote ends on ${quote[field]}, before it starts on ${quote.validFrom}. Correct one of the dates.`;
    report('VALIDITY_REVERSED', field, message);
  }
}
