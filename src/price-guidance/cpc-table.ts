import { Columns } from '../platform/storage/columns.ts';
import type { AdvisedCpc, Cpc } from './records.ts';
import { FACTS } from './sales.ts';

// A run's CPCs are a table of columns. Its texts are the customer, the product, the FACTS and the levers.

export const leverColumn = (at: number): string => `lever${at}`;
export const shapColumn = (at: number): string => `shap${at}`;

/** The CPCs of a record of version 1, which lists them. */
export function tableOfListed(cpcs: readonly (Cpc & Partial<AdvisedCpc>)[]): Columns {
  type Listed = (typeof cpcs)[number];
  const levers = [...(cpcs[0]?.levers ?? []).keys()];
  const figures = ['volume', 'currentPrice', 'medianPrice', 'recommendedPrice', 'impact'] as const;
  return Columns.of<Listed>(
    cpcs,
    Object.fromEntries([
      ...(['customer', 'product', ...FACTS] as const).map((name) => [name, (cpc: Listed) => cpc[name]]),
      ...levers.map((at) => [leverColumn(at), (cpc: Listed) => cpc.levers[at] ?? '']),
    ]),
    {
      ...Object.fromEntries([
        ...figures.map((name) => [name, (cpc: Listed) => Number(cpc[name] ?? Number.NaN)]),
        ...levers.map((at) => [shapColumn(at), (cpc: Listed) => cpc.shap?.levers[at] ?? 0]),
      ]),
      shapProduct: ({ shap }) => shap?.product ?? 0,
      shapVolume: ({ shap }) => shap?.volume ?? 0,
      comparableCount: ({ comparables }) => comparables?.length ?? 0,
    },
  );
}

export function rowsOf({ rows }: Columns): Uint32Array {
  return new Uint32Array(rows).map((_, row) => row);
}

/** The price that an increase starts from: a rise that has been made already is no opportunity. */
export function floorOf(cpcs: Columns, row: number): number {
  return Math.max(cpcs.number('currentPrice', row), cpcs.number('latestPrice', row) || 0);
}

/** In percent. Zero with no recommendation. */
export function increaseOf(cpcs: Columns, row: number): number {
  return (cpcs.number('recommendedPrice', row) / floorOf(cpcs, row) - 1) * 100 || 0;
}
