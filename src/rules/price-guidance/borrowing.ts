import { effectOfTerms, type Model, type Observation } from './model.ts';
import { isClearlyPositive, mean, median, STRICTLY } from './statistics.ts';

// A product with too few customers borrows what its family shows: how much each lever and size does to a price.

const FEWEST_TRIALS = 30;

/** What `other` would pay with the target's levers and size. */
export function borrowedPrice(model: Model, other: Observation, target: Observation): number {
  return other.price * 10 ** (effectOfTerms(model, target) - effectOfTerms(model, other));
}

/** Prices each CPC as if its product had only two other customers. Borrowing must beat their plain median, and come close. */
export function doesBorrowingHelp(
  model: Model,
  products: Iterable<readonly Observation[]>,
  largestErrorPercent: number,
): boolean {
  const trials = [...products].flatMap((cpcs) =>
    cpcs.slice(0, -1).map((target, at) => {
      const others = cpcs.slice(at + 1, at + 3);
      const missOf = (prices: number[]): number => Math.abs(median(prices) / target.price - 1);
      return {
        borrowed: missOf(others.map((other) => borrowedPrice(model, other, target))),
        plain: missOf(others.map(({ price }) => price)),
      };
    }),
  );
  return (
    trials.length >= FEWEST_TRIALS &&
    isClearlyPositive(
      trials.map(({ borrowed, plain }) => plain - borrowed),
      STRICTLY,
    ) &&
    100 * mean(trials.map(({ borrowed }) => borrowed)) <= largestErrorPercent
  );
}
