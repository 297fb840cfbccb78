import { jsonOrUndefined } from '../../platform/http/json.ts';
import { SALES_ORDER_SERVICE, type WritableShape } from '../../rules/index.ts';
import { json, type LocalRequest, type LocalResponse } from '../server.ts';
import { edmxOf } from './edmx.ts';
import { filtered, pageOf, stored } from './entities.ts';
import { assertAcceptsJson, type Data, GatewayError, segmentNotFound } from './gateway.ts';
import type { SandboxSessions } from './sessions.ts';

const { shape, entitySet } = SALES_ORDER_SERVICE;
/** This site has one field of its own. */
const OWN_FIELD = 'YY1_ContractNumber_SDH';
const SHAPE: WritableShape = {
  ...shape,
  fields: { ...shape.fields, [OWN_FIELD]: 'text' },
  lengths: { ...shape.lengths, [OWN_FIELD]: 20 },
};
const MANDATORY = ['SalesOrderType', 'SalesOrganization', 'DistributionChannel', 'OrganizationDivision', 'SoldToParty'];

/** Stands in for S/4HANA's sales order service. Like SAP, it takes the same purchase order any number of times. */
export class SandboxSalesOrders {
  readonly orders: Data[] = [];

  constructor(private readonly sessions: SandboxSessions) {}

  answer(request: LocalRequest, resource: string): LocalResponse {
    const { method } = request;
    if (resource === '$metadata') {
      return { status: 200, headers: { 'Content-Type': 'application/xml' }, body: edmxOf({ [entitySet]: SHAPE }) };
    }
    assertAcceptsJson(request);
    if (method === 'GET' && resource === '') return this.sessions.serviceDocument(request, [entitySet]);
    if (resource !== entitySet) throw segmentNotFound(resource);
    if (method === 'GET') return this.find(request.url);
    const refusal = this.sessions.refusalOf(request);
    if (refusal) return refusal;
    if (method !== 'POST') throw new GatewayError(405, '/IWCOR/CX_OD_METHD_NOT_ALLOWED', 'The sandbox only creates');
    return this.create(jsonOrUndefined(request.body.toString()));
  }

  private find(url: URL): LocalResponse {
    const selected = url.searchParams.get('$select')?.split(',') ?? Object.keys(SHAPE.fields);
    return pageOf(url, filtered(this.orders, url, SHAPE), (order) =>
      Object.fromEntries(selected.map((name) => [name, order[name]])),
    );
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
