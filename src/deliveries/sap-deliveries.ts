import { createHash } from 'node:crypto';
import { Failure } from '../platform/peers/failure.ts';
import {
  type AddressNavigation,
  type Delivery,
  type DeliveryApi,
  type DeliveryInSap,
  deliveryOf,
  deliveryService,
  documentNumber,
  expansionOf,
  UnreadableValue,
} from '../rules/index.ts';
import type { EntitySets } from '../sap/metadata.ts';
import type { EntityAddress } from '../sap/odata-v2.ts';
import { type Entity, unreadable } from '../sap/odata-v2-answers.ts';
import { localTimesOf } from './local-times.ts';
import type { DeliveryServices } from './services.ts';
import { timeZones } from './tables.ts';

/** The goods movement status of a delivery whose goods issue is posted. */
const POSTED = 'C';

/** The one request that reads a whole delivery. */
export function addressOf(api: DeliveryApi, key: string, address: AddressNavigation): EntityAddress {
  const { name: service, entitySet, shape } = deliveryService(api, [address]);
  return { service, entitySet, key, expand: expansionOf(shape) };
}

export interface ReadDelivery extends DeliveryInSap {
  api: DeliveryApi;
  content: Delivery;
  warnings: string[];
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
      const plain = deliveryOf(header);
      const { content, warnings } = await withLocalTimes(services, plain);
      if (navigation !== services.settings.S4_ADDRESS_NAVIGATION) warnings.push(OTHER_NAVIGATION);
      const digest = createHash('sha256').update(JSON.stringify(plain)).digest('base64url').slice(0, 22);
      return {
        api,
        shippingPoint,
        deliveryType,
        content,
        warnings,
        digest,
        isShipped: header.OverallGoodsMovementStatus === POSTED,
      };
    } catch (error) {
      throw error instanceof UnreadableValue ? unreadable(error.message) : error;
    }
  }
  return undefined;
}

async function withLocalTimes(
  { settings, config }: DeliveryServices,
  content: Delivery,
): Promise<{ content: Delivery; warnings: string[] }> {
  if (!settings.S4_DELIVERY_TIMES) return { content, warnings: [] };
  const { times, unknownZones } = localTimesOf(
    content.header,
    settings.S4_DELIVERY_TIMES,
    await (await config.reader()).rows(timeZones),
  );
  return {
    content: { ...content, header: { ...content.header, ...times } },
    warnings: unknownZones.map(
      (zone) => `time-zones has no row for ${zone}, so its times are null. Add it, then resend.`,
    ),
  };
}

/** The numbers of a shipping point's deliveries whose goods issue is not posted. */
export async function openDeliveries(
  { s4 }: DeliveryServices,
  api: DeliveryApi,
  shippingPoint: string,
  createdFrom: string | undefined,
): Promise<string[]> {
  const also = [
    `OverallGoodsMovementStatus ne '${POSTED}'`,
    ...(createdFrom ? [`CreationDate ge datetime'${createdFrom}T00:00:00'`] : []),
  ];
  const found = await s4.query(
    deliveryService(api, []),
    { ShippingPoint: shippingPoint },
    { select: 'DeliveryDocument', also },
  );
  return found.map(({ DeliveryDocument }) => documentNumber(String(DeliveryDocument)));
}
