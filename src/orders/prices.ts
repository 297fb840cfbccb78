import { unitRates } from '../master-data/rate-tables.ts';
import { units } from '../master-data/tables.ts';
import { Failure, inWords } from '../platform/peers/failure.ts';
import {
  type ChangePlan,
  checkPrices,
  childrenOf,
  decimal,
  documentNumber,
  type OrderDocument,
  type OrderedVolume,
  type PriceCheck,
  plain,
  quantityOf,
  requestedDayOf,
  type SapEntity,
  textOf,
} from '../rules/index.ts';
import { senderOf } from './mapping.ts';
import type { OrderServices } from './services.ts';

export interface CheckedPrices {
  priceChecks: PriceCheck[];
  volumes: OrderedVolume[];
  /** One sentence for each line that differs. */
  differences: string[];
  /** Whether the sender's row has the order held for them. */
  isHeld: boolean;
}

export async function checkOrderPrices(
  services: OrderServices,
  document: OrderDocument,
  salesOrder: SapEntity,
): Promise<CheckedPrices> {
  const config = await services.config.reader();
  const sender = await senderOf(services, document);
  const materials = childrenOf(salesOrder, 'to_Item').flatMap(({ Material }) =>
    typeof Material === 'string' ? Material : [],
  );
  const quoted = sender ? await services.quotedPrices.find({ soldTo: sender.soldTo, materials }) : [];
  const { checks, volumes } = checkPrices(document, salesOrder, {
    quoted,
    units: await config.rows(units, 's4'),
    unitRates: quoted.length > 0 ? await config.rows(unitRates) : [],
    tolerancePercent: sender?.priceTolerancePercent ?? '0',
  });
  const differences = checks
    .filter(({ outcome }) => outcome === 'differs')
    .map(
      ({ line, ordered, quoted: price, quote, currency, unit }) =>
        `Line ${line} is ordered at ${ordered} ${currency} per ${unit}, and the quote ${quote} says ${price}.`,
    );
  return {
    priceChecks: checks,
    volumes,
    differences,
    isHeld: differences.length > 0 && sender?.onPriceDifference === 'hold',
  };
}

export function priceDiffers({ differences }: CheckedPrices, deed: 'create' | 'change'): Failure {
  return new Failure(
    'PRICE_DIFFERS',
    `${inWords(differences)} Settle it with the customer. Then replay it corrected, or with force to ${deed} it at SAP's price.`,
  );
}

/** What a change takes from each quote, and as negative quantities what it gives back. */
export async function volumesOfChange(
  services: OrderServices,
  document: OrderDocument,
  wanted: SapEntity,
  { touched }: ChangePlan,
): Promise<OrderedVolume[]> {
  const volumesOf = async (items: SapEntity[]): Promise<OrderedVolume[]> => {
    const lines = items.map((item) => {
      const day = requestedDayOf(item);
      return {
        ...{ number: '', products: [], terms: null, parties: [], instructions: [] },
        ...{ quantity: quantityOf(item), unit: textOf(item, 'RequestedQuantityUnit') },
        requested: day ? { day, type: 'RequestedDelivery', qualifier: null, hasRival: false } : null,
      };
    });
    return (await checkOrderPrices(services, { ...document, lines }, { ...wanted, to_Item: { results: items } }))
      .volumes;
  };
  const lines = new Set(touched.map(({ line }) => line));
  const [taken, returned] = await Promise.all([
    volumesOf(
      childrenOf(wanted, 'to_Item').filter((item) =>
        lines.has(documentNumber(textOf(item, 'UnderlyingPurchaseOrderItem'))),
      ),
    ),
    volumesOf(touched.flatMap(({ was }) => (was ? [was] : []))),
  ]);
  return [...taken, ...returned.map((volume) => ({ ...volume, quantity: plain(decimal(volume.quantity).neg()) }))];
}
