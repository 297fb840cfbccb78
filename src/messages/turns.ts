import * as z from 'zod';
import type { StorageAccount } from '../platform/storage/account.ts';
import { Conflict } from '../platform/storage/faults.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { keyOf } from '../platform/storage/keys.ts';
import { type Basis, save, type Write } from '../platform/storage/table.ts';
import type { Clock } from '../platform/time/clock.ts';
import { after } from '../platform/time/instants.ts';
import type { Attempt, Outcome } from './flow.ts';
import { LEASE_SECONDS } from './transitions.ts';

const holdSchema = z.object({ messageId: z.string(), until: z.iso.datetime() }).nullable();

/** What the state of anything that messages take turns at has. */
export const turnsSchema = z.object({
  turn: holdSchema,
  /** A request that timed out, and may land after a newer one. Only its own message may go on meanwhile. */
  unanswered: holdSchema.optional(),
});

type Turns = z.output<typeof turnsSchema>;
export const STATE_ROW: string = keyOf('state');

/** What messages take turns at, such as a delivery. */
export interface Matter<State> {
  table: string;
  partition: string;
  format: RecordFormat<State>;
  initial: State;
  /** What a message that must wait says. */
  whileTaken: string;
}

export interface Turn<State> {
  readonly state: State;
  /** Renews the turn and the message's lease, and throws if either is lost. `alongside` goes into the same transaction. */
  update(changes?: Partial<State>, alongside?: readonly Write[]): Promise<void>;
  /** Notes changes without a request of their own. They are written with the next update, or as the turn ends. */
  note(changes: Partial<State>): void;
  /** Keeps other messages out while a request may still land, or lets them in again. It is written as the turn ends. */
  holdOthersBack(landsBy: string | undefined): void;
}

/** For looking without taking a turn. */
export async function stateOf<State>(
  storage: StorageAccount,
  { table, partition, format, initial }: Matter<State>,
): Promise<State> {
  return (await storage.table(table).get(format, partition, STATE_ROW))?.value ?? initial;
}

/** Lets one message at a time act on a matter, on all instances together. */
export async function inTurn<State extends Turns>(
  { storage, clock }: { storage: StorageAccount; clock: Clock },
  { table: name, partition, format, initial, whileTaken }: Matter<State>,
  { messageId, keepAlive, log }: Attempt,
  act: (turn: Turn<State>) => Promise<Outcome>,
): Promise<Outcome> {
  const table = storage.table(name);
  const stored = await table.get(format, partition, STATE_ROW);
  let state = stored?.value ?? initial;
  let basis: Basis | undefined = stored;
  const write = async (changes: Partial<Turns>, alongside: readonly Write[] = []): Promise<void> => {
    const etag = await table.commit(partition, [
      save(format, STATE_ROW, { ...state, ...changes }, basis),
      ...alongside,
    ]);
    basis = { ...basis, etag };
    state = { ...state, ...changes };
  };
  const ours = (): Turns['turn'] => ({ messageId, until: after(clock.now(), LEASE_SECONDS) });
  const waiting: Outcome = { status: 'waiting', detail: whileTaken };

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
        note(changes) {
          state = { ...state, ...changes };
        },
        holdOthersBack(until) {
          state = { ...state, unanswered: until ? { messageId, until } : null };
        },
        async update(changes, alongside) {
          await keepAlive();
          await write({ ...changes, turn: ours() }, alongside);
        },
      });
    } finally {
      // It runs out by itself, so failing to give it back must not hide how the attempt ended.
      await write({ turn: null }).catch((error: unknown) => log.warn('turn not given back', { partition, error }));
    }
  } catch (error) {
    if (error instanceof Conflict) return waiting;
    throw error;
  }
}
