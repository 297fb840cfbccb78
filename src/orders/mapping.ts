import pMap from 'p-map';
import { Failure } from '../platform/peers/failure.ts';
import {
  CUSTOMER_MATERIAL_SERVICE,
  type CustomerMaterial,
  dunsKeyOf,
  type EdiSender,
  type MappedOrder,
  type OrderDocument,
  type SapEntity,
  senderRowOf,
  textOf,
} from '../rules/index.ts';
import { mapWith } from './read-order.ts';
import type { OrderServices } from './services.ts';
import { customerMaterials, ediSenders } from './tables.ts';

/** Runs calls to SAP. Undefined if it chose not to. */
export type AskSap = <Answer>(calls: () => Promise<Answer>) => Promise<Answer | undefined>;

export async function senderOf({ config }: OrderServices, { header }: OrderDocument): Promise<EdiSender | undefined> {
  return senderRowOf(header, await (await config.reader()).rows(ediSenders, dunsKeyOf(header.sender)));
}

/** Maps by the tables and this site's codes. SAP is asked only for the materials that customer-materials lacks. */
export async function mapDocument(
  services: OrderServices,
  document: OrderDocument,
  askSap: AskSap,
  keepAlive?: () => Promise<void>,
): Promise<MappedOrder> {
  const { settings } = services;
  const config = await services.config.reader();
  const codes = {
    carrierFunction: settings.ORDER_CARRIER_FUNCTION,
    textId: settings.ORDER_TEXT_ID,
    holdBlock: settings.ORDER_HOLD_BLOCK,
    freeGoodsCategory: settings.ORDER_FREE_GOODS_CATEGORY,
  };
  const mapped = await mapWith(config, document, { codes });
  const unknown = mapped.findings.flatMap(
    ({ table, key }) => (table === customerMaterials.name && key?.customerMaterial) || [],
  );
  if (unknown.length === 0 || mapped.isIgnored || !mapped.salesOrder.SalesOrganization) return mapped;
  const moreMaterials = await askSap(() => materialsInSap(services, mapped.salesOrder, unknown, keepAlive));
  return moreMaterials?.length ? mapWith(config, document, { codes, moreMaterials }) : mapped;
}

/** None if the service is not active. A number that stands for several materials is left to the table. */
async function materialsInSap(
  services: OrderServices,
  order: SapEntity,
  numbers: readonly string[],
  keepAlive?: () => Promise<void>,
): Promise<CustomerMaterial[]> {
  const soldTo = textOf(order, 'SoldToParty');
  const lookUp = async (customerMaterial: string): Promise<CustomerMaterial[]> => {
    if (customerMaterial.length > (CUSTOMER_MATERIAL_SERVICE.shape.lengths.MaterialByCustomer ?? 0)) return [];
    await keepAlive?.();
    const where = {
      SalesOrganization: textOf(order, 'SalesOrganization'),
      Customer: soldTo,
      MaterialByCustomer: customerMaterial,
    };
    const found = await services.s4.query(CUSTOMER_MATERIAL_SERVICE, where, { select: 'DistributionChannel,Material' });
    // A channel may share the records of another.
    const own = found.filter(({ DistributionChannel }) => DistributionChannel === order.DistributionChannel);
    const [material, another] = new Set((own.length > 0 ? own : found).map(({ Material }) => Material));
    return typeof material === 'string' && !another ? [{ soldTo, customerMaterial, material }] : [];
  };
  try {
    return (await pMap(numbers, lookUp, { concurrency: 4 })).flat();
  } catch (error) {
    if (error instanceof Failure && !error.isPeersFault) return [];
    throw error;
  }
}
