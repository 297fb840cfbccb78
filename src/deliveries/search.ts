import { searchMessages } from '../messages/search.ts';
import type { Caller } from '../platform/http/auth.ts';
import type { Hit } from '../platform/http/search.ts';
import { documentNumber } from '../rules/index.ts';
import type { DeliveryServices } from './services.ts';
import { listTransmissions } from './transmissions.ts';

/** An operator also finds a delivery that has reached no warehouse. */
export async function searchDeliveries(services: DeliveryServices, q: string, caller: Caller): Promise<Hit[]> {
  if (!caller.hasRole('deliveries.write', 'ops', 'ops.read')) return [];
  const id = documentNumber(q);
  const hit = (detail: string): Hit[] => [{ kind: 'delivery', id, title: `Delivery ${id}`, detail }];
  const [sent] = (await listTransmissions(services, { docId: id, limit: 1 })).items;
  if (sent) return hit(`${sent.event} was sent to ${sent.warehouse} on ${sent.dateSent}`);
  if (!caller.hasRole('ops', 'ops.read')) return [];
  const [last] = (await searchMessages(services, { flow: 'delivery', key: id, limit: 1 })).items;
  return last ? hit(`Nothing has been sent. Its last event is ${last.status}`) : [];
}
