import type { Actor, Caller, Role } from '../platform/http/auth.ts';
import { Problem } from '../platform/http/problem.ts';
import type { Held } from '../platform/storage/indexed-records.ts';
import { distinctNames, sameText } from '../rules/index.ts';
import type { QuoteRecord } from './records.ts';
import type { QuoteRequest, QuoteServices } from './services.ts';

const READERS_OF_ALL = ['quotes.write', 'quotes.approve', 'quotes.admin', 'prices.send', 'ops', 'ops.read'] as const;
export const QUOTE_READERS: readonly [Role, ...Role[]] = [...READERS_OF_ALL, 'quotes.sell'];
export const ACCOUNT_READERS: readonly [Role, ...Role[]] = [
  'quotes.write',
  'quotes.sell',
  'quotes.approve',
  'quotes.admin',
  'prices.send',
];
export const QUOTE_WRITERS: readonly [Role, ...Role[]] = ['quotes.write', 'quotes.sell'];

/** The owner whose quotes the caller may read. Undefined if they may read all. */
export function confinedTo(caller: Caller): Person | undefined {
  return caller.hasRole(...READERS_OF_ALL) ? undefined : caller.actor;
}

export type Person = Pick<Actor, 'by' | 'byId'>;

/** By the stable id where both have one. A person who is renamed then keeps their quotes, and whoever gets their old name does not. */
export function owns({ by, byId }: Person, { owner, ownerId }: QuoteRecord): boolean {
  return byId && ownerId ? byId === ownerId : sameText(owner, by);
}

export async function quoteToRead({ quotes }: QuoteServices, id: string, caller: Caller): Promise<QuoteRecord> {
  const { value } = await quotes.existing(id);
  if (confinedTo(caller) !== undefined) assertOwns(caller, value);
  return value;
}

export async function quoteToChange(
  { quotes }: QuoteServices,
  { id, caller }: Pick<QuoteRequest, 'id' | 'caller'>,
): Promise<Held<QuoteRecord>> {
  const held = await quotes.existing(id);
  assertMayChange(caller, held.value);
  return held;
}

export function assertMayChange(caller: Caller, quote: QuoteRecord): void {
  if (!caller.hasRole('quotes.write')) assertOwns(caller, quote);
}

function assertOwns({ actor }: Caller, quote: QuoteRecord): void {
  if (owns(actor, quote)) return;
  const detail = `The quote ${quote.id} is someone else's, and the role quotes.sell reaches only your own. Have it reassigned, or use another id.`;
  throw new Problem(403, 'NOT_THE_OWNER', detail);
}

export type Authorship = Pick<QuoteRecord, 'authors' | 'intermediaries' | 'authorIds'>;

/** A person who writes in another's name is an author too. A system that does so is not, since it acts for everyone. */
export function withAuthor(
  { authors, intermediaries, authorIds }: Authorship,
  { actor: { by, via, byId, viaId }, holder }: Caller,
): Authorship {
  const vias = via === null ? [] : [via];
  return {
    authors: distinctNames([...authors, by, ...(holder === 'person' ? vias : [])]),
    intermediaries: distinctNames([...intermediaries, ...vias]),
    authorIds: [...new Set([...authorIds, byId ?? (holder === 'person' ? viaId : undefined) ?? []].flat())],
  };
}
