import * as z from 'zod';
import { flag, identifier, optionalText, text } from '../values.ts';

export const priceTargetSchema = z
  .strictObject({
    region: identifier,
    salesOrganization: text(4),
    distributionChannel: text(2),
    conditionType: text(4),
    conditionTable: text(3),
    consigneeTable: optionalText(3),
    consigneeField: optionalText(128).refine(
      (field) => /^[A-Z]\w*$/i.test(field ?? 'None'),
      "Expected a property's name, such as ShipToParty",
    ),
    automatic: flag.default(false),
    takeOver: flag.default(false),
  })
  .refine(({ conditionTable, consigneeTable }) => conditionTable !== consigneeTable, {
    path: ['consigneeTable'],
    error: "Expected another table than conditionTable, or a consignee's price would be the account's general one",
  })
  .refine(
    ({ consigneeField }) =>
      !['Customer', 'Material', 'SalesOrganization', 'DistributionChannel', 'ConditionType'].includes(
        consigneeField ?? '',
      ),
    {
      path: ['consigneeField'],
      error: 'Expected a field that is not in the key already, such as ShipToParty',
    },
  );

export type PriceTarget = z.output<typeof priceTargetSchema>;

/** Where SAP keeps the price of one combination. */
export const conditionKeySchema = z
  .object({
    conditionType: z.string(),
    conditionTable: z.string(),
    salesOrganization: z.string(),
    distributionChannel: z.string(),
    customer: z.string(),
    material: z.string(),
    consignee: z.object({ field: z.string(), customer: z.string() }).nullable(),
  })
  .meta({ id: 'ConditionKey' });

export type ConditionKey = z.output<typeof conditionKeySchema>;
