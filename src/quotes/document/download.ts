import { accounts } from '../../master-data/tables.ts';
import { download, type Reply } from '../../platform/http/route.ts';
import { viewOf } from '../reading.ts';
import type { QuoteRecord } from '../records.ts';
import type { QuoteServices } from '../services.ts';
import { offerOf } from './offer.ts';
import { pdfOf } from './pdf.ts';

export const PDF: string = 'application/pdf';

export async function downloadDocument(services: QuoteServices, record: QuoteRecord): Promise<Reply<never>> {
  const [quote, config] = await Promise.all([viewOf(services, record), services.config.reader()]);
  const ids = new Set(quote.evaluation.lines.flatMap(({ finalConsignee }) => finalConsignee ?? []));
  const names = await Promise.all(
    [...ids].map(async (id) => [id, (await config.row(accounts, id))?.name ?? id] as const),
  );
  const offer = offerOf(quote, services.settings, services.clock.today(), new Map(names));
  return download(`quote-${record.id.replace(/[^\w.-]/g, '_')}.pdf`, PDF, await pdfOf(offer));
}
