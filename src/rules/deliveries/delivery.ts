import { decimal, plain } from '../decimal.ts';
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
} from './fields.ts';

type Values = Record<string, string | boolean | null>;
type SapEntity = Record<string, unknown>;

/** A delivery as a warehouse gets it. */
export interface Delivery {
  header: Values;
  texts: Values[];
  partners: Record<string, Values[string] | Values>[];
  items: Record<string, Values[string] | Values[]>[];
}

/** A value that is not of its property's type. Guessing at it could ship the wrong quantity. */
export class UnreadableValue extends Error {}

/** From SAP's header entity, whose expanded collections are arrays. */
export function deliveryOf(header: SapEntity): Delivery {
  const texts = (given: unknown): Values[] => entities(given).map((each) => valuesOf(each, TEXT_FIELDS));
  return {
    header: {
      ...valuesOf(header, HEADER_FIELDS),
      shippingLocationTimeZone: String(header.Shippinglocationtimezone ?? '') || null,
      receivingLocationTimeZone:
        String(header.Receivinglocationtimezone ?? header.ReceivingLocationTimeZone ?? '') || null,
    },
    texts: texts(header.to_DeliveryDocumentText),
    partners: entities(header.to_DeliveryDocumentPartner).map((partner) => {
      const address = [partner.to_Address2, partner.to_Address].find((each) => each && !('__deferred' in Object(each)));
      const fields = { ...ADDRESS_FIELDS, ...CONTACT_FIELDS, ...OLDER_ADDRESS_FIELDS };
      return { ...valuesOf(partner, PARTNER_FIELDS), address: address ? valuesOf(Object(address), fields) : null };
    }),
    items: entities(header.to_DeliveryDocumentItem).map((item) => ({
      ...valuesOf(item, ITEM_FIELDS),
      texts: texts(item.to_DeliveryDocumentItemText),
    })),
  };
}

function entities(collection: unknown): SapEntity[] {
  return Array.isArray(collection) ? collection : [];
}

function valuesOf(entity: SapEntity, fields: Fields): Values {
  const values: Values = {};
  for (const [property, type] of Object.entries(fields)) {
    const given = entity[property] ?? '';
    const value = given === '' ? null : READERS[type](String(given));
    if (value === undefined)
      throw new UnreadableValue(`${property} is ${JSON.stringify(given).slice(0, 80)}, not a ${type}`);
    // SDDocumentCategory becomes sdDocumentCategory.
    values[property.replace(/^[A-Z]+(?=[A-Z])|^[A-Z]/, (start) => start.toLowerCase())] = value;
  }
  return values;
}

const READERS: Record<FieldType, (given: string) => string | boolean | undefined> = {
  text: (given) => given,
  flag: (given) => (given === 'true' || given === 'false' ? given === 'true' : undefined),
  decimal: (given) => (/^\s*-?\d+(\.\d+)?\s*$/.test(given) ? plain(decimal(given.trim())) : undefined),
  date: (given) => {
    const milliseconds = /^\/Date\((-?\d{1,15})([+-]\d{1,4})?\)\/$/.exec(given)?.[1];
    return milliseconds && new Date(Number(milliseconds)).toISOString().slice(0, 10);
  },
  time: (given) =>
    /^PT(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.\d+)?S)?$/
      .exec(given)
      ?.slice(1)
      .map((part = '0') => part.padStart(2, '0'))
      .join(':'),
};
