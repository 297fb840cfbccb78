// What SAP and Batch Release Hub hold. Without it, work that was half done could not find its first half.

const SALES_ORDERS = '/sap/opu/odata/sap/API_SALES_ORDER_SRV/';
const basic = (user, password) => `Basic ${btoa(`${user}:${password}`)}`;

async function call(url, headers, body) {
  const request = { method: body ? 'POST' : 'GET', body: body && JSON.stringify(body) };
  const answer = await fetch(url, {
    ...request,
    headers: { accept: 'application/json', 'content-type': 'application/json', ...headers },
  });
  if (!answer.ok) throw new Error(`The sandbox answered ${await answer.text()}`);
  return answer;
}

export async function dumpPeers(peers) {
  const batches = async (set) =>
    (await peers.call('GET', `/brh/${set}`)).map(
      ({ correlationIdentifier, createdAt, createdBy, modifiedAt, modifiedBy, orderType, ...batch }) => batch,
    );
  return {
    deliveries: await peers.call('GET', '/s4/deliveries'),
    salesOrders: await peers.call('GET', '/s4/sales-orders'),
    staged: await batches('staged'),
    active: await batches('active'),
  };
}

export async function loadPeers(peers, { deliveries, salesOrders, staged, active }) {
  const { S4_URL, S4_USER, S4_PASSWORD, BRH_URL, BRH_SERVICE_KEY } = peers.env;
  for (const delivery of deliveries) await peers.call('PUT', `/s4/deliveries/${delivery.DeliveryDocument}`, delivery);

  const authorization = basic(S4_USER, S4_PASSWORD);
  const { headers } = await call(S4_URL + SALES_ORDERS, { authorization, 'x-csrf-token': 'fetch' });
  const session = {
    authorization,
    'x-csrf-token': headers.get('x-csrf-token'),
    cookie: headers.getSetCookie().join('; '),
  };
  // The sandbox numbers them in turn, so each gets the number that it had.
  for (const { SalesOrder, ...order } of salesOrders)
    await call(`${S4_URL}${SALES_ORDERS}A_SalesOrder`, session, order);

  const { url, clientid, clientsecret } = JSON.parse(BRH_SERVICE_KEY);
  const grant = await fetch(`${url}/oauth/token`, {
    method: 'POST',
    body: new URLSearchParams({ grant_type: 'client_credentials', client_id: clientid, client_secret: clientsecret }),
  });
  const bearer = { authorization: `Bearer ${(await grant.json()).access_token}` };
  for (const batch of [...staged, ...active]) {
    await call(
      `${BRH_URL}/BatchesStage`,
      { ...bearer, 'x-sapbrh-autoactivate': String(active.includes(batch)) },
      batch,
    );
  }
}
