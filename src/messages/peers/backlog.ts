import { setTimeout as sleep } from 'node:timers/promises';
import { pMapIterable } from 'p-map';
import { ifConflict } from '../../platform/storage/faults.ts';
import { ifUnreadable } from '../../platform/storage/formats.ts';
import type { Log } from '../../platform/telemetry/log.ts';
import { after } from '../../platform/time/instants.ts';
import { compositeKey } from '../../rules/index.ts';
import { announce } from '../announce.ts';
import type { LedgerServices } from '../ledger.ts';
import { backlogOf } from '../lists.ts';
import { isParked, isUnderWay, type Message, type MessageRecord } from '../message.ts';
import { letGo, outageSeconds, outlasted, parked } from '../transitions.ts';
import type { PeerState } from './state.ts';

/** A probe is chosen among so many of the oldest. */
const PROBE_CANDIDATES = 100;
const CHECK_EVERY_MS = 1000;
const SECONDS_BETWEEN_PASSES = 1;

/** Messages of one flow with one business key keep their order. */
const lineOf = ({ id, flow, key }: Message): string => compositeKey(flow, key ?? id);

/** The messages that wait for one peer. */
export class Backlog {
  constructor(
    private readonly services: LedgerServices,
    private readonly peer: string,
    private readonly log: Log,
  ) {}

  async count(): Promise<number> {
    let count = 0;
    for await (const _ of this.services.ledger.entries(backlogOf(this.peer))) count += 1;
    return count;
  }

  async hasParked(): Promise<boolean> {
    for await (const message of this.oldestFirst(10)) if (isParked(message)) return true;
    return false;
  }

  /** The messages whose faults took the peer down had already planned their next attempts. */
  async gather({ failing }: PeerState): Promise<void> {
    const isPlanned = (message: MessageRecord): boolean => message.status === 'retrying' && !isParked(message);
    for (const id of failing)
      await this.change(id, isPlanned, (message, now) => parked(message, `${this.peer} is down.`, now));
  }

  /** Only a message that has waited through a failed call dies, so that one which was just replayed is not given up untried. */
  async giveUpOnOutlasted({ since, lastError }: PeerState, mayGoOn: () => Promise<boolean>): Promise<void> {
    if (!since || !lastError) return;
    const cutOff = after(new Date(lastError.at), -outageSeconds(this.services.settings));
    if (since > cutOff) return;
    const isOutlasted = (message: Message): boolean => isParked(message) && (message.waitingSince ?? '') <= cutOff;
    for await (const message of whileAllowed(this.oldestFirst(), mayGoOn)) {
      if (isOutlasted(message))
        await this.change(message.id, isOutlasted, (held, now) =>
          outlasted(held, { code: lastError.code, message: lastError.message }, now),
        );
    }
  }

  /** The least tried message that is first in its line, so that a bad one cannot keep the peer down. False if nothing waits. */
  async sendProbe(): Promise<boolean> {
    const firsts = new Map<string, Message>();
    for await (const message of this.oldestFirst(PROBE_CANDIDATES)) {
      if (!firsts.has(lineOf(message))) firsts.set(lineOf(message), message);
      if (firsts.size === PROBE_CANDIDATES) break;
    }
    for (const message of [...firsts.values()].sort((one, other) => one.attempts.length - other.attempts.length)) {
      if (await this.letGo(message.id)) break;
    }
    return firsts.size > 0;
  }

  /** One pass, oldest first and at a bounded rate. Answers when to make the next, or undefined if none is needed. */
  async letFlow({ since }: PeerState, deadline: number, mayGoOn: () => Promise<boolean>): Promise<number | undefined> {
    const { ledger, settings } = this.services;
    // One that has failed since the peer came back keeps its own time.
    const isDue = (message: Message): boolean =>
      isParked(message) || (message.attempts.at(-1)?.at ?? '') < (since ?? '');
    const lines = new Map<string, { last: string; isHeldUp: boolean }>();
    let [isLeftOver, dueAt] = [false, performance.now()];
    const isClear = async (message: Message): Promise<boolean> => {
      const line = lines.get(lineOf(message));
      if (!line) return true;
      line.isHeldUp ||= isUnderWay(await ledger.ifReadable(line.last));
      return !line.isHeldUp;
    };
    async function* paced(messages: AsyncIterable<Message>): AsyncIterable<string> {
      for await (const message of messages) {
        if (!isDue(message)) continue;
        isLeftOver ||= performance.now() > deadline;
        if (performance.now() > deadline) return;
        const mayGo = await isClear(message);
        isLeftOver ||= !mayGo;
        if (!mayGo) continue;
        lines.set(lineOf(message), { last: message.id, isHeldUp: false });
        await sleep(Math.max(0, dueAt - performance.now()));
        dueAt = Math.max(dueAt + 1000 / settings.CATCH_UP_PER_SECOND, performance.now());
        yield message.id;
      }
    }
    for await (const isGone of pMapIterable(paced(whileAllowed(this.oldestFirst(), mayGoOn)), (id) => this.letGo(id), {
      concurrency: 4,
    }))
      isLeftOver ||= !isGone;
    // The next pass knows nothing of this one, and new messages keep their place only while there is a watch.
    const ids = [...lines.values()].map(({ last }) => last);
    for await (const _ of whileAllowed(this.waitFor(ids), async () => performance.now() < deadline && mayGoOn()));
    return isLeftOver ? SECONDS_BETWEEN_PASSES : undefined;
  }

  /** Yields for as long as any of the messages is on the queue or with a worker. */
  private async *waitFor(ids: readonly string[]): AsyncIterable<void> {
    for (const id of ids) {
      for (;;) {
        yield;
        const message = await this.services.ledger.ifReadable(id);
        if (!message?.hasPass || !isUnderWay(message)) break;
        await sleep(200);
      }
    }
  }

  private letGo(id: string): Promise<boolean> {
    const now = this.services.clock.now().toISOString();
    return this.change(
      id,
      (message) => (message.status === 'retrying' || isParked(message)) && (message.notBefore ?? '') <= now,
      letGo,
    );
  }

  private async change(
    id: string,
    applies: (message: MessageRecord) => boolean,
    next: (message: MessageRecord, now: Date) => MessageRecord,
  ): Promise<boolean> {
    const { ledger, clock } = this.services;
    const held = await ledger
      .get(id)
      .catch(
        (error: unknown) =>
          void this.log.error('waiting message unreadable', { messageId: id, error: ifUnreadable(error) }),
      );
    if (held?.value.peer !== this.peer || !applies(held.value)) return false;
    const saved = await ledger.save(held, next(held.value, clock.now())).catch(ifConflict(undefined));
    if (saved) await announce(this.services, saved.value, this.log);
    return saved !== undefined;
  }

  private async *oldestFirst(expected?: number): AsyncIterable<Message> {
    for await (const { value } of this.services.ledger.find(backlogOf(this.peer), { expected })) if (value) yield value;
  }
}

/** Ends soon after the peer's state has changed, or another watch has taken over. */
async function* whileAllowed<Item>(items: AsyncIterable<Item>, mayGoOn: () => Promise<boolean>): AsyncIterable<Item> {
  let checkedAt = performance.now();
  for await (const item of items) {
    if (performance.now() - checkedAt > CHECK_EVERY_MS) {
      if (!(await mayGoOn())) return;
      checkedAt = performance.now();
    }
    yield item;
  }
}
