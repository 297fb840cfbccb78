import { unitRates } from '../master-data/rate-tables.ts';
import { units } from '../master-data/tables.ts';
import {
  checkPrices,
  childrenOf,
  dunsKeyOf,
  type OrderDocument,
  type OrderedVolume,
  type PriceCheck,
  type SapEntity,
  senderRowOf,
} from '../rules/index.ts';
import type { OrderServices } from './services.ts';
import { ediSenders } from './tables.ts';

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
  const sender = senderRowOf(document.header, await config.rows(ediSenders, dunsKeyOf(document.header.sender)));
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
