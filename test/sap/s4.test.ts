import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect as connectTo } from 'node:net';
import { pipeline } from 'node:stream';
import { createServer } from 'node:tls';
import { generate } from 'selfsigned';
import { afterAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { addressOf } from '../../src/deliveries/sap-deliveries.ts';
import { SANDBOX_CLIENT } from '../../src/local/sandbox/logon.ts';
import { parseSettings } from '../../src/platform/settings/settings.ts';
import { connectS4 } from '../../src/sap/s4.ts';
import { startPeers } from '../support/peers.ts';

const peers = await startPeers();
beforeEach(peers.heal);
afterAll(peers.stop);

const example = JSON.parse(readFileSync('local.settings.example.json', 'utf8')).Values;
const connect = (more) => connectS4(parseSettings({ ...example, ...peers.env, ...more }));
const read = (s4, more) => s4.read({ ...addressOf('outbound', '80000001', 'to_Address2'), ...more }, async () => {});
const key = { ...SANDBOX_CLIENT, url: peers.url };
const withKey = (serviceKey) => connect({ S4_PASSWORD: '', S4_SERVICE_KEY: JSON.stringify(serviceKey) });

test.each([[key], [{ uaa: key }], [{ credentials: { uaa: key } }]])(
  'with a service key (%#), many reads share one token, and a revoked one costs one more',
  async (serviceKey) => {
    const s4 = withKey(serviceKey);
    const before = (await peers.requests('oauth')).length;
    const readMany = () => Promise.all(Array.from({ length: 10 }, () => read(s4)));
    await readMany();
    await peers.call('DELETE', '/oauth/tokens');
    expect((await readMany()).map(({ ShippingPoint }) => ShippingPoint)).toEqual(Array(10).fill('0010'));
    expect((await peers.requests('oauth')).length - before).toBe(2);
  },
);

test.each([
  ['SAP_UNAUTHORIZED', () => connect({ S4_PASSWORD: 'wrong' })],
  ['SAP_UNAUTHORIZED', () => connect({ S4_CLIENT: '200' })],
  ['SAP_TOKEN_UNAUTHORIZED', () => withKey({ ...key, clientsecret: 'wrong' })],
])('wrong credentials are the lasting %s', async (code, s4) => {
  await expect(read(s4())).rejects.toMatchObject({
    code,
    particulars: expect.not.objectContaining({ isPassing: true }),
  });
});

test("SAP's own words are passed on, but no secret that it repeats", async () => {
  const basic = btoa(`${peers.env.S4_USER}:${peers.env.S4_PASSWORD}`);
  const innererror = { errordetails: [{ message: `You sent ${basic}, that is ${peers.env.S4_PASSWORD}` }] };
  const body = JSON.stringify({ error: { code: 'VL/046', message: { value: 'Locked' }, innererror } });
  await peers.fault({ peer: 's4', status: 500, body });
  await expect(read(connect())).rejects.toThrow('"Locked; You sent [hidden], that is [hidden] (VL/046)"');
});

test('an SAP that does not answer in time is a passing failure', async () => {
  await peers.fault({ peer: 's4', delayMs: 60_000 });
  await expect(read(connect({ PEER_TIMEOUT_SECONDS: '0.05' }))).rejects.toMatchObject({
    code: 'SAP_TIMEOUT',
    particulars: { isPassing: true },
  });
});

test.each([
  [{ body: '<html>404 Partner not reached</html>' }, { code: 'SAP_UNREACHABLE', particulars: { isPassing: true } }],
  [{ headers: { 'X-Cf-Routererror': 'unknown_route' } }, { code: 'SAP_UNREACHABLE', particulars: { isPassing: true } }],
  [
    { body: JSON.stringify({ error: { message: { value: 'Ressource für Segment "to_Address2" nicht gefunden' } } }) },
    { code: 'SAP_REFUSED' },
  ],
])('a 404 with %j does not mean that there is no such record', async (fault, failure) => {
  await peers.fault({ peer: 's4', status: 404, ...fault });
  await expect(read(connect())).rejects.toMatchObject(failure);
});

describe('the sandbox refuses what SAP would', () => {
  const OUTBOUND = 'API_OUTBOUND_DELIVERY_SRV;v=0002';
  const get = (path) =>
    fetch(`${peers.env.S4_URL}/sap/opu/odata/sap/${path}`, {
      headers: {
        accept: 'application/json',
        authorization: `Basic ${btoa(`${peers.env.S4_USER}:${peers.env.S4_PASSWORD}`)}`,
      },
    });

  test.each([
    ["API_OUTBOUND_DELIVERY_SRV/A_OutbDeliveryHeader('80000001')", 403, 'No service'],
    [`${OUTBOUND}/A_Delivery('80000001')`, 404, 'A_Delivery'],
    [`${OUTBOUND}/A_OutbDeliveryHeader('80000001')?$expand=to_DeliveryDocumentItem/to_Text`, 404, 'to_Text'],
    [`${OUTBOUND}/A_OutbDeliveryHeader('80000001')?$select=LastChangeDateTime`, 404, 'LastChangeDateTime'],
    [`${OUTBOUND}/A_OutbDeliveryHeader('80000001')?$exand=x`, 400, '$exand'],
    [`${OUTBOUND}/A_OutbDeliveryHeader('84000001')`, 404, 'A_OutbDeliveryHeaderType'],
    [
      "API_CUSTOMER_RETURNS_DELIVERY_SRV;v=0002/A_ReturnsDeliveryHeader('84000001')?$expand=to_DeliveryDocumentText",
      404,
      'to_DeliveryDocumentText',
    ],
  ])('%s', async (path, status, named) => {
    const response = await get(path);
    expect([response.status, (await response.json()).error.message.value]).toEqual([
      status,
      expect.stringContaining(named),
    ]);
  });

  test('a delivery with an unknown property', async () => {
    await expect(peers.putDelivery('1', { to_DeliveryDocumentItem: [{ Colour: 'red' }] })).rejects.toThrow(/Colour/);
  });

  test("a navigation that this SAP lacks is a refusal in SAP's words, not a delivery to wait for", async () => {
    await expect(read(connect(), { expand: ['to_DeliveryDocumentPartner/to_Address3'] })).rejects.toThrow(
      /to_Address3/,
    );
  });
});

test.each(['\n', '\r\n'])('a password that was stored from a file is sent without its %j', async (ending) => {
  expect(await read(connect({ S4_PASSWORD: peers.env.S4_PASSWORD + ending }))).toMatchObject({ ShippingPoint: '0010' });
});

test('SAP behind a private certificate authority is reached once that is set, and not before', async () => {
  const { cert, private: privateKey } = await generate([{ name: 'commonName', value: 'sap.test' }], {
    algorithm: 'sha256',
    extensions: [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }],
  });
  const { port, pathname } = new URL(peers.env.S4_URL);
  const front = createServer({ cert, key: privateKey }, (socket) => {
    pipeline(socket, connectTo(Number(port), '127.0.0.1'), socket, () => undefined);
  });
  await once(front.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void front.close());
  const S4_URL = `https://127.0.0.1:${front.address().port}${pathname}`;

  await expect(read(connect({ S4_URL }))).rejects.toThrow('Its certificate is not trusted');
  for (const S4_CA_CERTIFICATE of [cert, cert.replace(/\r?\n/g, ' ')])
    expect(await read(connect({ S4_URL, S4_CA_CERTIFICATE }))).toMatchObject({ ShippingPoint: '0010' });
  expect(() => connect({ S4_CA_CERTIFICATE: 'ca.pem' })).toThrow('S4_CA_CERTIFICATE: Expected certificates in PEM');
});
