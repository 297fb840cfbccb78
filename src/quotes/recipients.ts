import { isMailAddress } from '../events/notice.ts';
import { awaitedApprovers, distinctNames, isAuthor } from '../rules/index.ts';
import { awaitedDeputies } from './mandates.ts';
import type { QuoteRecord, Revised } from './records.ts';
import type { QuoteServices } from './services.ts';

/** Those who can approve the quote today. */
export async function askedToApprove(services: QuoteServices, quote: QuoteRecord): Promise<string[]> {
  const approvers = awaitedApprovers(quote).filter((approver) => !isAuthor(approver, quote));
  return distinctNames([...approvers, ...(await awaitedDeputies(services, quote))]);
}

/** Notes in the newest history entry who should hear of it and cannot. */
export async function withMailWarnings(services: QuoteServices, { record, entries }: Revised): Promise<Revised> {
  const last = entries.at(-1);
  if (!services.settings.SMTP_URL || !last) return { record, entries };
  const isVerdict = last.action === 'reject' || (last.action === 'approve' && last.to === 'approved');
  const asked = last.action === 'submit' || last.action === 'reassign' ? await askedToApprove(services, record) : [];
  const warnings = [...asked, ...(isVerdict && record.owner ? [record.owner] : [])]
    .filter((name) => !isMailAddress(name))
    .map((name) => `${name} gets no mail, since that sign-in name is not an e-mail address.`);
  return { record, entries: entries.with(-1, { ...last, warnings }) };
}
