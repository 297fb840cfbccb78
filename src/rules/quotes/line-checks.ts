import { decimal, plain, recurring, ZERO } from '../decimal.ts';
import { sameText } from '../values.ts';
import type { Catalogue } from './catalogue.ts';
import { consigneeAgreesWithQuote, consigneeIsInSap } from './consignee-checks.ts';
import type { DerivedLine } from './derived-line.ts';
import type { Report } from './findings.ts';
import { checkOrderVolumes } from './order-volume-checks.ts';
import { paymentTermIsJustified } from './payment-term-checks.ts';
import { BLANK, covers, lastDayOf } from './reference-price.ts';

export function checkLine(line: DerivedLine, catalogue: Catalogue, report: Report): void {
  productIsKnown(line, report);
  pricingMarketExists(line, report);
  pricingCoversQuote(line, report);
  volumeReachesMinimum(line, report);
  volumeHasBracket(line, report);
  priceIsPositive(line, report);
  endUseIsKnown(line, report);
  discountIsJustified(line, report);
  incotermDeviates(line, report);
  paymentTermIsJustified(line.given, line.account, report);
  consigneeIsInSap(line.finalConsignee, catalogue, report);
  consigneeAgreesWithQuote(line, report);
  checkOrderVolumes(line.given, report);
}

function productIsKnown({ product }: DerivedLine, report: Report): void {
  if (product) return;
  report('UNKNOWN_PRODUCT', 'product', 'The product is not in the products table. Choose another, or have it added.');
}

function pricingMarketExists(line: DerivedLine, report: Report): void {
  const { product, setting, quote, pricingMarket, pricingMarkets } = line;
  if (!product || setting) return;
  const where = `in ${quote.region} and ${quote.currency}`;
  const message =
    pricingMarkets.length === 0
      ? `There is no ${BLANK} pricing setting ${where}, so the product cannot be quoted. Ask the product manager, ${product.productManager}, to add one.`
      : `There is no pricing setting for the market ${pricingMarket} ${where}. Choose one of: ${pricingMarkets.join(', ')}.`;
  report('NO_PRICING_MARKET', 'pricingMarket', message);
}

function pricingCoversQuote({ product, setting, quote }: DerivedLine, report: Report): void {
  if (!product || !setting || covers(setting, quote)) return;
  const message = `Its prices are valid from ${setting.validFrom} to ${setting.validTo}, but the quote runs from ${quote.validFrom} to ${lastDayOf(quote)}. Ask the product manager, ${product.productManager}, to extend the prices, or change the quote's dates.`;
  report('PRICING_DATES_INVALID', 'product', message);
}

function volumeReachesMinimum({ setting, annualVolume, given }: DerivedLine, report: Report): void {
  if (!setting || annualVolume.gte(recurring(setting.moq))) return;
  const minimum = setting.unit ? `${setting.moq} ${setting.unit}` : setting.moq;
  const message = `The annual volume ${given.annualVolume} is under the minimum order quantity of ${minimum}. Raise the volume.`;
  report('BELOW_MOQ', 'annualVolume', message);
}

function volumeHasBracket({ setting, bracket, given }: DerivedLine, report: Report): void {
  if (!setting || bracket) return;
  const message = `No price bracket of the setting ${setting.id} starts at or below the annual volume ${given.annualVolume}. Raise the volume, or ask the product manager for a bracket.`;
  report('NO_PRICE_BRACKET', 'annualVolume', message);
}

function priceIsPositive({ quotePrice }: DerivedLine, report: Report): void {
  if (!quotePrice || quotePrice.gt(ZERO)) return;
  const message = `The price after discount is ${plain(quotePrice)}. Raise the price or lower the discount, so that it is above zero.`;
  report('PRICE_NOT_POSITIVE', 'price', message);
}

function endUseIsKnown({ account, product, usage }: DerivedLine, report: Report): void {
  if (!account || !product || (usage.endUse && usage.marketSegment)) return;
  const message = `The account ${account.id} has no end use on record for this product. Give both the end use and the market segment.`;
  report('END_USE_REQUIRED', usage.endUse ? 'marketSegment' : 'endUse', message);
}

function discountIsJustified({ given, deviation, bracket }: DerivedLine, report: Report): void {
  const hasDiscount = given.discount !== null && decimal(given.discount).gt(ZERO);
  if (!hasDiscount && !deviation?.isUnderReference) return;
  const concession = hasDiscount
    ? `the discount of ${given.discount}`
    : `a price under the reference price of ${bracket?.referencePrice}`;
  if (!given.discountRationale) {
    report('DISCOUNT_RATIONALE_REQUIRED', 'discountRationale', `Give a rationale for ${concession}.`);
  }
  if (!given.discountDescription) {
    report('DISCOUNT_DESCRIPTION_REQUIRED', 'discountDescription', `Describe the reason for ${concession}.`);
  }
}

function incotermDeviates({ given, setting }: DerivedLine, report: Report): void {
  if (!setting || !sameText(given.deviatedIncoterm, setting.incoterm)) return;
  const message = `The Incoterm ${given.deviatedIncoterm} is the standard one. Clear it, or choose another.`;
  report('INCOTERM_NOT_DEVIATED', 'deviatedIncoterm', message);
}
