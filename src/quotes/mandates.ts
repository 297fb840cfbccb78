import type { Caller } from '../platform/http/auth.ts';
import { approversCoveredBy, awaitedApprovers, deputiesOf, isAuthor, type Mandate } from '../rules/index.ts';
import type { QuoteRecord } from './records.ts';
import type { QuoteServices } from './services.ts';
import { deputies } from './tables.ts';

export async function mandateOf(
  { config, clock }: QuoteServices,
  { actor, holder }: Caller,
): Promise<Required<Mandate>> {
  const rows = await (await config.reader()).rows(deputies);
  const ids = [actor.byId ?? (holder === 'system' ? undefined : actor.viaId) ?? []].flat();
  return {
    ids,
    through: holder === 'system' ? null : actor.via,
    covers: approversCoveredBy(actor.by, rows, clock.today()),
  };
}

export async function awaitedDeputies({ config, clock }: QuoteServices, quote: QuoteRecord): Promise<string[]> {
  const approvers = awaitedApprovers(quote).filter((approver) => !isAuthor(approver, quote));
  if (approvers.length === 0) return [];
  const rows = await (await config.reader()).rows(deputies);
  return deputiesOf(approvers, rows, clock.today()).filter((deputy) => !isAuthor(deputy, quote));
}
