import type { Settings } from '../platform/settings.ts';
import { type Delivery, type DeliveryApi, deliveryOf, UnreadableValue } from '../rules/index.ts';
import { type EntityAddress, unreadable } from '../sap/odata-v2.ts';
import type { DeliveryServices } from './services.ts';

/** The one request that reads a whole delivery. The returns service has no texts and no `to_Address2`. */
export function addressOf(api: DeliveryApi, key: string, address: Settings['S4_ADDRESS_NAVIGATION']): EntityAddress {
  return api === 'returns'
    ? {
        service: 'API_CUSTOMER_RETURNS_DELIVERY_SRV;v=0002',
        entitySet: 'A_ReturnsDeliveryHeader',
        key,
        expand: ['to_DeliveryDocumentItem', 'to_DeliveryDocumentPartner/to_Address'],
      }
    : {
        service: 'API_OUTBOUND_DELIVERY_SRV;v=0002',
        entitySet: 'A_OutbDeliveryHeader',
        key,
        expand: [
          'to_DeliveryDocumentItem/to_DeliveryDocumentItemText',
          'to_DeliveryDocumentText',
          `to_DeliveryDocumentPartner/${address}`,
        ],
      };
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
