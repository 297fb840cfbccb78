import { expect, test } from 'vitest';
import { CONDITION_SERVICE, conditionShapes } from '../../src/rules/index.ts';
import { differences } from '../../src/sap/metadata.ts';
import { fromEdmx } from './sap-metadata.ts';

test("every name that is read or sent for a price is in SAP's metadata, with its type", async () => {
  const { sets } = await fromEdmx(`${CONDITION_SERVICE}.edmx`);
  const lacking = (fields) =>
    Object.entries(conditionShapes(fields)).flatMap(([set, shape]) => differences(shape, sets[set]));
  expect(lacking(['ShipToParty'])).toEqual([]);
  expect(lacking(['ShipTo'])).toEqual(['to_SlsPrcgCndnRecdValidity/ShipTo', 'ShipTo']);
});
