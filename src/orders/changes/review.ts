import type { Message } from '../../messages/message.ts';
import { type Order, replayMessage } from '../../messages/operator-actions.ts';
import { stateOf } from '../../messages/turns.ts';
import { Problem } from '../../platform/http/problem.ts';
import { Failure } from '../../platform/peers/failure.ts';
import { type OrderDocument, type SapEntity, textOf } from '../../rules/index.ts';
import { S4 } from '../../sap/s4.ts';
import type { AskSap } from '../mapping.ts';
import { Postings } from '../postings.ts';
import type { OrderServices } from '../services.ts';
import { REVIEW } from './apply.ts';
import { type Comparison, compareWithSap, laterThan } from './compare.ts';
import { changesTo, targetsOf } from './target.ts';

/** For a request that can be answered without SAP, only less well. */
export function ifSapAnswers({ peers }: OrderServices): AskSap {
  return async (calls) => {
    if ((await peers.recent(S4)).state !== 'up') return undefined;
    try {
      return await calls();
    } catch (error) {
      if (error instanceof Failure) return undefined;
      throw error;
    }
  };
}

/** What the document would change now. Undefined if it revises no order of ours, or SAP does not answer. */
export async function previewChange(
  services: OrderServices,
  document: OrderDocument,
  wanted: SapEntity,
): Promise<Comparison | undefined> {
  const purchaseOrder = { soldTo: textOf(wanted, 'SoldToParty'), number: document.header.purchaseOrderNumber };
  const [target, another] = await targetsOf(services, document, await Postings.of(services, purchaseOrder));
  if (!target || another) return undefined;
  const state = await stateOf(services.storage, changesTo(target.salesOrder));
  const revising = { document, wanted, target };
  return ifSapAnswers(services)(() =>
    compareWithSap(services, revising, { ...state, later: laterThan(revising, state) }),
  );
}

/** Runs the message again, with the review given. */
export async function applyChange(services: OrderServices, order: Order): Promise<Message> {
  const record = (await services.orders.get(order.id))?.value;
  if (!record) throw orderNotFound(order.id);
  if (!record.change) {
    const detail = 'This document is not known as a change to a sales order. Replay it instead, or discard it.';
    throw new Problem(409, 'ACTION_NOT_ALLOWED', detail);
  }
  return replayMessage(services, { ...order, overrides: REVIEW });
}

export function orderNotFound(id: string): Problem {
  return new Problem(404, 'ORDER_NOT_FOUND', `There is no order ${id}. Find one with GET /api/orders?purchaseOrder=`);
}
