import * as z from 'zod';

export const orderFindingSchema = z
  .object({
    code: z.enum(['MAPPING_MISSING', 'VALUE_DOES_NOT_FIT', 'ORDER_TYPE_NOT_HANDLED']),
    message: z.string(),
    table: z.string().optional().describe('With `key`, the row to add.'),
    key: z.record(z.string(), z.string()).optional(),
  })
  .meta({ id: 'OrderFinding' });

export type OrderFinding = z.output<typeof orderFindingSchema>;

/** What keeps an order from SAP, and what an operator should know though it does not. Each is noted once. */
export class OrderFindings {
  readonly byMessage: Map<string, OrderFinding> = new Map();
  readonly warnings: Set<string> = new Set();

  missing(table: string, key: Record<string, string>): undefined {
    const named = Object.entries(key).map(([column, value]) => `${column} "${value}"`);
    const message = `${table} has no row for ${named.join(', ')}.`;
    this.byMessage.set(message, { code: 'MAPPING_MISSING', message, table, key });
  }

  /** `key` is that of the row which would settle it, unless a row is what holds it. */
  notHandled(message: string, key: Record<string, string> | undefined): void {
    this.byMessage.set(message, { code: 'ORDER_TYPE_NOT_HANDLED', message, ...(key && { table: 'order-types', key }) });
  }

  doesNotFit(message: string): void {
    this.byMessage.set(message, { code: 'VALUE_DOES_NOT_FIT', message });
  }
}
