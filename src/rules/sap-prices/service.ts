import { type SapEntity, sapDate, sapEntity, shape, type WritableShape } from '../orders/service.ts';
import type { Term } from '../quotes/price-in-force.ts';
import type { Rate } from './rate.ts';
import type { ConditionKey } from './targets.ts';

// The part of SAP's condition record service that we use.

const RATE = { ConditionRateValue: 'decimal', ConditionRateValueUnit: 5 } as const;
const VALIDITY = {
  ConditionRecord: 10,
  ConditionValidityStartDate: 'date',
  ConditionValidityEndDate: 'date',
  ConditionType: 4,
  SalesOrganization: 4,
  DistributionChannel: 2,
  Customer: 10,
  Material: 40,
} as const;
const RECORD = {
  ConditionRecord: 10,
  ConditionTable: 3,
  ConditionType: 4,
  ...RATE,
  ConditionQuantity: 'decimal',
  ConditionQuantityUnit: 3,
  PricingScaleType: 1,
  PricingScaleBasis: 1,
  ConditionIsDeleted: 'flag',
} as const;
const to_SlsPrcgCndnRecordScale = shape({
  ConditionScaleLine: 4,
  ConditionScaleQuantity: 'decimal',
  ConditionScaleQuantityUnit: 3,
  ...RATE,
});

export const CONDITION_SERVICE: string = 'API_SLSPRICINGCONDITIONRECORD_SRV';
export const RECORD_SET: string = 'A_SlsPrcgConditionRecord';
export const VALIDITY_SET: string = 'A_SlsPrcgCndnRecdValidity';

/** By entity set. `consigneeFields` are the site's further key fields. */
export function conditionShapes(consigneeFields: readonly string[]): Record<string, WritableShape> {
  const validity = shape({ ...VALIDITY, ...Object.fromEntries(consigneeFields.map((field) => [field, 10])) });
  const to_SlsPrcgConditionRecord = { to: shape(RECORD, { to_SlsPrcgCndnRecordScale }), isMany: false };
  return {
    [RECORD_SET]: shape(RECORD, { to_SlsPrcgCndnRecdValidity: validity, to_SlsPrcgCndnRecordScale }),
    [VALIDITY_SET]: { ...validity, navigations: { to_SlsPrcgConditionRecord } },
  };
}

/** The key under SAP's names. It stands on the validity row, and not on the record. */
export function validityKeyOf(key: ConditionKey): Record<string, string> {
  return {
    ConditionType: key.conditionType,
    SalesOrganization: key.salesOrganization,
    DistributionChannel: key.distributionChannel,
    Customer: key.customer,
    Material: key.material,
    ...(key.consignee && { [key.consignee.field]: key.consignee.customer }),
  };
}

/** The body of the deep insert. */
export function conditionRecordOf(key: ConditionKey, { from, until }: Term, rate: Rate): SapEntity {
  const { amount, currency, per, unit, scales } = rate;
  const dates = { ConditionValidityStartDate: sapDate(from), ConditionValidityEndDate: sapDate(until) };
  return sapEntity({
    ConditionTable: key.conditionTable,
    ConditionType: key.conditionType,
    ConditionRateValue: amount,
    ConditionRateValueUnit: currency,
    ConditionQuantity: per,
    ConditionQuantityUnit: unit,
    // "From" scales, by quantity.
    ...(scales.length > 0 && { PricingScaleType: 'A', PricingScaleBasis: 'C' }),
    to_SlsPrcgCndnRecdValidity: [sapEntity({ ...dates, ...validityKeyOf(key) })],
    to_SlsPrcgCndnRecordScale: scales.map((scale, at) => ({
      ConditionScaleLine: String(at + 1),
      ConditionScaleQuantity: scale.from,
      ConditionScaleQuantityUnit: unit,
      ConditionRateValue: scale.amount,
      ConditionRateValueUnit: currency,
    })),
  });
}
