import type { FieldType } from '../deliveries/fields.ts';
import type { EntityShape } from '../deliveries/services.ts';

// The part of SAP's sales order service that we write.

export interface WritableShape extends EntityShape {
  /** Of the text fields that have a limit. */
  lengths: Readonly<Record<string, number>>;
  navigations: Record<string, { to: WritableShape; isMany: boolean }>;
}

/** A number stands for text of that length. */
export function shape(
  fields: Record<string, number | FieldType>,
  children: Record<string, WritableShape> = {},
): WritableShape {
  const entries = Object.entries(fields);
  return {
    fields: Object.fromEntries(entries.map(([name, kind]) => [name, typeof kind === 'number' ? 'text' : kind])),
    lengths: Object.fromEntries(entries.flatMap(([name, kind]) => (typeof kind === 'number' ? [[name, kind]] : []))),
    navigations: Object.fromEntries(Object.entries(children).map(([name, to]) => [name, { to, isMany: true }])),
  };
}

export const PARTNER_ADDRESS: WritableShape = shape({
  ...{ OrganizationName1: 40, OrganizationName2: 40, OrganizationName3: 40, OrganizationName4: 40 },
  ...{ StreetName: 60, StreetPrefixName1: 40, StreetPrefixName2: 40, StreetSuffixName1: 40, StreetSuffixName2: 40 },
  ...{ POBox: 10, CityName: 40, PostalCode: 10, Region: 3, Country: 3 },
  ...{ EmailAddress: 241, PhoneNumber: 30, FaxAreaCodeSubscriberNumber: 30 },
});
const to_Partner = shape({ PartnerFunction: 2, Customer: 10, Supplier: 10 }, { to_Address: PARTNER_ADDRESS });
const to_Text = shape({ Language: 2, LongTextID: 4, LongText: 'text' });
const INCOTERMS = { IncotermsClassification: 3, IncotermsLocation1: 70 };

const to_Item = shape(
  {
    ...{ SalesOrderItem: 6, UnderlyingPurchaseOrderItem: 6, Material: 40, MaterialByCustomer: 35 },
    ...{ RequestedQuantity: 'decimal', RequestedQuantityUnit: 3, ...INCOTERMS },
    ...{ SalesOrderItemCategory: 4, DeliveryGroup: 3, SalesDocumentRjcnReason: 2 },
  },
  {
    to_Partner,
    to_Text,
    to_ScheduleLine: shape({
      RequestedDeliveryDate: 'date',
      ScheduleLineOrderQuantity: 'decimal',
      DelivBlockReasonForSchedLine: 2,
    }),
  },
);

export const SALES_ORDER_SERVICE: { name: string; entitySet: string; shape: WritableShape } = {
  name: 'API_SALES_ORDER_SRV',
  entitySet: 'A_SalesOrder',
  shape: shape(
    {
      ...{ SalesOrder: 10, SalesOrderType: 4, SalesOrganization: 4, DistributionChannel: 2, OrganizationDivision: 2 },
      ...{ SoldToParty: 10, PurchaseOrderByCustomer: 35, CustomerPurchaseOrderDate: 'date' },
      ...{ RequestedDeliveryDate: 'date', TransactionCurrency: 5, CustomerPaymentTerms: 4, ...INCOTERMS },
    },
    { to_Partner, to_Text, to_Item },
  ),
};

export const SCHEDULE_LINE_SET: string = 'A_SalesOrderScheduleLine';

export const CUSTOMER_MATERIAL_SERVICE: typeof SALES_ORDER_SERVICE = {
  name: 'API_CUSTOMER_MATERIAL_SRV',
  entitySet: 'A_CustomerMaterial',
  shape: shape({ SalesOrganization: 4, DistributionChannel: 2, Customer: 10, Material: 40, MaterialByCustomer: 35 }),
};

/** An entity as it is posted: text, and collections under `results`. */
export interface SapEntity {
  [property: string]: string | { results: SapEntity[] };
}

/** Leaves out what has no value, so that SAP takes it from its master data. */
export function sapEntity(values: Record<string, string | null | undefined | SapEntity[]>): SapEntity {
  const entity: SapEntity = {};
  for (const [name, value] of Object.entries(values)) {
    if (value?.length) entity[name] = typeof value === 'string' ? value : { results: value };
  }
  return entity;
}

/** A schedule line's quantity is the narrowest: 13 digits, 3 of them decimals. */
const QUANTITY = /^\d{1,10}(\.\d{1,3})?$/;

/** One sentence for each value that SAP's field cannot hold. */
export function misfitsOf(entity: SapEntity, { fields, lengths, navigations }: WritableShape, where: string): string[] {
  return Object.entries(entity).flatMap(([name, value]) => {
    if (typeof value !== 'string') {
      const to = navigations[name]?.to;
      return to ? value.results.flatMap((child) => misfitsOf(child, to, placeOf(child, where))) : [];
    }
    if (fields[name] === 'decimal' && !QUANTITY.test(value)) {
      return `${where}: SAP takes a quantity of up to 10 digits and 3 decimals, not ${value}.`;
    }
    const longest = lengths[name] ?? value.length;
    return value.length > longest
      ? `${where}: ${name} takes ${longest} characters, and "${value}" has ${value.length}.`
      : [];
  });
}

function placeOf({ UnderlyingPurchaseOrderItem: line, PartnerFunction: partner }: SapEntity, within: string): string {
  if (line) return `Line ${line}`;
  return partner ? `${within}, partner ${partner}` : within;
}

export function sapDate(day: string | undefined): string | undefined {
  return day && `/Date(${Date.parse(day)})/`;
}
