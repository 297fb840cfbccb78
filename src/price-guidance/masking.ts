import type { Config } from '../config/config.ts';
import { accounts, CONFIDENTIAL_TERM } from '../master-data/tables.ts';
import { Columns, type Texts } from '../platform/storage/columns.ts';
import { type Account, documentNumber, lazyByName } from '../rules/index.ts';
import { rowsOf } from './cpc-table.ts';
import { CONFIDENTIAL, maskerOf, wordsIn } from './names-in-text.ts';

const PARTY = ['customer', 'customerName', 'customerGroup', 'shipTo', 'shipToName'];
const SHIP_TO = ['shipTo', 'shipToName'];
/** Ours, and not the history's. */
const VERDICTS = ['reason', 'basis', 'confidence'];
/** A shorter id, or first word of a name, stands in too many texts by chance. */
const SHORTEST_PART = 6;

/** Exports differ in case, spacing, punctuation and leading zeros, and none of that may unmask an account. */
function accountKey(text: string): string {
  return documentNumber(wordsIn(text).join('') || text);
}

export interface Masked {
  /** As every reader sees them. */
  cpcs: Columns;
  isConfidential(row: number): boolean;
  maskText(text: string): string;
}

/** As they are now, so that flagging one also hides it in earlier runs. */
export async function confidentialAccounts(config: Config): Promise<readonly Account[]> {
  return (await config.reader()).rowsWithTerm(accounts, CONFIDENTIAL_TERM);
}

const lastMasked = new WeakMap<Columns, { by: string; masked: Masked }>();

export function masked(confidential: readonly Account[], cpcs: Columns): Masked {
  if (confidential.length === 0) return { cpcs, isConfidential: () => false, maskText: (text) => text };
  const by = JSON.stringify(confidential.map(({ id, prsCode, name }) => [id, prsCode, name]));
  const known = lastMasked.get(cpcs);
  const current = known?.by === by ? known : { by, masked: mask(confidential, cpcs) };
  lastMasked.set(cpcs, current);
  return current.masked;
}

function mask(confidential: readonly Account[], cpcs: Columns): Masked {
  const keyOf = lazyByName(accountKey);
  const ids = new Set(confidential.flatMap(({ id, prsCode }) => [id, prsCode ?? id].map(accountKey)));
  const secrets = new Set([...ids, ...confidential.map(({ name }) => accountKey(name))]);
  const isSecret = (text: string): boolean => secrets.has(keyOf(text));
  // An export may put key and text in one cell.
  const isNamed = (text: string): boolean =>
    isSecret(text) || (text.includes(' ') && ids.has(keyOf(text.replace(/ .*/s, ''))));
  const isParty = (id: string, name: string): ((row: number) => boolean) => {
    const [byId, byName] = [cpcs.text(id).where(isNamed), cpcs.text(name).where(isSecret)];
    return (row) => byId(row) || byName(row);
  };
  const [isConfidential, isShipToSecret] = [isParty('customer', 'customerName'), isParty('shipTo', 'shipToName')];

  // The history's own names for such an account give it away on other customers' rows too.
  const theirs = rowsOf(cpcs).filter(isConfidential);
  const valuesIn = (field: string): string[] => [...cpcs.text(field).group(theirs).keys()].filter(Boolean);
  const names = [...confidential.map(({ name }) => name), ...valuesIn('customerName')];
  const nameKeys = new Set(valuesIn('customerName').map(accountKey));
  const maskName = maskerOf([...names, ...[...ids].filter((id) => id.length >= SHORTEST_PART)]);
  const maskText = maskerOf([
    ...names,
    ...[...ids, ...shortNames(names, cpcs, maskName)].filter((part) => part.length >= SHORTEST_PART),
  ]);

  const hiddenIn = (row: number): readonly string[] =>
    isConfidential(row) ? PARTY : isShipToSecret(row) ? SHIP_TO : [];
  const special = rowsOf(cpcs).filter((row) => isConfidential(row) || isShipToSecret(row));
  const maskColumn = (field: string, texts: Texts): Texts => {
    // A group may be a mere category, so it is not looked for in other columns.
    const shared = new Set(field === 'customerGroup' || field === 'shipToName' ? valuesIn(field).map(accountKey) : []);
    // A product or family that has an account's number does not name that account.
    const isOwn = field === 'product' || field === 'family';
    const values = texts.values.map((text) =>
      text && !isOwn && (isSecret(text) || nameKeys.has(keyOf(text)) || shared.has(keyOf(text)))
        ? CONFIDENTIAL
        : maskText(text),
    );
    // A lever can be any column, and so can repeat one that is hidden.
    const isHidden = (row: number): boolean =>
      hiddenIn(row).some(
        (hidden) => hidden === field || (texts.at(row) !== '' && cpcs.text(hidden).at(row) === texts.at(row)),
      );
    return texts.changed(values, isOwn ? [] : special.filter(isHidden), CONFIDENTIAL);
  };
  const texts = Object.entries(cpcs.texts).map(([field, own]) => [
    field,
    VERDICTS.includes(field) ? own : maskColumn(field, own),
  ]);
  return { cpcs: new Columns(cpcs.rows, Object.fromEntries(texts), cpcs.numbers), isConfidential, maskText };
}

/** People shorten a name to its first word. That word gives the account away, unless other customers' names have it too. */
function shortNames(names: readonly string[], cpcs: Columns, maskName: (text: string) => string): string[] {
  const common = new Set(cpcs.text('customerName').values.flatMap((name) => wordsIn(maskName(name))));
  return names.map((name) => wordsIn(name)[0] ?? '').filter((word) => !common.has(word));
}
