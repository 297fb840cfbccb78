import { compareText, documentNumber } from '../rules/index.ts';
import type { Sale } from './history.ts';

type Speller = (text: string) => string;

export interface Spellings {
  customer: Speller;
  product: Speller;
  traits: Speller[];
}

/** An id is the same with or without leading zeros, and a family or a lever's value in any case. */
export function spellingsIn(sales: readonly Sale[]): Spellings {
  const lists = [...new Set(sales.map(({ traits }) => traits))];
  const ofId = (field: 'customer' | 'product'): Speller =>
    spellingOf(
      sales.map((sale) => sale[field]),
      documentNumber,
    );
  const caseless = (text: string): string => text.normalize('NFKC').toLowerCase();
  const ofTrait = (at: number): Speller =>
    spellingOf(
      lists.map((traits) => traits[at] ?? ''),
      caseless,
    );
  return { customer: ofId('customer'), product: ofId('product'), traits: (lists[0] ?? []).map((_, at) => ofTrait(at)) };
}

/** Gives texts with the same key one spelling: the longest, and of those the first in code order. */
function spellingOf(texts: readonly string[], keyOf: (text: string) => string): Speller {
  const given = [...new Set(texts)].sort((one, other) => one.length - other.length || compareText(other, one));
  const chosen = new Map(given.map((text) => [keyOf(text), text]));
  const spellings = new Map(given.map((text) => [text, chosen.get(keyOf(text))]));
  return (text) => spellings.get(text) ?? text;
}
