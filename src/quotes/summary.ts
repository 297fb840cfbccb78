import { OPEN } from '../messages/message.ts';
import { needsReassignment } from '../rules/index.ts';
import { type QuoteRecord, type QuoteSummary, quoteSummarySchema } from './records.ts';
import type { QuoteServices } from './services.ts';

export async function summaryOf(services: QuoteServices, record: QuoteRecord): Promise<QuoteSummary> {
  return quoteSummarySchema.parse({
    ...record,
    needsReassignment: needsReassignment(record),
    sap: await standingInSap(services, record),
  });
}

async function standingInSap({ ledger }: QuoteServices, { sap }: QuoteRecord): Promise<QuoteSummary['sap']> {
  if (!sap) return { status: 'not_sent', records: [], message: null, error: null };
  const message = sap.isSent ? undefined : await ledger.ifReadable(sap.message);
  const isSent = sap.isSent || message?.status === 'done';
  const status = isSent ? 'sent' : message && OPEN.includes(message.status) ? 'sending' : 'failed';
  return { status, records: sap.records, message: sap.message, error: message?.error ?? null };
}
