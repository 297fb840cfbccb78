import type { Unit } from './batches/batch.ts';

/** UN/ECE codes and SAP's English names. C62 is absent on purpose: SAP pairs it with the activity unit. */
const UNITS = Object.entries({
  ...{ KGM: 'KG', GRM: 'G', TNE: 'TO', LBR: 'LB', STN: 'TON' },
  ...{ LTR: 'L', MLT: 'ML', MTQ: 'M3', GLL: 'GAL', EA: 'EA', H87: 'PC' },
});
/** Recommendation 21 has the same codes with an X before them. */
const PACKAGES = Object.entries({ DR: 'DR', BG: 'BAG', BX: 'BOX', CT: 'CAR', CS: 'CV', BO: 'BT' });
const BUILT_IN_UNITS = [...UNITS, ...PACKAGES, ...PACKAGES.map(([code, unit]) => [`X${code}`, unit] as const)];

/** SAP's unit for each code, in capitals. The table's rows add to and override those that are built in. */
export function sapUnitsByCode(rows: readonly Unit[]): Map<string, string> {
  const configured = rows.filter(({ target }) => target === 's4');
  return new Map([...BUILT_IN_UNITS, ...configured.map(({ from, to }) => [from.toUpperCase(), to] as const)]);
}

/** For units that our own people write. Besides the codes, it knows SAP's own names in any case, and t for the tonne. */
export function sapUnitFrom(rows: readonly Unit[]): (unit: string) => string | undefined {
  const byCode = sapUnitsByCode(rows);
  const units = new Map([
    ['T', 'TO'],
    ...[...byCode.values()].map((name) => [name.toUpperCase(), name] as const),
    ...byCode,
  ]);
  return (unit) => units.get(unit.toUpperCase());
}
