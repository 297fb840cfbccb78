import { randomBytes } from 'node:crypto';
import { jsonOrUndefined } from '../../platform/http/json.ts';
import { documentNumber, SALES_ORDER_SERVICE, type WritableShape } from '../../rules/index.ts';
import { json, type LocalRequest, type LocalResponse } from '../server.ts';
import { edmxOf } from './edmx.ts';
import { assertAcceptsJson, type Data, GatewayError, segmentNotFound } from './gateway.ts';

const { shape, entitySet } = SALES_ORDER_SERVICE;
/** This site has one field of its own. */
const OWN_FIELD = 'YY1_ContractNumber_SDH';
const SHAPE: WritableShape = {
  ...shape,
  fields: { ...shape.fields, [OWN_FIELD]: 'text' },
  lengths: { ...shape.lengths, [OWN_FIELD]: 20 },
};
const MANDATORY = ['SalesOrderType', 'SalesOrganization', 'DistributionChannel', 'OrganizationDivision', 'SoldToParty'];
const FORMS: Record<string, RegExp> = { decimal: /^\d{1,12}(\.\d{1,3})?$/, date: /^\/Date\(-?\d+\)\/$/ };
const COOKIE = 'SAP_SESSIONID_SBX_100';
const CONDITION = /(\w+) eq '((?:[^']|'')*)'(?: and |$)/gy;
const PAGE_SIZE = 100;

/** Stands in for S/4HANA's sales order service. Like SAP, it takes the same purchase order any number of times. */
export class SandboxSalesOrders {
  readonly orders: Data[] = [];
  /** Each session's CSRF token. */
  readonly sessions: Map<string, string> = new Map();

  answer(request: LocalRequest, resource: string): LocalResponse {
    const { method, headers } = request;
    if (resource === '$metadata') {
      return { status: 200, headers: { 'Content-Type': 'application/xml' }, body: edmxOf({ entitySet, shape: SHAPE }) };
    }
    assertAcceptsJson(request);
    if (method === 'GET' && resource === '') return this.serviceDocument(request);
    if (resource !== entitySet) throw segmentNotFound(resource);
    if (method === 'GET') return this.find(request.url);
    const token = this.sessions.get(new RegExp(`${COOKIE}=([^;]+)`).exec(headers.cookie ?? '')?.[1] ?? '');
    if (!token || token !== headers['x-csrf-token']) {
      return { status: 403, headers: { 'X-CSRF-Token': 'Required' }, body: 'CSRF token validation failed' };
    }
    if (method !== 'POST') throw new GatewayError(405, '/IWCOR/CX_OD_METHD_NOT_ALLOWED', 'The sandbox only creates');
    return this.create(jsonOrUndefined(request.body.toString()));
  }

  private serviceDocument({ headers }: LocalRequest): LocalResponse {
    const document = json({ d: { EntitySets: [entitySet] } });
    if (headers['x-csrf-token']?.toLowerCase() !== 'fetch') return document;
    const [session = '', token = ''] = [24, 16].map((bytes) => randomBytes(bytes).toString('base64url'));
    this.sessions.set(session, token);
    const cookies = ['sap-usercontext=sap-client=100; path=/', `${COOKIE}=${session}; path=/; HttpOnly`];
    return { ...document, headers: { ...document.headers, 'X-CSRF-Token': token, 'Set-Cookie': cookies } };
  }

  private find(url: URL): LocalResponse {
    const filter = url.searchParams.get('$filter') ?? '';
    if (filter.replace(CONDITION, '')) throw new GatewayError(400, '/IWCOR/CX_OD_EXPR_SYNTAX_ERROR', 'Invalid filter');
    const conditions = [...filter.matchAll(CONDITION)].map(([, name = '', value = '']) => [
      name,
      value.replaceAll("''", "'"),
    ]);
    const wanted = Object.entries(stored(Object.fromEntries(conditions), SHAPE));
    const found = this.orders.filter((order) => wanted.every(([name, value]) => order[name] === value));
    const from = Number(url.searchParams.get('$skiptoken'));
    const selected = url.searchParams.get('$select')?.split(',') ?? Object.keys(SHAPE.fields);
    const results = found
      .slice(from, from + PAGE_SIZE)
      .map((order) => Object.fromEntries(selected.map((name) => [name, order[name]])));
    const next = new URL(url.pathname + url.search, 'https://s4.invalid');
    next.searchParams.set('$skiptoken', String(from + PAGE_SIZE));
    return json({ d: { results, ...(found.length > from + PAGE_SIZE && { __next: next.href }) } });
  }

  private create(body: unknown): LocalResponse {
    const order = stored(Object(body), SHAPE);
    const items: Data[] = [order.to_Item ?? []].flat().map(Object);
    const itemsWith = (word: string): Data[] => items.filter(({ Material }) => String(Material).startsWith(word));
    const [error, ...details] = [
      ...MANDATORY.filter((name) => !order[name]).map((name) => `Enter a value for ${name}`),
      ...items
        .filter((item) => !item.Material || !item.RequestedQuantity)
        .map((item) => `Item ${item.SalesOrderItem} is incomplete`),
      ...itemsWith('UNKNOWN').map(
        ({ Material }) => `Material ${Material} is not defined for sales org. ${order.SalesOrganization}`,
      ),
    ];
    if (error) throw new GatewayError(400, 'V1/382', error, details);

    const SalesOrder = String(5_000_001 + this.orders.length);
    this.orders.push({ ...order, SalesOrder });
    const warnings = itemsWith('DISCONTINUED')
      .slice(0, 20)
      .map(({ SalesOrderItem }) => ({
        code: 'V1/028',
        message: `The material of item ${SalesOrderItem} is to be discontinued`,
        severity: 'warning',
      }));
    const saved = {
      code: 'V1/311',
      message: `Order ${SalesOrder} has been saved`,
      severity: 'success',
      details: warnings,
    };
    const created = json({ d: { ...Object(body), SalesOrder } }, 201);
    return { ...created, headers: { ...created.headers, 'sap-message': JSON.stringify(saved) } };
  }
}

/** What SAP would keep, with collections as arrays. It refuses an unknown name, a wrong type and an overlong text. */
function stored(entity: Data, { fields, lengths, navigations }: WritableShape): Data {
  const kept = (name: string, value: unknown): unknown => {
    const to = Object.hasOwn(navigations, name) ? navigations[name]?.to : undefined;
    if (to) return [Object(value).results ?? value].flat().map((child) => stored(Object(child), to));
    if (!Object.hasOwn(fields, name))
      throw new GatewayError(400, '/IWCOR/CX_DS_EP_PROPERTY_ERROR', `Property '${name}' is invalid`);
    if (typeof value !== 'string' || FORMS[fields[name] ?? '']?.test(value) === false) {
      throw new GatewayError(400, 'CX_SXML_PARSE_ERROR', `Failed to read property '${name}'`);
    }
    if (value.length > (lengths[name] ?? value.length)) {
      throw new GatewayError(
        400,
        '/IWCOR/CX_DS_EDM_FACET_ERROR',
        `Value '${value}' violates facet information 'maxlength=${lengths[name]}'`,
      );
    }
    return ['SoldToParty', 'Customer', 'Supplier', 'Material'].includes(name) ? documentNumber(value) : value;
  };
  return Object.fromEntries(Object.entries(entity).map(([name, value]) => [name, kept(name, value)]));
}
