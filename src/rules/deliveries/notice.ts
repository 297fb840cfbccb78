import type { DeliveryApi, EventType } from './routing-data.ts';

export const CREATED: string = 'CREATED';
export const CHANGED: string = 'CHANGED';
export const DELETED: string = 'DELETED';
export const GOODS_ISSUE: string = 'GOODSISSUE';

const BUILT_IN_EVENTS = new Map([
  ['Created', CREATED],
  ['Changed', CHANGED],
  ['Deleted', DELETED],
  ['DelivBlockChanged', 'BLOCK'],
  ['PkngStatusChanged', 'PICKING'],
  ['PackgStatusChanged', 'PACKING'],
  ['GIStatusChanged', GOODS_ISSUE],
]);

const DELIVERY_TYPE = /(?:^|\.)(OutboundDelivery|CustomerReturnsDelivery)\.(\w+)(?:\.v\d+)?$/;
const RETURNS_CATEGORY = 'T';

/** What an event says of a delivery. */
export interface DeliveryNotice {
  delivery: string;
  event: string;
  deliveryType: string | null;
  shippingPoint: string | null;
  /** Unless a delivery-events row says otherwise. */
  api: DeliveryApi;
  /** Set if the event is of a document that is no delivery of ours. */
  foreignCategory?: string;
}

/** J is an outbound delivery, and T a return. 7, for one, is an inbound notification. */
export function isForeignCategory(category: unknown): category is string {
  return typeof category === 'string' && !['', 'J', RETURNS_CATEGORY].includes(category);
}

/** A row for the whole type wins, then one for the name of a delivery's event, such as Changed, then what is built in. */
export function eventTypeOf(type: string, rows: readonly EventType[]): EventType | undefined {
  const [, object, name = ''] = DELIVERY_TYPE.exec(type) ?? [];
  const row = rows.find((each) => each.type === type) ?? rows.find((each) => each.type === name);
  const event = BUILT_IN_EVENTS.get(name);
  if (row || !object || !event) return row;
  return { type, event, api: object === 'OutboundDelivery' ? 'outbound' : 'returns', keyField: object };
}

/** Undefined if the data names no delivery. The older format has its key in upper case, under KEY. */
export function noticeOf({ event, api, keyField }: EventType, data: unknown): DeliveryNotice | undefined {
  const inner = Object(Object(data).EVENT_PAYLOAD ?? data);
  const fields = Object.entries({ ...inner, ...(Array.isArray(inner.KEY) && Object(inner.KEY[0])) });
  const field = (name: string): string | null => {
    const value = fields.find(([each]) => each.toLowerCase() === name.toLowerCase())?.[1];
    const given = typeof value === 'string' || Number.isSafeInteger(value) ? String(value).trim() : '';
    return given.length > 0 && given.length <= 40 && !/\p{C}/u.test(given) ? given : null;
  };
  const delivery = field(keyField);
  if (!delivery) return undefined;
  const category = field('SDDocumentCategory');
  return {
    delivery: documentNumber(delivery),
    event,
    deliveryType: field('DeliveryDocumentType'),
    shippingPoint: field('ShippingPoint'),
    api: category === RETURNS_CATEGORY ? 'returns' : api,
    ...(isForeignCategory(category) && { foreignCategory: category }),
  };
}

/** SAP writes the same document with and without leading zeros. Not for shipping points or batches. */
export function documentNumber(given: string): string {
  return given.replace(/^0+(?=\d+$)/, '');
}
