import type { Settings } from '../../platform/settings/settings.ts';
import type { QuoteView } from '../reading.ts';

/** All that a customer may see of a quote. The PDF is made from this alone, so nothing internal can reach it. */
export interface Offer {
  id: string;
  /** Why it does not bind us, if it does not. */
  mark: string | null;
  sender: string[];
  customer: string;
  currency: string;
  terms: [name: string, value: string][];
  lines: { product: string; notes: string[]; volume: string; price: string }[];
}

const grouped = (figure: string): string => figure.replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
const withCents = (price: string): string =>
  grouped(price.includes('.') ? price.replace(/\.\d$/, '$&0') : `${price}.00`);

function markOf({ status, closedReason, overdue }: QuoteView): string | null {
  if (!['approved', 'closed_sales_started', 'closed_expired'].includes(status)) return 'DRAFT';
  if (closedReason === 'superseded') return 'REPLACED';
  return status === 'closed_expired' || overdue ? 'NO LONGER VALID' : null;
}

export function offerOf(
  quote: QuoteView,
  { COMPANY_NAME, COMPANY_ADDRESS }: Pick<Settings, 'COMPANY_NAME' | 'COMPANY_ADDRESS'>,
  today: string,
  consignees: ReadonlyMap<string, string>,
): Offer {
  const { currency, evaluation } = quote;
  const lines = quote.lines.map((line, at) => {
    const { productName, quotePrice, standardIncoterm, finalConsignee, unit = null } = evaluation.lines[at] ?? {};
    const inUnit = (volume: string): string => [grouped(volume), unit].join(' ').trim();
    const priced = (price: string): string => `${withCents(price)} ${currency}${unit ? `/${unit}` : ''}`;
    const incoterm = line.deviatedIncoterm ?? standardIncoterm;
    const notes = [
      productName && `Product ${line.product}`,
      incoterm && `Incoterm ${incoterm}`,
      line.deviatedPaymentTerm && `Payment ${line.deviatedPaymentTerm}`,
      finalConsignee && `For delivery to ${consignees.get(finalConsignee) ?? finalConsignee}`,
      ...line.orderVolumes.map(
        ({ from, to, price }) =>
          `Orders of ${to ? `${grouped(from)} to ${inUnit(to)}` : `${inUnit(from)} or more`}: ${priced(price)}`,
      ),
    ];
    return {
      product: productName ?? line.product,
      notes: notes.filter((note): note is string => Boolean(note)),
      volume: inUnit(line.annualVolume),
      price: quotePrice ? priced(quotePrice) : 'On request',
    };
  });
  return {
    id: quote.id,
    mark: markOf(quote),
    sender: [COMPANY_NAME, ...(COMPANY_ADDRESS?.split(/[;\n]/) ?? [])].flatMap((line) => line?.trim() || []),
    customer: evaluation.accountName ?? quote.account,
    currency,
    terms: [
      ['Printed on', today],
      ['Valid', `${quote.validFrom} to ${quote.validToExternal}`],
      ...(quote.deviatedPaymentTerm ? [['Payment', quote.deviatedPaymentTerm] as [string, string]] : []),
    ],
    lines,
  };
}
