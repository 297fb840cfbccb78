import type { ConfigReader } from '../config/config.ts';
import { type ConfigTable, defineTable } from '../config/definition.ts';
import { wordsOf } from '../config/words.ts';
import {
  type Account,
  accountSchema,
  documentNumber,
  type Product,
  productSchema,
  type Unit,
  unitSchema,
} from '../rules/index.ts';

/** No search can ask for it, since it is no word. */
export const CONFIDENTIAL_TERM: string = '#confidential';

/** A quote that waits for such a name waits for nobody. */
export function notSignInNames(names: readonly string[]): string[] {
  return [...new Set(names)]
    .filter((name) => !/^[^\s@,;<>]+@[^\s@,;<>]+$/.test(name))
    .map(
      (name) =>
        `"${name}" cannot be a sign-in name, so nobody could approve under it. Write it as in name@example.com.`,
    );
}

export const accounts: ConfigTable<Account> = defineTable({
  name: 'accounts',
  description: 'Customers and final consignees.',
  key: ['id'],
  row: accountSchema,
  kept: ['confidential'],
  terms: ({ name, prsCode, confidential }) => [
    ...wordsOf(`${prsCode ?? ''} ${name}`),
    ...(confidential ? [CONFIDENTIAL_TERM] : []),
  ],
});

export const products: ConfigTable<Product> = defineTable({
  name: 'products',
  description: 'What can be quoted, and who manages it.',
  key: ['id'],
  row: productSchema,
  upgrades: [(older) => older],
  warn: (rows) => notSignInNames(rows.map(({ productManager }) => productManager)),
  terms: ({ material }) => (material ? [documentNumber(material)] : []),
});

export const units: ConfigTable<Unit> = defineTable({
  name: 'units',
  description: 'What a unit is called in Batch Release Hub (brh) or S/4HANA (s4).',
  key: ['target', 'from'],
  row: unitSchema,
});

/** Leading zeros do not matter. */
export async function accountsWithCode(config: ConfigReader, code: string): Promise<Account[]> {
  const [word] = wordsOf(code);
  return (word ? await config.rowsWithTerm(accounts, word) : []).filter(
    ({ prsCode }) => documentNumber(prsCode ?? '') === documentNumber(code),
  );
}
