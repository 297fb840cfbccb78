import { describe, expect, test } from 'vitest';
import { addressOf } from '../../src/deliveries/sap-deliveries.ts';
import { OUTBOUND, RETURNS } from '../../src/local/sandbox/s4.ts';
import { deliveryOf } from '../../src/rules/index.ts';
import { differences } from '../../src/sap/metadata.ts';
import { fromEdmx, fromOpenApi } from './sap-metadata.ts';

const outbound = await fromEdmx('API_OUTBOUND_DELIVERY_SRV_0002.edmx');
const returns = fromOpenApi('API_CUSTOMER_RETURNS_DELIVERY_SRV_0002.json');

describe.each([
  ['outbound', OUTBOUND, outbound],
  ['returns', RETURNS, returns],
])('the %s service', (api, sandbox, sap) => {
  test("the sandbox has only SAP's names, types and multiplicities", () => {
    expect(sandbox.name).toBe(sap.name);
    expect(differences(sandbox.shape, sap.sets[sandbox.entitySet])).toEqual([]);
  });

  test.each(['to_Address', 'to_Address2'])('the client, set to %s, asks only for what SAP has', (navigation) => {
    const { service, entitySet, expand } = addressOf(api, '1', navigation);
    expect(service).toBe(sap.name);
    for (const path of expand) {
      expect(
        path.split('/').reduce((type, name) => type?.navigations[name]?.to, sap.sets[entitySet]),
        path,
      ).toBeDefined();
    }
  });
});

test('every name that the mapping reads is one that SAP has', () => {
  const asked = [];
  const watched = (type) =>
    new Proxy(
      {},
      {
        get(_, name) {
          const navigation = type.navigations[name];
          asked.push([name, Boolean(navigation ?? type.fields[name])]);
          if (navigation) return navigation.isMany ? [watched(navigation.to)] : watched(navigation.to);
        },
      },
    );
  deliveryOf(watched(outbound.sets.A_OutbDeliveryHeader));
  expect(asked.length).toBeGreaterThan(100);
  // These are read in case the delivery is a return, or has the older address.
  const others = { ...returns.sets.A_ReturnsDeliveryHeader.fields, ...outbound.sets.A_OutbDeliveryAddress.fields };
  expect(asked.filter(([name, isKnown]) => !isKnown && !others[name])).toEqual([]);
});

test('the comparison notices a wrong name, type or navigation', () => {
  const wrong = { fields: { Plant: 'text', DeliveryDate: 'text' }, navigations: { to_Item: { isMany: true } } };
  expect(differences(wrong, outbound.sets.A_OutbDeliveryHeader)).toHaveLength(3);
});
