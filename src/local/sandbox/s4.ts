import { unescape as decodeLeniently } from 'node:querystring';
import { type DeliveryService, deliveryService, documentNumber } from '../../rules/index.ts';
import { json, type LocalRequest, type LocalResponse } from '../server.ts';
import { edmxOf } from './edmx.ts';
import { pageOf } from './entities.ts';
import {
  assertAcceptsJson,
  assertFits,
  type Data,
  GatewayError,
  navigationOf,
  optionsOf,
  render,
  segmentNotFound,
} from './gateway.ts';
import type { Release } from './sales-order-model.ts';

export const S4_CLIENT: string = '100';
export const OUTBOUND: DeliveryService = deliveryService('outbound', ['to_Address', 'to_Address2']);
const OLDER_OUTBOUND = deliveryService('outbound', ['to_Address']);
export const RETURNS: DeliveryService = deliveryService('returns', ['to_Address']);
const PAGE_SIZE = 400;
const RESOURCE = /\/sap\/opu\/odata\/sap\/([^/]+)\/([^/(]*)(?:\('((?:[^']|'')*)'\))?(?:\/([^/]+))?$/;

/** Stands in for S/4HANA's two delivery services. Deliveries are given with SAP's names, and collections as arrays. */
export class SandboxS4 {
  readonly deliveries: Map<string, Data> = new Map();

  put(delivery: Data): void {
    assertFits(delivery, serviceFor(delivery).shape);
    const DeliveryDocument = documentNumber(String(delivery.DeliveryDocument));
    this.deliveries.set(DeliveryDocument, { ...delivery, DeliveryDocument });
  }

  /** A delivery that was put in with no creation date counts as new. */
  private list(url: URL, service: DeliveryService): LocalResponse {
    const tests = (url.searchParams.get('$filter')?.split(' and ') ?? []).map((condition) => {
      const [, name = '', operator, dated, value = ''] =
        /^(\w+) (eq|ne|ge) (datetime)?'([^']*)'$/.exec(condition) ?? [];
      if (service.shape.fields[name] !== (dated ? 'date' : 'text') || (operator === 'ge') !== Boolean(dated))
        throw new GatewayError(400, '/IWCOR/CX_OD_EXPR_SYNTAX_ERROR', 'Invalid filter');
      return (delivery: Data): boolean =>
        dated
          ? !delivery[name] || Number.parseInt(String(delivery[name]).slice(6), 10) >= Date.parse(`${value}Z`)
          : ((delivery[name] ?? '') === value) === (operator === 'eq');
    });
    const found = [...this.deliveries.values()].filter(
      (each) => serviceFor(each).name === service.name && tests.every((test) => test(each)),
    );
    const options = optionsOf(
      new URLSearchParams([...url.searchParams].filter(([name]) => name !== '$filter')),
      service.shape,
    );
    return pageOf(url, found, (each) =>
      render(each, service.shape, options, `https://s4.invalid/${service.entitySet}`),
    );
  }

  answer(request: LocalRequest, release: Release = 'current'): LocalResponse {
    const { method, url } = request;
    const [, serviceName, entitySet = '', key, navigation] = RESOURCE.exec(decodeLeniently(url.pathname)) ?? [];
    const service = [release === '2020' ? OLDER_OUTBOUND : OUTBOUND, RETURNS].find(({ name }) => name === serviceName);
    if (!service) throw new GatewayError(403, '/IWFND/MED/170', `No service found for name '${serviceName}'`);
    if (method !== 'GET') throw new GatewayError(405, '/IWCOR/CX_OD_METHD_NOT_ALLOWED', 'The sandbox only reads');
    if (entitySet === '$metadata')
      return {
        status: 200,
        headers: { 'Content-Type': 'application/xml' },
        body: edmxOf({ [service.entitySet]: service.shape }),
      };
    assertAcceptsJson(request);
    if (entitySet !== service.entitySet) throw segmentNotFound(entitySet);
    if (key === undefined) return this.list(url, service);
    if (key.length > 10) throw new GatewayError(400, '/IWCOR/CX_DS_URI_SYNTAX_ERROR', 'Malformed URI literal syntax');

    const type = navigation ? navigationOf(service.shape, navigation).to : service.shape;
    const options = optionsOf(url.searchParams, type);
    const delivery = this.deliveries.get(documentNumber(key));
    if (!delivery || serviceFor(delivery).name !== service.name) throw segmentNotFound(`${entitySet}Type`);

    // Like a system behind a proxy, it writes links with a host name of its own.
    const uri = `https://s4.invalid/sap/opu/odata/sap/${service.name}/${entitySet}('${key}')`;
    const page = (name: string, all: Data[], from = 0): { results: Data[]; __next?: string } => ({
      results: all.slice(from, from + PAGE_SIZE),
      ...(all.length > from + PAGE_SIZE && { __next: `${uri}/${name}?$skiptoken=${from + PAGE_SIZE}` }),
    });
    if (!navigation) return json({ d: render(delivery, type, options, uri, page) });
    const rest = page(
      navigation,
      [delivery[navigation] ?? []].flat().map(Object),
      Number(url.searchParams.get('$skiptoken')),
    );
    return json({ d: { ...rest, results: rest.results.map((each) => render(each, type, options, uri)) } });
  }
}

function serviceFor(delivery: Data): DeliveryService {
  return delivery.SDDocumentCategory === 'T' ? RETURNS : OUTBOUND;
}
