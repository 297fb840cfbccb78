import { type Account, documentNumber } from '../rules/index.ts';
import { remembering } from '../sheets/remembering.ts';
import type { Cpc } from './records.ts';

const CONFIDENTIAL = 'Confidential';

const PARTY = ['customer', 'customerName', 'customerGroup', 'shipTo', 'shipToName'] as const;
const OTHER_TEXTS = ['salesRep', 'region', 'segment', 'marketCluster'] as const;

/** Exports differ in case, spacing, punctuation and leading zeros, and none of that may unmask an account. */
function accountKey(text: string): string {
  return documentNumber(
    text
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]+/gu, '') || text,
  );
}

export interface Masking {
  isConfidential(cpc: Cpc): boolean;
  mask<Each extends Cpc>(cpc: Each): Each;
}

export function maskingOf(confidential: readonly Account[], cpcs: readonly Cpc[]): Masking {
  const keyOf = remembering(accountKey);
  const ids = new Set(confidential.flatMap(({ id, prsCode }) => [id, prsCode ?? id].map(accountKey)));
  const secrets = new Set([...ids, ...confidential.map(({ name }) => accountKey(name))]);
  const isSecret = (text: string): boolean => secrets.size > 0 && secrets.has(keyOf(text));
  // An export may put key and text in one cell.
  const isNamed = (text: string): boolean =>
    isSecret(text) || (text.includes(' ') && ids.has(keyOf(text.replace(/ .*/s, ''))));
  const isConfidential = ({ customer, customerName }: Cpc): boolean => isNamed(customer) || isSecret(customerName);
  // The history's own names for such an account give it away on other customers' rows too.
  const theirs = secrets.size > 0 ? cpcs.filter(isConfidential) : [];
  const namesIn = (field: (typeof PARTY)[number]): Set<string> => new Set(theirs.map((cpc) => accountKey(cpc[field])));
  const names = namesIn('customerName');
  // A group may be a mere category, so these are not looked for in other columns.
  const shared = (['customerGroup', 'shipToName'] as const).map((field) => ({ field, values: namesIn(field) }));

  function mask<Each extends Cpc>(cpc: Each): Each {
    if (secrets.size === 0) return cpc;
    const isShipToSecret = isNamed(cpc.shipTo) || isSecret(cpc.shipToName);
    const hidden: readonly (typeof PARTY)[number][] = isConfidential(cpc)
      ? PARTY
      : isShipToSecret
        ? ['shipTo', 'shipToName']
        : [];
    // A lever can be any column, and so can repeat one that is hidden.
    const shown = (text: string): string =>
      text && (isSecret(text) || names.has(keyOf(text)) || hidden.some((field) => cpc[field] === text))
        ? CONFIDENTIAL
        : text;
    const masked = { ...cpc, levers: cpc.levers.map(shown) };
    for (const field of [...PARTY, ...OTHER_TEXTS]) masked[field] = shown(cpc[field]);
    for (const { field, values } of shared)
      if (cpc[field] && values.has(keyOf(cpc[field]))) masked[field] = CONFIDENTIAL;
    for (const field of hidden) masked[field] = CONFIDENTIAL;
    return masked;
  }
  return { isConfidential, mask };
}
