import { fxRates, unitRates } from '../master-data/rate-tables.ts';
import { Problem } from '../platform/http/problem.ts';
import { addDays, earlierOf } from '../rules/days.ts';
import { folded } from '../sheets/header.ts';
import { combine } from './combine.ts';
import { readHistory } from './history.ts';
import { LeftOut, noRows } from './left-out.ts';
import { lastDateOf } from './period.ts';
import { rateFrom } from './rates.ts';
import type { RunInput } from './records.ts';
import type { Sales } from './sales.ts';
import type { PricingServices } from './services.ts';
import { isStale, type StoredPart, salesOf, storedParts } from './stored-sales.ts';
import type { RunTerms } from './terms.ts';

// The first half of a run: from sales to CPCs.

const MOST_CPCS = 600_000;
const MOST_STORED_ROWS = 6_000_000;

export interface Start {
  terms: RunTerms;
  startedBy: string;
  startedAt: string;
}

interface Source {
  parts: Sales[];
  rows: number;
  leftOut: LeftOut;
  ignoredColumns: string[];
  warnings: string[];
}

export function inputOfFile(services: PricingServices, file: Uint8Array, start: Start): Promise<RunInput> {
  const leftOut = new LeftOut();
  const { sales, ...history } = readHistory(file, start.terms, leftOut);
  return inputOf(services, { ...history, parts: [sales], leftOut }, start, async () => {});
}

export async function partsFor(services: PricingServices, { businessUnit, levers }: RunTerms): Promise<StoredPart[]> {
  const parts = await storedParts(services, businessUnit);
  if (parts.length === 0)
    throw new Problem(422, 'NO_ROWS', `No sales are stored. Send some to /api/pricing/sales/${businessUnit}/{part}.`);
  const lacking = levers?.find((lever) => !parts.some((part) => part.levers.map(folded).includes(folded(lever))));
  if (lacking)
    throw new Problem(
      422,
      'LEVER_NOT_STORED',
      `No part has the lever ${lacking}. Store the parts again, and name it in levers=.`,
    );
  return parts;
}

export async function inputOfStored(
  services: PricingServices,
  start: Start,
  pause: () => Promise<void>,
): Promise<RunInput> {
  const stored = await partsFor(services, start.terms);
  const newest =
    stored
      .map(({ lastDate }) => lastDate)
      .sort()
      .at(-1) ?? '';
  const today = services.clock.today();
  // Parts from before the twelve months are not even read, so old ones cost nothing.
  const since = addDays(start.terms.asOf ?? earlierOf(newest, today), -367);
  const needed = stored.filter(
    ({ firstDate, lastDate }) => lastDate > since && firstDate <= (start.terms.asOf ?? newest),
  );
  const kept = needed.reduce((total, { rows }) => total + rows.kept, 0);
  if (kept > MOST_STORED_ROWS)
    throw new Problem(
      422,
      'TOO_MANY_ROWS',
      `The twelve months' parts have ${kept} rows, and a run holds ${MOST_STORED_ROWS}. Split the business unit.`,
    );

  const [leftOut, parts] = [new LeftOut(), [] as Sales[]];
  for (const part of needed) {
    leftOut.addFrom(part.part, part.leftOut);
    parts.push(await salesOf(services, part));
    await pause();
  }
  const source = {
    parts,
    leftOut,
    rows: needed.reduce((total, { rows }) => total + rows.read, 0),
    ignoredColumns: [...new Set(needed.flatMap(({ ignoredColumns }) => ignoredColumns))],
    warnings:
      !start.terms.asOf && isStale(stored, today)
        ? [`The stored sales are stale: the newest is of ${newest}. Store the later ones, and run again.`]
        : [],
  };
  return inputOf(services, source, start, pause);
}

async function inputOf(
  { config, clock }: PricingServices,
  { parts, rows, leftOut, ignoredColumns, warnings }: Source,
  { terms, startedBy, startedAt }: Start,
  pause: () => Promise<void>,
): Promise<RunInput> {
  const reader = await config.reader();
  const rates = { currency: [...(await reader.rows(fxRates))], unit: [...(await reader.rows(unitRates))] };
  const asOf = terms.asOf ?? lastDateOf(parts, clock.today());
  const named = terms.levers ?? parts.flatMap((part) => part.levers);
  const levers = [...new Map(named.map((lever) => [folded(lever), lever])).values()];
  const { cpcs, productsInTwoFamilies, ...measures } = await combine(
    parts,
    { ...terms, asOf, levers },
    { currency: rateFrom(rates.currency), unit: rateFrom(rates.unit) },
    leftOut,
    pause,
  );
  if (cpcs.rows === 0) throw noRows('There is no sale that a run can use. Check the sales, and asOf.', leftOut);
  if (cpcs.rows > MOST_CPCS)
    throw new Problem(
      422,
      'TOO_MANY_CPCS',
      `The sales have ${cpcs.rows} CPCs, and a run holds ${MOST_CPCS}. Raise minVolume.`,
    );
  const {
    businessUnit,
    minVolume,
    minComparables,
    maxDistancePercent,
    version = asOf.slice(0, 7),
    trial = false,
  } = terms;
  const unused = leftOut.list();
  const outline = {
    ...{ businessUnit, version, runDate: clock.today(), startedAt, startedBy, asOf, ...measures },
    ...{ levers, minVolume, minComparables, maxDistancePercent, trial },
    parts: parts.flatMap(({ part }) => part ?? []),
    rows: { read: rows, used: unused.reduce((used, each) => used - each.rows, rows) },
    leftOut: unused,
    ignoredColumns,
    warnings,
  };
  return { outline, rates, cpcs, productsInTwoFamilies };
}
