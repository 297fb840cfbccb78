export * from './batches/batch.ts';
export { addDays, daysFromTo } from './days.ts';
export { decimal, PLAIN_NUMBER, plain } from './decimal.ts';
export * from './deliveries/delivery.ts';
export * from './deliveries/fields.ts';
export * from './deliveries/notice.ts';
export * from './deliveries/relevance.ts';
export * from './deliveries/routing-data.ts';
export * from './deliveries/services.ts';
export * from './deliveries/telling.ts';
export { compareText, compositeKey, groupBy, lazyByName } from './grouping.ts';
export * from './orders/change-plan.ts';
export * from './orders/document.ts';
export * from './orders/duplicates.ts';
export type { ElementFault, XmlElement } from './orders/elements.ts';
export { type OrderFinding, orderFindingSchema } from './orders/findings.ts';
export * from './orders/fitting.ts';
export { type OrderHeader, type OrderParty, orderHeaderSchema } from './orders/header.ts';
export { heldEntity, partnersNotKept, quantityOf, requestedDayOf, textOf } from './orders/held-order.ts';
export * from './orders/look-up-data.ts';
export { senderRowOf } from './orders/look-ups.ts';
export { dunsKeyOf } from './orders/parties.ts';
export * from './orders/price-checks.ts';
export * from './orders/revisions.ts';
export * from './orders/sales-order.ts';
export {
  CUSTOMER_MATERIAL_SERVICE,
  SALES_ORDER_SERVICE,
  type SapEntity,
  SCHEDULE_LINE_SET,
  sapDate,
  type WritableShape,
} from './orders/service.ts';
export { analyseFamily, type FamilyAnalysis } from './price-guidance/family.ts';
export * from './quotes/annual-discount.ts';
export { type Catalogue, catalogueOf, type MasterData } from './quotes/catalogue.ts';
export {
  type Classification,
  type CrmRecord,
  classificationSchema,
  classifyRecord,
  crmRecordSchema,
} from './quotes/classification.ts';
export * from './quotes/deputies.ts';
export * from './quotes/edits.ts';
export { evaluateQuote, regionAsPriced, withPresentSapAccounts } from './quotes/evaluate.ts';
export { type Evaluation, evaluationSchema, type LineEvaluation, quoteApprovalSchema } from './quotes/evaluation.ts';
export { type Finding, findingSchema } from './quotes/findings.ts';
export * from './quotes/last-quoted.ts';
export * from './quotes/lifecycle.ts';
export * from './quotes/line-identity.ts';
export * from './quotes/master-data.ts';
export * from './quotes/price-book.ts';
export * from './quotes/price-in-force.ts';
export {
  finalConsigneeOf,
  MOST_LINES,
  type OrderVolume,
  type Quote,
  type QuoteLine,
  quoteSchema,
} from './quotes/quote.ts';
export * from './recipes/catalogue.ts';
export * from './recipes/conversion.ts';
export * from './recipes/exclusions.ts';
export { type Extract, ExtractRow, isFlag, spellerOf } from './recipes/extract.ts';
export { CONDITIONS, LIMITS, RECIPE_RULES } from './recipes/field-checks.ts';
export * from './recipes/groups.ts';
export { OVERRIDE_EFFECTS } from './recipes/overrides.ts';
export { columnsNotGiven, ORDER_DATES, rulesNotApplied } from './recipes/relevance.ts';
export { withResourceNames } from './recipes/resources.ts';
export {
  type ActiveStatus,
  activeStatusSchema,
  type ConversionSettings,
  type MaterialType,
  materialTypeSchema,
  type PlantMapping,
  plantMappingSchema,
  type RecipeOverride,
  type RecipeSource,
  recipeOverrideSchema,
  recipeSourceSchema,
  type ValueMapping,
  valueMappingSchema,
} from './recipes/settings.ts';
export * from './recipes/verification.ts';
export { WARNING_RULES } from './recipes/warnings.ts';
export * from './sap-prices/plan.ts';
export * from './sap-prices/rate.ts';
export * from './sap-prices/service.ts';
export * from './sap-prices/targets.ts';
export * from './sap-prices/wanted.ts';
export {
  DECIMAL,
  decimalText,
  distinctNames,
  flag,
  folded,
  identifier,
  isAmong,
  isoDate,
  named,
  optionalIdentifier,
  optionalText,
  positiveDecimal,
  sameText,
  text,
  unsignedDecimal,
  yearsBefore,
} from './values.ts';
