import { CUSTOMER_MATERIAL_SERVICE } from '../../rules/index.ts';
import type { LocalRequest, LocalResponse } from '../server.ts';
import { filtered, pageOf, stored } from './entities.ts';
import { assertAcceptsJson, type Data, segmentNotFound } from './gateway.ts';

const { entitySet, shape } = CUSTOMER_MATERIAL_SERVICE;

/** Stands in for S/4HANA's customer-material info records. */
export class SandboxCustomerMaterials {
  private readonly records: Data[] = [];

  add(record: Data): void {
    this.records.push(stored(record, shape));
  }

  answer(request: LocalRequest, resource: string): LocalResponse {
    assertAcceptsJson(request);
    if (request.method !== 'GET' || resource !== entitySet) throw segmentNotFound(resource);
    return pageOf(request.url, filtered(this.records, request.url, shape), (record) => record);
  }
}
