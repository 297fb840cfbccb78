import * as z from 'zod';

// What is kept of an order beside SAP's sales order, which has no place for most of it.

const value = z.string().nullable();

const phoneSchema = z.object({
  full: z.string().describe('As the document has it.'),
  countryCode: value,
  areaCode: value,
  number: value,
});

const partySchema = z
  .object({
    name: value,
    role: z.string(),
    duns: value,
    identifiers: z.array(z.object({ agency: z.string(), id: z.string() })),
    contactName: value,
    contactDescription: value,
    telephone: phoneSchema.nullable(),
    fax: phoneSchema.nullable(),
    email: value,
    otherCommunication: z.array(z.string()).describe('Each as "type: value".'),
    addressLines: z.array(z.string()),
    postBox: value,
    city: value,
    state: value,
    postalCode: value,
    country: value,
    locationCode: value,
    taxNumber: value,
  })
  .meta({ id: 'OrderParty' });

export const orderHeaderSchema = z
  .object({
    documentIdentifier: z.string(),
    documentDateTime: z.string(),
    requestingDocumentIdentifier: value,
    requestingDocumentDateTime: value,
    purchaseOrderNumber: z.string(),
    purchaseOrderType: z.string().describe('Empty if the document has none.'),
    contractNumber: value,
    revisionNumber: value,
    releaseNumber: value,
    paymentTerms: value,
    discountPercent: value,
    discountAmount: value,
    discountDays: value,
    shipWithPurchaseOrders: z.array(z.string()),
    countryOfFinalDestination: value,
    sender: partySchema,
    receiver: partySchema,
    buyer: partySchema,
    seller: partySchema,
    shipTo: partySchema,
    payer: partySchema,
    billTo: partySchema.nullable(),
    shipper: partySchema.nullable(),
    shipFrom: partySchema.nullable(),
    carrier: partySchema.nullable(),
  })
  .meta({ id: 'OrderHeader' });

export type OrderHeader = z.output<typeof orderHeaderSchema>;
export type OrderParty = z.output<typeof partySchema>;
export type Phone = z.output<typeof phoneSchema>;

function hasField(schema: z.core.$ZodType | undefined, [name, ...rest]: readonly string[]): boolean {
  const inner = schema instanceof z.ZodNullable ? schema.unwrap() : schema;
  if (name !== undefined) return inner instanceof z.ZodObject && hasField(inner.shape[name], rest);
  return (inner instanceof z.ZodArray ? inner.element : inner) instanceof z.ZodString;
}

/** Whether a path such as `buyer.telephone.number` leads to text in the header. */
export function isHeaderField(path: string): boolean {
  return hasField(orderHeaderSchema, path.split('.'));
}

export function headerField(header: OrderHeader, path: string): string | null {
  const found = path.split('.').reduce<unknown>((at, name) => Object(at)[name], header);
  return [found ?? []].flat().join(', ') || null;
}
