import { Failure } from '../platform/peers/failure.ts';
import {
  type AddressNavigation,
  type Delivery,
  type DeliveryApi,
  deliveryOf,
  deliveryService,
  expansionOf,
  UnreadableValue,
} from '../rules/index.ts';
import type { EntitySets } from '../sap/metadata.ts';
import { type Entity, type EntityAddress, unreadable } from '../sap/odata-v2.ts';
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
  warning?: string;
}

export const OTHER_NAVIGATION: string =
  'This SAP system has no to_Address2, so addresses are read from to_Address, which has no e-mail addresses.';

/** The one that is set, unless this release of SAP has only the older one. */
export function addressNavigationIn(model: EntitySets | undefined, set: AddressNavigation): AddressNavigation {
  const header = model?.get(deliveryService('outbound', []).entitySet);
  const offered = header?.navigations.to_DeliveryDocumentPartner?.to.navigations;
  return offered && !offered[set] && offered.to_Address ? 'to_Address' : set;
}

/** The metadata is asked for only once SAP has refused, so that a delivery usually takes one request. */
async function readFitted(
  { s4, settings }: DeliveryServices,
  api: DeliveryApi,
  docId: string,
  keepAlive: () => Promise<void>,
): Promise<[Entity | undefined, AddressNavigation]> {
  const { name } = deliveryService(api, []);
  const first = addressNavigationIn(await s4.knownModel(name), settings.S4_ADDRESS_NAVIGATION);
  try {
    return [await s4.read(addressOf(api, docId, first), keepAlive), first];
  } catch (error) {
    if (!(error instanceof Failure && error.code === 'SAP_REFUSED' && error.message.includes(first))) throw error;
    const second = addressNavigationIn(await s4.model(name), first);
    if (second === first) throw error;
    return [await s4.read(addressOf(api, docId, second), keepAlive), second];
  }
}

/** From the first of the services that has it. */
export async function readDelivery(
  services: DeliveryServices,
  docId: string,
  apis: Iterable<DeliveryApi>,
  keepAlive: () => Promise<void>,
): Promise<ReadDelivery | undefined> {
  for (const api of apis) {
    const [header, navigation] = await readFitted(services, api, docId, keepAlive);
    if (!header) continue;
    const { ShippingPoint: shippingPoint, DeliveryDocumentType: deliveryType } = header;
    if (typeof shippingPoint !== 'string' || typeof deliveryType !== 'string') {
      throw unreadable('the delivery has no ShippingPoint or no DeliveryDocumentType');
    }
    try {
      return {
        api,
        shippingPoint,
        deliveryType,
        content: deliveryOf(header),
        ...(navigation !== services.settings.S4_ADDRESS_NAVIGATION && { warning: OTHER_NAVIGATION }),
      };
    } catch (error) {
      throw error instanceof UnreadableValue ? unreadable(error.message) : error;
    }
  }
  return undefined;
}
