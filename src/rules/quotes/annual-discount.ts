import { decimal, plain, ZERO } from '../decimal.ts';
import type { Evaluation } from './evaluation.ts';
import type { Quote } from './quote.ts';

/** A line above its reference price does not make up for one under it. */
export function annualDiscountOf({ lines }: Quote, evaluation: Evaluation): string {
  const costs = evaluation.lines.map(({ referencePrice, quotePrice }, at) =>
    referencePrice && quotePrice
      ? decimal(referencePrice)
          .minus(quotePrice)
          .times(lines[at]?.annualVolume ?? '0')
      : ZERO,
  );
  return plain(costs.filter((cost) => cost.gt(ZERO)).reduce((total, cost) => total.plus(cost), ZERO));
}
