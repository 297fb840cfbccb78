import type { Answer, Body } from '../../../client/index.ts';
import { yearFrom } from '../../format.ts';
import { session } from '../../session.ts';
import { idIn, labelOf } from '../../ui/picker.tsx';

// A quote as it is being typed: all text, and perhaps not yet what the API would take.

type Stored = Answer<'GET /api/quotes/{id}'>;
export type QuoteBody = Body<'POST /api/quotes/validate'>;
export type Finding = Pick<Stored['evaluation']['findings'][number], 'field' | 'severity' | 'message'>;

export const PAYMENT_TERM = ['deviatedPaymentTerm', 'paymentTermRationale', 'paymentTermDescription'] as const;
const FIGURES = ['annualVolume', 'price', 'discount'] as const;
export const REASONS = ['discountRationale', 'discountDescription'] as const;
export const TERMS = ['pricingMarket', 'endUse', 'marketSegment', 'deviatedIncoterm', ...PAYMENT_TERM] as const;
const LINE_TEXTS = [...FIGURES, ...REASONS, ...TERMS] as const;
const HEADER_TEXTS = [
  'region',
  'currency',
  'validFrom',
  'validToInternal',
  'validToExternal',
  ...PAYMENT_TERM,
] as const;
const REQUIRED = ['account', 'region', 'currency', 'validFrom', 'validToInternal', 'validToExternal'] as const;

export type OrderVolume = Record<'from' | 'to' | 'price', string>;

export type Line = Record<(typeof LINE_TEXTS)[number] | 'key' | 'product' | 'finalConsignee', string> & {
  /** Null until it has been saved. */
  id: string | null;
  orderVolumes: OrderVolume[];
  pricePerReleaseOrder: boolean;
};

export type Draft = Record<(typeof HEADER_TEXTS)[number] | 'id' | 'account' | 'finalConsignee', string> & {
  /** Of the stored quote that it started from. Null for a new one. */
  revision: number | null;
  lines: Line[];
};

function textsOf<Name extends string>(
  names: readonly Name[],
  from?: Partial<Record<Name, string | null>>,
): Record<Name, string> {
  return Object.fromEntries(names.map((name) => [name, from?.[name] ?? ''])) as Record<Name, string>;
}

function givenOf<Name extends string>(
  names: readonly Name[],
  from: Record<Name, string>,
): Partial<Record<Name, string>> {
  return Object.fromEntries(
    names.filter((name) => from[name].trim()).map((name) => [name, from[name].trim()]),
  ) as Partial<Record<Name, string>>;
}

export function newLine(given?: Partial<Line>): Line {
  const blank = { product: '', finalConsignee: '', orderVolumes: [], pricePerReleaseOrder: false };
  return { ...textsOf(LINE_TEXTS), ...blank, id: null, key: crypto.randomUUID(), ...given };
}

function newQuoteId(): string {
  return `Q-${session.today.replaceAll('-', '')}-${crypto.randomUUID().slice(0, 4).toUpperCase()}`;
}

export function newDraft(): Draft {
  const [validFrom, end] = [session.today, yearFrom(session.today)];
  const texts = textsOf(HEADER_TEXTS, { currency: 'EUR', validFrom, validToInternal: end, validToExternal: end });
  return { ...texts, id: newQuoteId(), account: '', finalConsignee: '', revision: null, lines: [newLine()] };
}

export function draftOf(quote: Stored): Draft {
  const { id, revision, evaluation } = quote;
  const lines = quote.lines.map((line, at) =>
    newLine({
      ...textsOf(LINE_TEXTS, line),
      id: line.id,
      product: labelOf(line.product, evaluation.lines[at]?.productName),
      finalConsignee: line.finalConsignee ?? '',
      pricePerReleaseOrder: line.pricePerReleaseOrder,
      orderVolumes: line.orderVolumes.map((volume) => textsOf(['from', 'to', 'price'], volume)),
    }),
  );
  const account = labelOf(quote.account, evaluation.accountName);
  return { ...textsOf(HEADER_TEXTS, quote), id, revision, account, finalConsignee: quote.finalConsignee ?? '', lines };
}

export function isBlank(line: Line): boolean {
  return (
    !line.product.trim() &&
    !line.finalConsignee.trim() &&
    Object.keys(givenOf(LINE_TEXTS, line)).length === 0 &&
    line.orderVolumes.length === 0
  );
}

const fault = (field: string, message: string): Finding => ({ field, severity: 'error', message });
const isFigure = (text: string): boolean => /^\s*\d{1,18}(\.\d{1,20})?\s*$/.test(text);
const A_FIGURE = 'Write it as 12000.5, with a point and no thousands mark.';

/** What keeps a line from being sent at all. */
export function faultsOfLine(line: Line): Finding[] {
  if (isBlank(line)) return [];
  const isRange = ({ from, to, price }: OrderVolume): boolean =>
    isFigure(from) && isFigure(to || '0') && isFigure(price);
  return [
    ...(line.product.trim() ? [] : [fault('product', 'Choose a product.')]),
    ...(line.annualVolume.trim() ? [] : [fault('annualVolume', 'Give the volume of a year.')]),
    ...FIGURES.filter((name) => line[name].trim() && !isFigure(line[name])).map((name) => fault(name, A_FIGURE)),
    ...(line.orderVolumes.every(isRange)
      ? []
      : [fault('orderVolumes', `Each needs its lower end and its price. ${A_FIGURE}`)]),
  ];
}

export function missingInHeader(draft: Draft): string[] {
  return REQUIRED.filter((name) => !draft[name].trim());
}

/** The quote with those of its lines that can be sent, and their keys in the same order. */
export function bodyOf(draft: Draft): { body: QuoteBody; keys: string[] } {
  const sound = draft.lines.filter((line) => !isBlank(line) && faultsOfLine(line).length === 0);
  const lines = sound.map((line) => ({
    ...givenOf(LINE_TEXTS, line),
    id: line.id,
    product: idIn(line.product),
    annualVolume: line.annualVolume.trim(),
    // A new line with none takes the quote's.
    finalConsignee: idIn(line.finalConsignee) || (line.id ? null : undefined),
    pricePerReleaseOrder: line.pricePerReleaseOrder,
    orderVolumes: line.orderVolumes.map(({ from, to, price }) => ({ from, to: to.trim() || null, price })),
  }));
  const header = {
    ...textsOf(HEADER_TEXTS, draft),
    account: idIn(draft.account),
    finalConsignee: idIn(draft.finalConsignee),
  };
  return { body: { ...header, lines }, keys: sound.map(({ key }) => key) };
}
