import { decimal, plain } from '../decimal.ts';
import { documentNumber } from '../deliveries/notice.ts';
import { childrenOf } from './price-checks.ts';
import type { SapEntity } from './service.ts';

// A sales order as SAP holds it, in the same form as one that we post, so that the two can be compared.

/** Takes an entity as it was read, with its collections as arrays. */
export function heldEntity(read: Record<string, unknown>): SapEntity {
  const entity: SapEntity = {};
  for (const [name, value] of Object.entries(read)) {
    if (Array.isArray(value)) entity[name] = { results: value.map(heldEntity) };
    else if (typeof value === 'string' && value) entity[name] = value;
  }
  return entity;
}

export function textOf(entity: SapEntity | undefined, name: string): string {
  const value = entity?.[name];
  return typeof value === 'string' ? value : '';
}

/** SAP drops leading zeros, and writes codes in capitals. */
export function isSameValue(one: string, other: string): boolean {
  const plainly = (value: string): string => documentNumber(value.replace(/\s+/g, ' ').trim()).toUpperCase();
  return plainly(one) === plainly(other);
}

export function quantityOf(entity: SapEntity, name = 'RequestedQuantity'): string {
  return plain(decimal(textOf(entity, name) || '0'));
}

/** A late confirmation adds a schedule line that orders nothing. */
export function orderingLinesOf(item: SapEntity): SapEntity[] {
  const all = childrenOf(item, 'to_ScheduleLine');
  const ordering = all.filter((line) => quantityOf(line, 'ScheduleLineOrderQuantity') !== '0');
  return ordering.length > 0 ? ordering : all.slice(0, 1);
}

export function requestedDayOf(item: SapEntity): string | null {
  const time = /^\/Date\((-?\d{1,14})/.exec(textOf(orderingLinesOf(item)[0], 'RequestedDeliveryDate'))?.[1];
  return time ? new Date(Number(time)).toISOString().slice(0, 10) : null;
}

export function partnerAs(entity: SapEntity, partnerFunction: string): SapEntity | undefined {
  return childrenOf(entity, 'to_Partner').find(({ PartnerFunction }) => PartnerFunction === partnerFunction);
}

export function numberOfPartner(partner: SapEntity | undefined): string {
  return textOf(partner, 'Customer') || textOf(partner, 'Supplier');
}

/** One sentence for each partner that we sent and SAP has dropped or replaced, which it does without a word. */
export function partnersNotKept(sent: SapEntity, held: SapEntity): string[] {
  const compare = (ours: SapEntity, saps: SapEntity | undefined, where: string): string[] =>
    childrenOf(ours, 'to_Partner').flatMap((partner) => {
      const [role, number] = [textOf(partner, 'PartnerFunction'), numberOfPartner(partner)];
      const kept = numberOfPartner(saps && partnerAs(saps, role));
      if (isSameValue(kept, number)) return [];
      return `SAP did not keep ${number} as the partner ${role} of ${where}, and has ${kept || 'none'}. Correct that in SAP.`;
    });
  const items = new Map(childrenOf(held, 'to_Item').map((item) => [itemNumberOf(item), item]));
  return [
    ...compare(sent, held, 'the order'),
    ...childrenOf(sent, 'to_Item').flatMap((item) =>
      compare(item, items.get(itemNumberOf(item)), `item ${itemNumberOf(item)}`),
    ),
  ];
}

export function itemNumberOf(item: SapEntity): string {
  return documentNumber(textOf(item, 'SalesOrderItem'));
}
