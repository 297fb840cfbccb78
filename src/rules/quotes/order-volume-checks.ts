import { decimal, ZERO } from '../decimal.ts';
import type { Report } from './findings.ts';
import type { OrderVolume, QuoteLine } from './quote.ts';

export function checkOrderVolumes({ pricePerReleaseOrder, orderVolumes }: QuoteLine, report: Report): void {
  if (pricePerReleaseOrder && orderVolumes.length === 0) {
    const message = 'The line is priced per release order but has no order volumes. Add one, or switch that off.';
    report('ORDER_VOLUME_REQUIRED', 'orderVolumes', message);
  }
  if (!pricePerReleaseOrder && orderVolumes.length > 0) {
    const message = 'The line has order volumes but is not priced per release order. Switch that on, or remove them.';
    report('ORDER_VOLUME_NOT_ALLOWED', 'orderVolumes', message);
  }
  for (const volume of orderVolumes) {
    if (isReversed(volume)) {
      report('ORDER_VOLUME_INVALID', 'orderVolumes', `The order volume ${range(volume)} is reversed. Swap its ends.`);
    }
    if (decimal(volume.price).lte(ZERO)) {
      const message = `The price for the order volume ${range(volume)} is ${volume.price}. Raise it above zero.`;
      report('PRICE_NOT_POSITIVE', 'orderVolumes', message);
    }
  }
  rangesDoNotOverlap(orderVolumes, report);
}

function rangesDoNotOverlap(volumes: readonly OrderVolume[], report: Report): void {
  const ascending = volumes.filter((volume) => !isReversed(volume)).sort((a, b) => decimal(a.from).cmp(b.from));
  ascending.forEach((volume, index) => {
    const lower = ascending[index - 1];
    if (!lower || (lower.to !== null && decimal(lower.to).lt(volume.from))) return;
    const message = `The order volumes ${range(lower)} and ${range(volume)} overlap. End the first before the second starts.`;
    report('ORDER_VOLUME_INVALID', 'orderVolumes', message);
  });
}

function isReversed({ from, to }: OrderVolume): boolean {
  return to !== null && decimal(from).gt(to);
}

function range({ from, to }: OrderVolume): string {
  return to === null ? `${from} and more` : `${from} to ${to}`;
}
