import * as z from 'zod';

export const findingSchema = z
  .object({
    code: z.enum([
      'EXTERNAL_DATE_AFTER_INTERNAL',
      'VALIDITY_REVERSED',
      'NO_LINES',
      'UNKNOWN_ACCOUNT',
      'UNKNOWN_PRODUCT',
      'UNKNOWN_CONSIGNEE',
      'NO_PRICING_MARKET',
      'PRICING_DATES_INVALID',
      'BELOW_MOQ',
      'NO_PRICE_BRACKET',
      'PRICE_NOT_POSITIVE',
      'END_USE_REQUIRED',
      'DUPLICATE_LINE',
      'CONSIGNEE_CONFLICT',
      'CONSIGNEE_NOT_IN_SAP',
      'DISCOUNT_RATIONALE_REQUIRED',
      'DISCOUNT_DESCRIPTION_REQUIRED',
      'ORDER_VOLUME_REQUIRED',
      'ORDER_VOLUME_NOT_ALLOWED',
      'ORDER_VOLUME_INVALID',
      'INCOTERM_NOT_DEVIATED',
      'PAYMENT_TERM_NOT_DEVIATED',
      'PAYMENT_TERM_RATIONALE_REQUIRED',
      'PAYMENT_TERM_DESCRIPTION_REQUIRED',
      'APPROVER_NOT_FOUND',
      'END_USE_UNKNOWN',
    ]),
    severity: z.enum(['error', 'warning']),
    line: z.int().optional().describe('Zero-based. Absent for the header.'),
    field: z.string(),
    message: z.string(),
  })
  .meta({ id: 'Finding' });

export type Finding = z.output<typeof findingSchema>;

const WARNINGS: readonly Finding['code'][] = ['CONSIGNEE_NOT_IN_SAP', 'END_USE_UNKNOWN'];

/** How a check says what it found; whoever runs the check knows which line it is on. */
export type Report = (code: Finding['code'], field: string, message: string) => void;

export function reportTo(findings: Finding[], line?: { index: number; product: string }): Report {
  return (code, field, message) => {
    const severity = WARNINGS.includes(code) ? 'warning' : 'error';
    findings.push(
      line
        ? { code, severity, line: line.index, field, message: `${line.product}: ${message}` }
        : { code, severity, field, message },
    );
  };
}
