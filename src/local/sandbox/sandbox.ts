import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { unescape as decodeLeniently } from 'node:querystring';
import * as z from 'zod';
import { parseInput } from '../../platform/http/bodies.ts';
import { parseJson } from '../../platform/http/json.ts';
import { lazyByName } from '../../rules/grouping.ts';
import {
  CONDITION_SERVICE,
  CUSTOMER_MATERIAL_SERVICE,
  documentNumber,
  SALES_ORDER_SERVICE,
} from '../../rules/index.ts';
import { json, type LocalRequest, type LocalResponse, type LocalServer } from '../server.ts';
import { SandboxBrh } from './brh.ts';
import { SandboxConditionRecords } from './condition-records.ts';
import { SandboxCustomerMaterials } from './customer-materials.ts';
import { Faults, faultSchema } from './faults.ts';
import { GatewayError } from './gateway.ts';
import { SANDBOX_CLIENT, SANDBOX_PASSWORD, SANDBOX_USER, SandboxLogon } from './logon.ts';
import { startMail } from './mail.ts';
import { S4_CLIENT, SandboxS4 } from './s4.ts';
import { SandboxSalesOrders } from './sales-orders.ts';
import { SandboxSessions } from './sessions.ts';
import { SandboxTeams } from './teams.ts';
import { SANDBOX_WAREHOUSE_SECRET, SandboxWarehouse } from './warehouse.ts';

export const SANDBOX_PATH: string = '/local/sandbox';
const MOST_REQUESTS_KEPT = 20_000;
const deliverySchema = z.record(z.string(), z.unknown());
const releaseSchema = z.strictObject({ release: z.enum(['current', '2020']) });
const DONE: LocalResponse = { status: 204 };

type Route = [
  method: string,
  path: RegExp,
  answer: (request: LocalRequest, id: string) => LocalResponse | Promise<LocalResponse>,
];

export interface SandboxSettings {
  s4: Record<string, string>;
  brh: Record<string, string>;
  warehouses: Record<string, string>;
  subscribers: Record<string, string>;
  mail: Record<string, string>;
  stop(): Promise<void>;
}

/** Serves stand-ins for SAP, the warehouses, subscribers and mail, in memory, and answers the settings that lead the app to them. */
export async function startSandbox(server: LocalServer, appFolder: string): Promise<SandboxSettings> {
  const [faults, logon, s4] = [new Faults(), new SandboxLogon(), new SandboxS4()];
  const [brh, sessions] = [new SandboxBrh(), new SandboxSessions()];
  const [sales, prices] = [new SandboxSalesOrders(sessions), new SandboxConditionRecords(sessions)];
  const materials = new SandboxCustomerMaterials();
  const [receiver, teams] = [lazyByName(() => new SandboxWarehouse()), new SandboxTeams()];
  const mail = await startMail({
    admitsToken: (token) => logon.admits(`Bearer ${token}`),
    around: (take) => faults.around('mail', 'POST', take),
  });
  const requests: Record<string, string | undefined>[] = [];
  const samples = await readFile(join(appFolder, 'samples', 'sandbox', 'deliveries.json'));
  for (const delivery of deliverySchema.array().parse(parseJson(samples))) s4.put(delivery);

  const asPeer = (peer: string, request: LocalRequest, work: () => LocalResponse): Promise<LocalResponse> => {
    const { method, url, headers } = request;
    const path = decodeLeniently(url.pathname + url.search);
    requests.push({
      peer,
      at: new Date().toISOString(),
      method,
      path,
      idempotencyKey: headers['idempotency-key'],
      traceparent: headers.traceparent,
    });
    if (requests.length > MOST_REQUESTS_KEPT) requests.shift();
    return faults.around(peer, method, work, path);
  };
  const answerAsS4 = (request: LocalRequest): LocalResponse => {
    const isKnownClient = (request.url.searchParams.get('sap-client') ?? S4_CLIENT) === S4_CLIENT;
    if (!isKnownClient || !logon.admits(request.headers.authorization)) {
      return { status: 401, headers: { 'Content-Type': 'text/html' }, body: '<html><body>Logon failed</body></html>' };
    }
    const [, service, resource = ''] = /\/odata\/sap\/([^/]+)\/(.*)/s.exec(decodeLeniently(request.url.pathname)) ?? [];
    if (service === CONDITION_SERVICE) return prices.answer(request, resource);
    if (service === CUSTOMER_MATERIAL_SERVICE.name) return materials.answer(request, resource);
    return service === SALES_ORDER_SERVICE.name ? sales.answer(request, resource) : s4.answer(request, sales.release);
  };
  const answerAsBrh = (request: LocalRequest, path: string): LocalResponse =>
    request.headers.authorization?.startsWith('Bearer ') && logon.admits(request.headers.authorization)
      ? brh.answer(request, path, request.url.searchParams)
      : { status: 401, body: 'Unauthorized' };
  const done = (_change: unknown): LocalResponse => DONE;

  const routes: Route[] = [
    ['*', /^\/s4\/sap\//, (request) => asPeer('s4', request, () => answerAsS4(request))],
    ['POST', /^\/oauth\/token$/, (request) => asPeer('oauth', request, () => logon.issueToken(request))],
    [
      'POST',
      /^\/((?:warehouses|subscribers)\/.+)$/,
      (request, peer) => asPeer(peer, request, () => receiver(peer).answer(request)),
    ],
    ['GET', /^\/((?:warehouses|subscribers)\/.+)$/, (_, peer) => json({ items: receiver(peer).received })],
    ['POST', /^\/teams$/, (request) => asPeer('teams', request, () => teams.answer(request))],
    ['GET', /^\/teams$/, () => json({ items: teams.cards })],
    ['GET', /^\/mail$/, mail.list],
    ['*', /^\/brh\/odata\/(.*)$/s, (request, path) => asPeer('brh', request, () => answerAsBrh(request, path))],
    ['GET', /^\/brh\/staged$/, () => json({ items: [...brh.sets.BatchesStage.values()] })],
    ['GET', /^\/brh\/active$/, () => json({ items: [...brh.sets.BatchesActive.values()] })],
    ['GET', /^\/brh\/created$/, () => json({ items: brh.created })],
    ['GET', /^\/requests$/, () => json({ items: requests })],
    ['GET', /^\/s4\/deliveries$/, () => json({ items: [...s4.deliveries.values()] })],
    [
      'PUT',
      /^\/s4\/deliveries\/(\w+)$/,
      ({ body }, id) => done(s4.put({ ...parseInput(deliverySchema, parseJson(body), 'body'), DeliveryDocument: id })),
    ],
    ['DELETE', /^\/s4\/deliveries\/(\w+)$/, (_, id) => done(s4.deliveries.delete(documentNumber(id)))],
    ['GET', /^\/s4\/sales-orders$/, () => json({ items: sales.orders })],
    [
      'PATCH',
      /^\/s4\/sales-orders\/(\d+\/items\/\d+)$/,
      ({ body }, path) => {
        const [order = '', , item = ''] = path.split('/');
        return done(sales.changeByHand(order, item, Object(parseJson(body))));
      },
    ],
    ['POST', /^\/s4\/customer-materials$/, ({ body }) => done(materials.add(Object(parseJson(body))))],
    [
      'PUT',
      /^\/s4\/release$/,
      ({ body }) => done(Object.assign(sales, parseInput(releaseSchema, parseJson(body), 'body'))),
    ],
    ['GET', /^\/s4\/condition-records$/, () => json({ items: prices.records })],
    ['POST', /^\/s4\/condition-records$/, ({ body }) => json({ items: [prices.create(Object(parseJson(body)))] }, 201)],
    [
      'PATCH',
      /^\/s4\/condition-records\/(\d+)$/,
      ({ body }, id) => done(prices.changeByHand(id, Object(parseJson(body)))),
    ],
    ['DELETE', /^\/s4\/sessions$/, () => done(sessions.tokens.clear())],
    ['DELETE', /^\/oauth\/tokens$/, () => done(logon.tokens.clear())],
    ['POST', /^\/faults$/, ({ body }) => done(faults.pending.push(parseInput(faultSchema, parseJson(body), 'body')))],
    ['DELETE', /^\/faults$/, () => done(faults.pending.splice(0))],
  ];

  server.use(async (request) => {
    if (!request.url.pathname.startsWith(SANDBOX_PATH)) return undefined;
    const path = decodeLeniently(request.url.pathname.slice(SANDBOX_PATH.length));
    const [, pattern, answer] =
      routes.find(([method, each]) => [request.method, '*'].includes(method) && each.test(path)) ?? [];
    try {
      return await answer?.(request, pattern?.exec(path)?.[1] ?? '');
    } catch (error) {
      if (error instanceof GatewayError) return error.response();
      throw error;
    }
  });

  return {
    s4: { S4_URL: `${server.url}${SANDBOX_PATH}/s4`, S4_CLIENT, S4_USER: SANDBOX_USER, S4_PASSWORD: SANDBOX_PASSWORD },
    brh: {
      BRH_URL: `${server.url}${SANDBOX_PATH}/brh/odata`,
      BRH_SERVICE_KEY: JSON.stringify({ ...SANDBOX_CLIENT, url: server.url + SANDBOX_PATH }),
    },
    warehouses: { WAREHOUSE_SECRET_SANDBOX: SANDBOX_WAREHOUSE_SECRET },
    subscribers: {
      WEBHOOK_SECRET_SANDBOX: SANDBOX_WAREHOUSE_SECRET,
      WEBHOOK_SECRET_SANDBOX_TEAMS: `${server.url}${SANDBOX_PATH}/teams`,
    },
    mail: { SMTP_URL: mail.url, MAIL_FROM: 'Quote to Ship <quote-to-ship@example.com>' },
    stop: mail.stop,
  };
}
