export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** Zero for no values. */
export function mean(values: readonly number[]): number {
  return sum(values) / Math.max(values.length, 1);
}

/** Zero for no values. */
export function median(values: readonly number[]): number {
  const sorted = Float64Array.from(values).sort();
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? 0) + (sorted[Math.ceil(middle)] ?? 0)) / 2;
}

export function rounded(value: number, places: number): number {
  return Number(value.toFixed(places)) || 0;
}

/** Whether the mean is over so many times its standard error, and over what rounding could make. */
export function isClearlyPositive(values: readonly number[], standardErrors = 2): boolean {
  const middle = mean(values);
  const standardError = Math.sqrt(mean(values.map((each) => (each - middle) ** 2)) / values.length);
  return middle > 1e-6 && middle > standardErrors * standardError;
}

/** For trials that share their CPCs, where the usual two standard errors would let chance through. */
export const STRICTLY: number = 4;

/** The value that this share of the sorted values lies under. */
export function quantile(sorted: ArrayLike<number>, share: number): number {
  return sorted[Math.round(share * (sorted.length - 1))] ?? 0;
}
