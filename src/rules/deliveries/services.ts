import {
  ADDRESS_FIELDS,
  CONTACT_FIELDS,
  type Fields,
  type FieldType,
  HEADER_FIELDS,
  ITEM_FIELDS,
  OLDER_ADDRESS_FIELDS,
  PARTNER_FIELDS,
  TEXT_FIELDS,
  ZONE_FIELDS,
} from './fields.ts';
import type { DeliveryApi } from './routing-data.ts';

export const EDM_TYPES: Readonly<Record<FieldType, string>> = {
  text: 'Edm.String',
  decimal: 'Edm.Decimal',
  date: 'Edm.DateTime',
  time: 'Edm.Time',
  flag: 'Edm.Boolean',
};

/** An entity's properties, and what can be reached from it. */
export interface EntityShape<Kind extends string = FieldType> {
  fields: Readonly<Record<string, Kind>>;
  navigations: Record<string, { to: EntityShape<Kind>; isMany: boolean }>;
}

export interface DeliveryService {
  name: string;
  entitySet: string;
  shape: EntityShape;
}

export type AddressNavigation = 'to_Address' | 'to_Address2';

type Navigations = EntityShape['navigations'];
const many = (fields: Fields, navigations: Navigations = {}): Navigations[string] => ({
  to: { fields, navigations },
  isMany: true,
});
const one = (fields: Fields): Navigations[string] => ({ ...many(fields), isMany: false });

/** The part of SAP's service that we read. The returns service has no texts, and only `to_Address`. */
export function deliveryService(api: DeliveryApi, addresses: readonly AddressNavigation[]): DeliveryService {
  const fieldsOf = (address: AddressNavigation): Fields => ({
    ...ADDRESS_FIELDS,
    ...(address === 'to_Address2' ? CONTACT_FIELDS : OLDER_ADDRESS_FIELDS),
  });
  const partners = (from: readonly AddressNavigation[]): Navigations[string] =>
    many(PARTNER_FIELDS, Object.fromEntries(from.map((address) => [address, one(fieldsOf(address))])));
  if (api === 'returns') {
    const navigations = {
      to_DeliveryDocumentItem: many(ITEM_FIELDS),
      to_DeliveryDocumentPartner: partners(['to_Address']),
    };
    return {
      name: 'API_CUSTOMER_RETURNS_DELIVERY_SRV;v=0002',
      entitySet: 'A_ReturnsDeliveryHeader',
      shape: { fields: { ...HEADER_FIELDS, ...ZONE_FIELDS[api] }, navigations },
    };
  }
  const navigations = {
    to_DeliveryDocumentItem: many(ITEM_FIELDS, { to_DeliveryDocumentItemText: many(TEXT_FIELDS) }),
    to_DeliveryDocumentText: many(TEXT_FIELDS),
    to_DeliveryDocumentPartner: partners(addresses),
  };
  return {
    name: 'API_OUTBOUND_DELIVERY_SRV;v=0002',
    entitySet: 'A_OutbDeliveryHeader',
    shape: { fields: { ...HEADER_FIELDS, ...ZONE_FIELDS[api] }, navigations },
  };
}

/** The `$expand` that reads all of a shape. */
export function expansionOf({ navigations }: EntityShape): string[] {
  return Object.entries(navigations).flatMap(([name, { to }]) => {
    const nested = expansionOf(to);
    return nested.length > 0 ? nested.map((path) => `${name}/${path}`) : name;
  });
}
