import * as z from 'zod';
import {
  CONDITION_SERVICE,
  type ConditionKey,
  conditionRecordOf,
  decimal,
  documentNumber,
  type HeldPrice,
  PLAIN_NUMBER,
  plain,
  RECORD_SET,
  type Removal,
  sapDate,
  VALIDITY_SET,
  validityKeyOf,
  type WantedPrice,
} from '../rules/index.ts';
import type { ODataV2 } from '../sap/odata-v2.ts';
import { understood, unreadable } from '../sap/odata-v2-answers.ts';

/** SAP gives a validity row and its record an ETag each. */
export interface SapPrice extends HeldPrice {
  validityEtag: string;
  recordEtag: string;
}

const day = z
  .string()
  .regex(/^\/Date\(-?\d{1,15}\)\/$/)
  .transform((date) => new Date(Number(date.slice(6, -2))).toISOString().slice(0, 10));
const number = z
  .string()
  .trim()
  .regex(PLAIN_NUMBER)
  .transform((given) => plain(decimal(given)));
const __metadata = z.object({ etag: z.string() });
const validitySchema = z.object({
  __metadata,
  ConditionRecord: z.string(),
  ConditionValidityStartDate: day,
  ConditionValidityEndDate: day,
  to_SlsPrcgConditionRecord: z.object({
    __metadata,
    ConditionTable: z.string(),
    ConditionIsDeleted: z.boolean(),
    ConditionRateValue: number,
    ConditionRateValueUnit: z.string(),
    ConditionQuantity: number,
    ConditionQuantityUnit: z.string(),
    to_SlsPrcgCndnRecordScale: z.array(z.object({ ConditionScaleQuantity: number, ConditionRateValue: number })),
  }),
});

/** All that SAP holds under the key, whoever made it. With `withdrawn`, the records that are flagged as deleted instead. */
export async function readPrices(s4: ODataV2, key: ConditionKey, { withdrawn = false } = {}): Promise<SapPrice[]> {
  const expand = ['to_SlsPrcgConditionRecord/to_SlsPrcgCndnRecordScale'];
  const rows = await s4.query({ name: CONDITION_SERVICE, entitySet: VALIDITY_SET }, validityKeyOf(key), { expand });
  return understood(validitySchema.array(), rows).flatMap(({ to_SlsPrcgConditionRecord: record, ...validity }) => {
    // The same customer and material can stand in other tables, such as the consignees'.
    if (
      documentNumber(record.ConditionTable) !== documentNumber(key.conditionTable) ||
      record.ConditionIsDeleted !== withdrawn
    )
      return [];
    const scales = record.to_SlsPrcgCndnRecordScale
      .map((scale) => ({ from: scale.ConditionScaleQuantity, amount: scale.ConditionRateValue }))
      .sort((one, other) => decimal(one.from).cmp(other.from));
    return {
      record: validity.ConditionRecord,
      from: validity.ConditionValidityStartDate,
      until: validity.ConditionValidityEndDate,
      rate: {
        amount: record.ConditionRateValue,
        currency: record.ConditionRateValueUnit,
        per: record.ConditionQuantity,
        unit: record.ConditionQuantityUnit,
        scales,
      },
      validityEtag: validity.__metadata.etag,
      recordEtag: record.__metadata.etag,
    };
  });
}

/** Answers the new record's number. */
export async function createPrice(s4: ODataV2, key: ConditionKey, price: WantedPrice): Promise<string> {
  const { entity } = await s4.create(
    { name: CONDITION_SERVICE, entitySet: RECORD_SET },
    conditionRecordOf(key, price, price.rate),
  );
  if (typeof entity.ConditionRecord === 'string' && entity.ConditionRecord) return entity.ConditionRecord;
  throw unreadable('it names no condition record', { isPassing: true });
}

function endOn(s4: ODataV2, { record, until, validityEtag }: SapPrice, lastDay: string): Promise<void> {
  const path = `${VALIDITY_SET}(ConditionRecord='${encodeURIComponent(record)}',ConditionValidityEndDate=datetime'${until}T00:00:00')`;
  return s4.change(CONDITION_SERVICE, path, validityEtag, { ConditionValidityEndDate: sapDate(lastDay) });
}

function flag(s4: ODataV2, { record, recordEtag }: SapPrice, ConditionIsDeleted: boolean): Promise<void> {
  return s4.change(CONDITION_SERVICE, `${RECORD_SET}('${encodeURIComponent(record)}')`, recordEtag, {
    ConditionIsDeleted,
  });
}

export function removePrice(s4: ODataV2, removal: Removal<SapPrice>): Promise<void> {
  return removal.action === 'shorten' ? endOn(s4, removal.held, removal.until) : flag(s4, removal.held, true);
}

/** Takes a removal back. */
export async function restorePrice(s4: ODataV2, key: ConditionKey, { action, held }: Removal<SapPrice>): Promise<void> {
  const prices = await readPrices(s4, key, { withdrawn: action === 'withdraw' });
  const now = prices.find(({ record, from }) => record === held.record && from === held.from);
  if (now) await (action === 'shorten' ? endOn(s4, now, held.until) : flag(s4, now, false));
}
