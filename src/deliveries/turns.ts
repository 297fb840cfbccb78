import * as z from 'zod';
import type { Attempt, Outcome } from '../messages/flow.ts';
import { after } from '../messages/message.ts';
import { LEASE_SECONDS } from '../messages/transitions.ts';
import { TIMEOUTS_TO_LAND } from '../platform/peers/call.ts';
import { Conflict } from '../platform/storage/faults.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { keyOf } from '../platform/storage/keys.ts';
import { type Basis, save } from '../platform/storage/table.ts';
import type { DeliveryServices } from './services.ts';

const holdSchema = z.object({ messageId: z.string(), until: z.iso.datetime() }).nullable();
const stateSchema = z.object({
  docId: z.string(),
  /** Of the last transmission that was tried. */
  sequence: z.int(),
  /** The warehouses that have the delivery, or may have it. */
  holders: z.array(z.string()),
  /** As last read, for the day when SAP no longer has it. */
  lastKnown: z.object({ shippingPoint: z.string(), deliveryType: z.string() }).nullable(),
  isDeleted: z.boolean(),
  turn: holdSchema,
  /** A request that timed out, and may land after a newer one. Its own retry has its key, and so makes it harmless. */
  unanswered: holdSchema.optional(),
});

export type DeliveryState = z.output<typeof stateSchema>;
const stateFormat: RecordFormat<DeliveryState> = { name: 'delivery', version: 1, schema: stateSchema };
const ROW = keyOf('state');

export interface Turn {
  readonly state: DeliveryState;
  /** Renews the turn and the message's lease. Throws if either is lost. */
  update(changes?: Partial<DeliveryState>): Promise<void>;
  /** Keeps other messages out while a request may still land, or lets them in again. It is written as the turn ends. */
  holdOthersBack(isWanted: boolean): void;
}

/**
 * One message at a time reads a delivery from SAP and sends what it read. That is why a warehouse never gets an older
 * state after a newer one, in whatever order the events come.
 */
export async function inTurn(
  { storage, clock, settings }: DeliveryServices,
  docId: string,
  { messageId, keepAlive, log }: Attempt,
  act: (turn: Turn) => Promise<Outcome>,
): Promise<Outcome> {
  const table = storage.table('deliveries');
  const stored = await table.get(stateFormat, keyOf(docId), ROW);
  let state: DeliveryState = stored?.value ?? {
    docId,
    sequence: 0,
    holders: [],
    lastKnown: null,
    isDeleted: false,
    turn: null,
  };
  let basis: Basis | undefined = stored;
  const write = async (changes: Partial<DeliveryState>): Promise<void> => {
    const etag = await table.commit(keyOf(docId), [save(stateFormat, ROW, { ...state, ...changes }, basis)]);
    basis = { ...basis, etag };
    state = { ...state, ...changes };
  };
  const ours = (seconds = LEASE_SECONDS): DeliveryState['turn'] => ({ messageId, until: after(clock.now(), seconds) });
  const waiting: Outcome = { status: 'waiting', detail: 'Another event of this delivery is being sent.' };

  // A turn of this very message is one that an earlier attempt could not give back.
  const holds = [state.turn, state.unanswered];
  if (holds.some((hold) => hold && hold.messageId !== messageId && hold.until > clock.now().toISOString()))
    return waiting;
  try {
    await write({ turn: ours() });
    try {
      return await act({
        get state() {
          return state;
        },
        holdOthersBack(isWanted) {
          state = { ...state, unanswered: isWanted ? ours(TIMEOUTS_TO_LAND * settings.PEER_TIMEOUT_SECONDS) : null };
        },
        async update(changes) {
          await keepAlive();
          await write({ ...changes, turn: ours() });
        },
      });
    } finally {
      // It runs out by itself, so failing to give it back must not hide how the attempt ended.
      await write({ turn: null }).catch((error: unknown) => log.warn('turn not given back', { docId, error }));
    }
  } catch (error) {
    if (error instanceof Conflict) return waiting;
    throw error;
  }
}
