import {
  type AddressNavigation,
  type Delivery,
  type DeliveryApi,
  deliveryOf,
  deliveryService,
  expansionOf,
  UnreadableValue,
} from '../rules/index.ts';
import { type EntityAddress, unreadable } from '../sap/odata-v2.ts';
import type { DeliveryServices } from './services.ts';

/** The one request that reads a whole delivery. */
export function addressOf(api: DeliveryApi, key: string, address: AddressNavigation): EntityAddress {
  const { name: service, entitySet, shape } = deliveryService(api, [address]);
  return { service, entitySet, key, expand: expansionOf(shape) };
}

export interface ReadDelivery {
  api: DeliveryApi;
  shippingPoint: string;
  deliveryType: string;
  content: Delivery;
}

/** From the first of the services that has it. */
export async function readDelivery(
  { s4, settings }: DeliveryServices,
  docId: string,
  apis: Iterable<DeliveryApi>,
  keepAlive: () => Promise<void>,
): Promise<ReadDelivery | undefined> {
  for (const api of apis) {
    const header = await s4.read(addressOf(api, docId, settings.S4_ADDRESS_NAVIGATION), keepAlive);
    if (!header) continue;
    const { ShippingPoint: shippingPoint, DeliveryDocumentType: deliveryType } = header;
    if (typeof shippingPoint !== 'string' || typeof deliveryType !== 'string') {
      throw unreadable('the delivery has no ShippingPoint or no DeliveryDocumentType');
    }
    try {
      return { api, shippingPoint, deliveryType, content: deliveryOf(header) };
    } catch (error) {
      throw error instanceof UnreadableValue ? unreadable(error.message) : error;
    }
  }
  return undefined;
}
