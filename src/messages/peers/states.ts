import type { Events } from '../../events/events.ts';
import type { StorageAccount } from '../../platform/storage/account.ts';
import { retryOnConflict } from '../../platform/storage/faults.ts';
import type { RecordFormat } from '../../platform/storage/formats.ts';
import { keyOf } from '../../platform/storage/keys.ts';
import { replaceable, save, type Table } from '../../platform/storage/table.ts';
import { eventsOfChange } from './events.ts';
import { type PeerState, peerStateSchema, unknownPeer } from './state.ts';

const PLACE = { table: 'peers', partition: keyOf('peers') };
/** How long another instance's change may go unnoticed. */
const KEPT_MS = 1000;
const format: RecordFormat<PeerState> = { name: 'peer', version: 1, schema: peerStateSchema };

/** The peers' states, which all instances share. A peer that has never failed or been paused has no row. */
export class PeerStates {
  private readonly table: Table;
  private cached: { at: number; states: Promise<PeerState[]> } | undefined;

  constructor(
    storage: StorageAccount,
    private readonly events: Events,
  ) {
    this.table = storage.table(PLACE.table);
  }

  /** A damaged row counts as none, and the next change replaces it. */
  async all(): Promise<PeerState[]> {
    const states: PeerState[] = [];
    for await (const found of this.table.survey(format, PLACE.partition, { prefix: keyOf('peer') })) {
      const state = replaceable(found).value;
      if (state) states.push(state);
    }
    return states;
  }

  /** As of a moment ago. */
  async recent(peer: string): Promise<PeerState> {
    if (!this.cached || performance.now() - this.cached.at > KEPT_MS) {
      this.cached = { at: performance.now(), states: this.all() };
      this.cached.states.catch(() => {
        this.cached = undefined;
      });
    }
    return (await this.cached.states).find((state) => state.peer === peer) ?? unknownPeer(peer);
  }

  /** `decide` gets the present state, and answers the next or none. Answers the state that then stands. */
  change(peer: string, decide: (state: PeerState) => PeerState | undefined = () => undefined): Promise<PeerState> {
    return retryOnConflict(async () => {
      const row = keyOf('peer', peer);
      const stored = replaceable(await this.table.inspect(format, PLACE.partition, row));
      const state = stored?.value ?? unknownPeer(peer);
      const next = decide(state);
      if (!next) return state;
      await this.events.raise(eventsOfChange(state, next), PLACE, async (proof) => {
        await this.table.commit(PLACE.partition, [save(format, row, next, stored), ...proof]).finally(() => {
          this.cached = undefined;
        });
      });
      return next;
    });
  }
}
