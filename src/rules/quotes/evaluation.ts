import * as z from 'zod';
import { decimalText } from '../values.ts';
import { findingSchema } from './findings.ts';

const approvalLevel = z.enum(['none', 'product_manager', 'sales_director']);

const approvalReasonSchema = z.object({
  rule: z.enum([
    'PRODUCT_MANAGER_THRESHOLD',
    'SALES_DIRECTOR_THRESHOLD',
    'DEVIATED_INCOTERM',
    'CLUSTER_NOT_IDENTIFIED',
    'ONE_DIRECTOR_PER_QUOTE',
    'APPROVER_IS_AUTHOR',
  ]),
  value: z.string(),
  threshold: z.string().nullable(),
  message: z.string(),
});

const lineApprovalSchema = z.object({
  level: approvalLevel,
  approver: z.string().nullable(),
  reasons: z.array(approvalReasonSchema),
});

export const quoteApprovalSchema = z.object({ level: approvalLevel, approvers: z.array(z.string()) });

const lineEvaluationSchema = z.object({
  productName: z.string().nullable().default(null),
  unit: z.string().nullable().default(null).describe('Of its prices and volumes, from the pricing setting.'),
  annualValue: decimalText.nullable().default(null).describe('The annual volume times the quote price.'),
  referencePrice: decimalText.nullable(),
  quotePrice: decimalText.nullable(),
  deviationPercent: decimalText.nullable(),
  standardIncoterm: z.string().nullable(),
  pricingMarket: z.string(),
  pricingMarkets: z.array(z.string()),
  endUse: z.string().nullable(),
  marketSegment: z.string().nullable(),
  endUseLocked: z.boolean(),
  marketCluster: z.string(),
  finalConsignee: z.string().nullable(),
  lastQuotedPrice: decimalText.nullable(),
  approval: lineApprovalSchema,
  orderVolumes: z.array(z.object({ lastQuotedPrice: decimalText.nullable() })),
});

export const evaluationSchema = z
  .object({
    accountName: z.string().nullable().default(null),
    annualValue: decimalText.nullable().default(null).describe('Of all lines. Null while one has no price.'),
    canSubmit: z.boolean(),
    canSendToSap: z.boolean(),
    findings: z.array(findingSchema),
    approval: quoteApprovalSchema,
    lines: z.array(lineEvaluationSchema),
  })
  .meta({ id: 'Evaluation' });

export type ApprovalReason = z.output<typeof approvalReasonSchema>;
export type LineApproval = z.output<typeof lineApprovalSchema>;
export type QuoteApproval = z.output<typeof quoteApprovalSchema>;
export type LineEvaluation = z.output<typeof lineEvaluationSchema>;
export type Evaluation = z.output<typeof evaluationSchema>;
