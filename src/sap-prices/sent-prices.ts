import * as z from 'zod';
import { type Matter, STATE_ROW, turnsSchema } from '../messages/turns.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { keyOf } from '../platform/storage/keys.ts';
import { ensure, type RowRange, type Surveyed, type Write } from '../platform/storage/table.ts';
import { compositeKey, conditionKeySchema, rateSchema, type WantedPrices } from '../rules/index.ts';
import type { Market } from './services.ts';

const TABLE = 'sapPrices';
const priceSchema = z.object({ key: conditionKeySchema, from: z.string(), until: z.string(), rate: rateSchema });

const combinationSchema = z.object({
  market: z.object({ account: z.string(), region: z.string(), currency: z.string() }),
  product: z.string(),
  finalConsignee: z.string().nullable(),
  /** The records that we made, as we last left them, and whose prices each holds. */
  ours: z.array(priceSchema.extend({ record: z.string(), quotes: z.array(z.string()) })),
  /** Posts whose outcome is not known. A record that is just so, and not among `beside`, is ours. Until `landsBy`, it may yet appear. */
  posted: z.array(priceSchema.extend({ beside: z.array(z.string()), landsBy: z.iso.datetime() })),
});

export type SentCombination = z.output<typeof combinationSchema>;
const combinationFormat: RecordFormat<SentCombination> = {
  name: 'combination in SAP',
  version: 1,
  schema: combinationSchema,
};
const sentFormat: RecordFormat<string> = { name: 'sent quote', version: 1, schema: z.string() };
const [COMBINATIONS, SENT] = [keyOf('combination'), keyOf('sent')];

/** One message at a time works on an account's prices. Every write to its partition is made in that turn. */
export function pricesOfAccount(account: string): Matter<z.output<typeof turnsSchema>> {
  return {
    table: TABLE,
    partition: keyOf(account),
    format: { name: "turn at an account's prices", version: 1, schema: turnsSchema },
    initial: { turn: null },
    whileTaken: 'Another quote of this account is being sent.',
  };
}

function rowOf(
  { region, currency }: Market,
  { product, finalConsignee }: Pick<WantedPrices, 'product' | 'finalConsignee'>,
): string {
  return COMBINATIONS + keyOf(product, compositeKey(region, currency, finalConsignee));
}

/** What we have sent to SAP for one account. */
export class SentPrices {
  private constructor(
    private readonly combinations: Map<string, SentCombination>,
    readonly quotes: Set<string>,
  ) {}

  static async of(storage: StorageAccount, account: string): Promise<SentPrices> {
    const table = storage.table(TABLE);
    const [combinations, quotes] = await Promise.all([
      table.list(combinationFormat, keyOf(account), { prefix: COMBINATIONS }),
      table.list(sentFormat, keyOf(account), { prefix: SENT }),
    ]);
    return new SentPrices(
      new Map(combinations.map(({ row, value }) => [row, value])),
      new Set(quotes.map(({ value }) => value)),
    );
  }

  all(): SentCombination[] {
    return [...this.combinations.values()];
  }

  /** The object that it keeps, for the caller to change and then to save with `saving`. */
  of(market: Market, { product, finalConsignee }: WantedPrices): SentCombination {
    const row = rowOf(market, { product, finalConsignee });
    const combination = this.combinations.get(row) ?? { market, product, finalConsignee, ours: [], posted: [] };
    this.combinations.set(row, combination);
    return combination;
  }
}

export function saving(combination: SentCombination): Write {
  return ensure(combinationFormat, rowOf(combination.market, combination), combination);
}

export function countingAsSent(quote: string): Write {
  return ensure(sentFormat, SENT + keyOf(quote), quote);
}

/** Each combination that was ever sent, by account. A row is its account's key, and then its own. */
export async function* allSent(storage: StorageAccount, accounts: RowRange): AsyncIterable<Surveyed<SentCombination>> {
  const table = storage.table(TABLE);
  for await (const account of table.partitions(STATE_ROW, accounts)) {
    for await (const found of table.survey(combinationFormat, account, { prefix: COMBINATIONS }))
      yield { ...found, row: account + found.row };
  }
}
