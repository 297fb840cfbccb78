export { compareText, compositeKey, groupBy } from './grouping.ts';
export { type Catalogue, catalogueOf, type MasterData } from './quotes/catalogue.ts';
export {
  type Classification,
  type CrmRecord,
  classificationSchema,
  classifyRecord,
  crmRecordSchema,
} from './quotes/classification.ts';
export { evaluateQuote } from './quotes/evaluate.ts';
export { type Evaluation, evaluationSchema, type LineEvaluation } from './quotes/evaluation.ts';
export { type Finding, findingSchema } from './quotes/findings.ts';
export * from './quotes/master-data.ts';
export { MOST_LINES, type OrderVolume, type Quote, type QuoteLine, quoteSchema } from './quotes/quote.ts';
export { identifier, isoDate, sameText, text } from './values.ts';
