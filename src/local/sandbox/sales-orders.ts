import { createHash, randomUUID } from 'node:crypto';
import { jsonOrUndefined } from '../../platform/http/json.ts';
import { type HttpPart, joinChangeSet, joinParts, splitChangeSet } from '../../platform/peers/multipart.ts';
import { documentNumber, SALES_ORDER_SERVICE, SCHEDULE_LINE_SET } from '../../rules/index.ts';
import { json, type LocalRequest, type LocalResponse } from '../server.ts';
import { edmxOf } from './edmx.ts';
import { filtered, pageOf, stored } from './entities.ts';
import { assertAcceptsJson, type Data, GatewayError, optionsOf, render, segmentNotFound } from './gateway.ts';
import { changeSalesOrder, errorsOfItem, itemOf, rowsOf, withKnownPartners } from './sales-order-changes.ts';
import { type Release, salesOrderShape, shapeUnder } from './sales-order-model.ts';
import type { SandboxSessions } from './sessions.ts';

const { entitySet } = SALES_ORDER_SERVICE;
const MANDATORY = ['SalesOrderType', 'SalesOrganization', 'DistributionChannel', 'OrganizationDivision', 'SoldToParty'];

/** Only the header has one, and any change to the order changes it. */
const etagOf = (order: Data): string =>
  `W/"${createHash('sha256').update(JSON.stringify(order)).digest('hex').slice(0, 16)}"`;

/** Stands in for S/4HANA's sales order service. Like SAP, it takes the same purchase order any number of times. */
export class SandboxSalesOrders {
  readonly orders: Data[] = [];
  release: Release = 'current';

  constructor(private readonly sessions: SandboxSessions) {}

  answer(request: LocalRequest, resource: string): LocalResponse {
    const { method, url } = request;
    if (resource === '$metadata') return this.metadata();
    if (resource !== '$batch') assertAcceptsJson(request);
    if (method === 'GET' && resource === '') return this.sessions.serviceDocument(request, [entitySet]);
    if (method === 'GET') return resource === entitySet ? this.find(url) : this.read(url, resource);
    const refusal = this.sessions.refusalOf(request);
    if (refusal) return refusal;
    const body = request.body.toString();
    if (method === 'POST' && resource === entitySet) return this.create(jsonOrUndefined(body));
    if (method === 'POST' && resource === '$batch') return this.batch(body, request.headers['content-type'] ?? '');
    const [status] = this.changeAll([
      { line: `${method} ${resource}`, headers: { 'if-match': request.headers['if-match'] ?? '' }, body },
    ]);
    return status === 201 ? json({ d: jsonOrUndefined(body) }, status) : { status: 204 };
  }

  /** What a person or a delivery does to an item, which needs no ETag. */
  changeByHand(salesOrder: string, item: string, changes: Data): void {
    Object.assign(
      itemOf(this.at(salesOrder), item),
      stored(changes, shapeUnder(salesOrderShape(this.release, true), 'to_Item')),
    );
  }

  private metadata(): LocalResponse {
    const shape = salesOrderShape(this.release, true);
    const sets = { [entitySet]: shape, [SCHEDULE_LINE_SET]: shapeUnder(shape, 'to_Item', 'to_ScheduleLine') };
    const body = edmxOf(sets, this.release === '2020' ? [SCHEDULE_LINE_SET] : []);
    return { status: 200, headers: { 'Content-Type': 'application/xml' }, body };
  }

  private at(number: string | undefined): Data {
    const order = this.orders.find(({ SalesOrder }) => SalesOrder === documentNumber(number ?? ''));
    if (!order) throw segmentNotFound(`${entitySet}Type`);
    return order;
  }

  private find(url: URL): LocalResponse {
    const shape = salesOrderShape(this.release);
    const selected = url.searchParams.get('$select')?.split(',') ?? Object.keys(shape.fields);
    return pageOf(url, filtered(this.orders, url, shape), (order) =>
      Object.fromEntries(selected.map((name) => [name, order[name]])),
    );
  }

  private read(url: URL, resource: string): LocalResponse {
    const order = this.at(/^A_SalesOrder\('(\d+)'\)$/.exec(resource)?.[1]);
    const shape = salesOrderShape(this.release, true);
    const to_Item = rowsOf(order, 'to_Item').map((item) => ({
      ...{ SalesOrder: order.SalesOrder, DeliveryStatus: 'A', HigherLevelItem: '0', ...item },
      RequestedQuantity: Number(item.RequestedQuantity).toFixed(3),
      to_ScheduleLine: rowsOf(item, 'to_ScheduleLine').map((line, at) => ({ ...line, ScheduleLine: String(at + 1) })),
    }));
    const uri = `https://s4.invalid/${SALES_ORDER_SERVICE.name}/${resource}`;
    return json({
      d: render({ ...order, to_Item, etag: etagOf(order) }, shape, optionsOf(url.searchParams, shape), uri),
    });
  }

  /** A change set that fails is answered with its one error, and 202 like any other. */
  private batch(text: string, contentType: string): LocalResponse {
    const boundary = randomUUID();
    const answered = (body: string): LocalResponse => ({
      status: 202,
      headers: { 'Content-Type': `multipart/mixed; boundary=${boundary}` },
      body,
    });
    if (!/^content-type: *multipart\/mixed/im.test(text))
      throw new GatewayError(400, '/IWCOR/CX_OD_BAD_REQUEST', 'A request that changes data must stand in a change set');
    try {
      const statuses = this.changeAll(splitChangeSet(text, contentType));
      return answered(
        joinChangeSet(
          statuses.map((status) => ({ line: `HTTP/1.1 ${status} OK`, headers: {}, body: '' })),
          boundary,
        ),
      );
    } catch (error) {
      if (!(error instanceof GatewayError)) throw error;
      const headers = { 'Content-Type': 'application/json' };
      return answered(
        joinParts([{ line: `HTTP/1.1 ${error.status} Error`, headers, body: String(error.response().body) }], boundary),
      );
    }
  }

  /** All or none. */
  private changeAll(requests: readonly HttpPart[]): number[] {
    const numbers = new Set(requests.map(({ line }) => /'(\d+)'/.exec(line)?.[1]));
    if (numbers.size !== 1) throw new GatewayError(400, 'V1/382', 'A change set is for one sales order');
    const order = this.at([...numbers][0]);
    const draft = structuredClone(order);
    const statuses = requests.map(({ line, headers: { 'if-match': etag }, body }) => {
      const [method = '', path = ''] = line.split(' ');
      if (!etag && method === 'PATCH')
        throw new GatewayError(428, '/IWBEP/CM_MGW_RT/186', 'The request is required to be conditional');
      if (etag && etag !== etagOf(order)) throw new GatewayError(412, '/IWBEP/CM_MGW_RT/185', 'Precondition failed');
      return changeSalesOrder(draft, this.release, method, path, Object(jsonOrUndefined(body)));
    });
    Object.assign(order, draft);
    return statuses;
  }

  private create(body: unknown): LocalResponse {
    const order = withKnownPartners(stored(Object(body), salesOrderShape(this.release)));
    const items = rowsOf(order, 'to_Item').map(withKnownPartners);
    const itemsWith = (word: string): Data[] => items.filter(({ Material }) => String(Material).startsWith(word));
    const [error, ...details] = [
      ...MANDATORY.filter((name) => !order[name]).map((name) => `Enter a value for ${name}`),
      ...items.flatMap((item) => errorsOfItem(item, order)),
    ];
    if (error) throw new GatewayError(400, 'V1/382', error, details);

    const SalesOrder = String(5_000_001 + this.orders.length);
    this.orders.push({ ...order, to_Item: items, SalesOrder });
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
