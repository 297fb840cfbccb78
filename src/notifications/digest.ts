import * as z from 'zod';
import { listOfStatus } from '../messages/lists.ts';
import { retryOnConflict } from '../platform/storage/faults.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { keyOf } from '../platform/storage/keys.ts';
import { save } from '../platform/storage/table.ts';
import { after } from '../platform/time/instants.ts';
import type { NotificationServices } from './services.ts';

const comingSchema = z.object({ number: z.int(), notBefore: z.iso.datetime() });
type Coming = z.output<typeof comingSchema>;
const format: RecordFormat<Coming> = { name: 'digest', version: 1, schema: comingSchema };
const FIRST: Coming = { number: 0, notBefore: new Date(0).toISOString() };
const TABLE = 'digests';

/** What one person or channel is told of the dead letters of one cause: numbered digests, some minutes apart. */
export class Digest {
  private readonly place: [partition: string, row: string];

  constructor(
    private readonly services: NotificationServices,
    readonly subscription: string,
    readonly cause: { flow: string; code: string },
  ) {
    this.place = [keyOf(subscription), keyOf(cause.flow, cause.code)];
  }

  /** The digest that a new dead letter joins. */
  async coming(): Promise<Coming> {
    return (await this.services.storage.table(TABLE).get(format, ...this.place))?.value ?? FIRST;
  }

  /** From now on, dead letters join the next one. */
  close(number: number, secondsToNext: number): Promise<void> {
    const table = this.services.storage.table(TABLE);
    return retryOnConflict(async () => {
      const stored = await table.get(format, ...this.place);
      if ((stored?.value ?? FIRST).number !== number) return;
      const next = { number: number + 1, notBefore: after(this.services.clock.now(), secondsToNext) };
      await table.commit(this.place[0], [save(format, this.place[1], next, stored)]);
    });
  }

  /** How many dead letters have the cause now. */
  async count(): Promise<number> {
    let count = 0;
    for await (const { value } of this.services.ledger.find(listOfStatus('dead'))) {
      if (value?.flow === this.cause.flow && value.error?.code === this.cause.code) count += 1;
    }
    return count;
  }
}
