import { afterAll, beforeEach } from 'vitest';
import { poll } from '../../src/cli/waiting.ts';
import { onlyFlows } from './app.ts';
import { account, setting } from './company.ts';
import { startPeers } from './peers.ts';
import { quotingApp } from './quoting-app.ts';

export const TARGET = {
  ...{
    region: 'EMEA',
    salesOrganization: '1010',
    distributionChannel: '10',
    conditionType: 'PR00',
    conditionTable: '305',
  },
  ...{ consigneeTable: '905', consigneeField: 'ShipToParty' },
};
const dayOf = (date) => new Date(Number(date.slice(6, -2))).toISOString().slice(0, 10);

/** The sandbox's records that are not withdrawn, one for each period. */
export async function conditionsIn(peers) {
  const records = await peers.call('GET', '/s4/condition-records');
  return records
    .filter(({ ConditionIsDeleted }) => !ConditionIsDeleted)
    .flatMap((record) =>
      record.to_SlsPrcgCndnRecdValidity.map((validity) => ({
        ...record,
        ...validity,
        from: dayOf(validity.ConditionValidityStartDate),
        until: dayOf(validity.ConditionValidityEndDate),
      })),
    );
}

/** For a whole test file: the test company, with a sandbox that takes its prices. */
export async function sendingApp(env) {
  const peers = await startPeers();
  afterAll(() => peers.stop());
  beforeEach(() => peers.heal());
  const quoting = await quotingApp({
    ...peers.env,
    ...onlyFlows('price', 'order'),
    RETRY_BASE_SECONDS: '0.05',
    ...env,
  });
  const { app, quotes } = quoting;
  await app.configure({
    'price-targets': [TARGET],
    'pricing-settings': ['P1', 'P2'].map((id) => setting(id, { unit: 'kg', validTo: '2028-12-31' })),
  });
  let customers = 70_000;
  const settled = async (id) =>
    (
      await poll(
        () => quotes.get(id),
        ({ sap }) => sap.status !== 'sending',
        60,
      )
    ).sap;
  return {
    ...quoting,
    peers,
    settled,
    /** An account whose id is its number in SAP, and whose PRS code has leading zeros. */
    async newCustomer() {
      const id = String(++customers);
      await app.configure({ accounts: [account(id, { prsCode: id.padStart(10, '0') })] });
      return id;
    },
    async send(id) {
      const answer = await quotes.act(id, 'send-to-sap');
      if (answer.status !== 202) throw new Error(`Refused with ${answer.text}`);
      return settled(id);
    },
  };
}
