import {
  ADDRESS_FIELDS,
  CONTACT_FIELDS,
  type Fields,
  HEADER_FIELDS,
  ITEM_FIELDS,
  PARTNER_FIELDS,
  TEXT_FIELDS,
} from '../../rules/index.ts';

export interface EntityType {
  fields: Fields;
  navigations: Record<string, { to: EntityType; isMany: boolean }>;
}

export interface Service {
  name: string;
  /** The one set that can be addressed. The others are reached from it. */
  entitySet: string;
  type: EntityType;
}

const entity = (fields: Fields, navigations: EntityType['navigations'] = {}): EntityType => ({ fields, navigations });
const many = (to: EntityType): EntityType['navigations'][string] => ({ to, isMany: true });
const one = (to: EntityType): EntityType['navigations'][string] => ({ to, isMany: false });

export const OUTBOUND: Service = {
  name: 'API_OUTBOUND_DELIVERY_SRV;v=0002',
  entitySet: 'A_OutbDeliveryHeader',
  type: entity(HEADER_FIELDS, {
    to_DeliveryDocumentItem: many(entity(ITEM_FIELDS, { to_DeliveryDocumentItemText: many(entity(TEXT_FIELDS)) })),
    to_DeliveryDocumentText: many(entity(TEXT_FIELDS)),
    to_DeliveryDocumentPartner: many(
      entity(PARTNER_FIELDS, {
        to_Address: one(entity(ADDRESS_FIELDS)),
        to_Address2: one(entity({ ...ADDRESS_FIELDS, ...CONTACT_FIELDS })),
      }),
    ),
  }),
};

export const RETURNS: Service = {
  name: 'API_CUSTOMER_RETURNS_DELIVERY_SRV;v=0002',
  entitySet: 'A_ReturnsDeliveryHeader',
  type: entity(HEADER_FIELDS, {
    to_DeliveryDocumentItem: many(entity(ITEM_FIELDS)),
    to_DeliveryDocumentPartner: many(entity(PARTNER_FIELDS, { to_Address: one(entity(ADDRESS_FIELDS)) })),
  }),
};
