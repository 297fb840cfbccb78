import * as z from 'zod';
import { decimal } from '../decimal.ts';
import { flag, identifier, isoDate, optionalIdentifier, optionalText, text, unsignedDecimal } from '../values.ts';

export const accountSchema = z.strictObject({
  id: identifier,
  name: text(),
  prsCode: optionalIdentifier,
  teamCluster: optionalText(),
  reportingRegion: identifier,
  paymentTerm: optionalText(),
  confidential: flag.nullable().default(null),
});

export const productSchema = z.strictObject({
  id: identifier,
  name: text(),
  hierarchy: optionalIdentifier,
  productManager: text(),
  material: optionalText(40).describe('Its number in SAP. By default the id.'),
});

export const pricingSettingSchema = z
  .strictObject({
    id: identifier,
    product: identifier,
    region: identifier,
    currency: identifier,
    marketSegment: optionalText(),
    validFrom: isoDate,
    validTo: isoDate,
    incoterm: text(),
    moq: unsignedDecimal,
    unit: optionalText(),
  })
  .refine((setting) => setting.validFrom <= setting.validTo, {
    path: ['validTo'],
    error: 'Expected a date on or after validFrom',
  });

export const priceBracketSchema = z
  .strictObject({
    pricingSetting: identifier,
    fromVolume: unsignedDecimal,
    referencePrice: unsignedDecimal.refine((price) => price !== '0', 'Expected more than zero'),
    productManagerThreshold: unsignedDecimal,
    salesDirectorThreshold: unsignedDecimal,
  })
  .refine((bracket) => decimal(bracket.productManagerThreshold).lte(bracket.salesDirectorThreshold), {
    path: ['salesDirectorThreshold'],
    error: 'Expected at least productManagerThreshold: both are percent under the reference price',
  });

export const endUseSchema = z.strictObject({
  account: identifier,
  matchType: z.enum(['product', 'hierarchy']),
  matchValue: identifier,
  endUse: text(),
  marketSegment: text(),
});

export const endUseClusterSchema = z.strictObject({ endUse: text(), marketCluster: text() });

export const approverSchema = z.strictObject({
  marketCluster: text(),
  reportingRegion: identifier,
  salesDirector: text(),
});

export type Account = z.output<typeof accountSchema>;
export type Product = z.output<typeof productSchema>;
export type PricingSetting = z.output<typeof pricingSettingSchema>;
export type PriceBracket = z.output<typeof priceBracketSchema>;
export type EndUse = z.output<typeof endUseSchema>;
export type EndUseCluster = z.output<typeof endUseClusterSchema>;
export type Approver = z.output<typeof approverSchema>;
