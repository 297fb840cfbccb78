import { type Decimal, HUNDRED, plain, ZERO } from '../decimal.ts';

/** How far a price lies under the reference price. */
export interface Deviation {
  isUnderReference: boolean;
  /** For display only. */
  percent: string;
  reaches(thresholdPercent: string): boolean;
}

export function deviationOf(price: Decimal, referencePrice: Decimal): Deviation {
  const scaledGap = referencePrice.minus(price).times(HUNDRED);
  const isUnderReference = scaledGap.gt(ZERO);
  return {
    isUnderReference,
    percent: plain(scaledGap.div(referencePrice)),
    // Multiplying out keeps the comparison exact where the division would not end.
    reaches: (thresholdPercent) => isUnderReference && scaledGap.gte(referencePrice.times(thresholdPercent)),
  };
}
