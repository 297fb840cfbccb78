import * as z from 'zod';
import { Conflict, retryOnConflict } from '../platform/storage/faults.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import { keyOf } from '../platform/storage/keys.ts';
import { type Basis, save, type Table } from '../platform/storage/table.ts';
import { documentNumber } from '../rules/index.ts';
import { type PurchaseOrder, purchaseOrderKey } from './order-store.ts';
import type { OrderServices } from './services.ts';

const postingSchema = z.object({ orderId: z.string(), release: z.string().nullable(), beside: z.array(z.string()) });
const stateSchema = z.object({
  placed: z.array(postingSchema.extend({ salesOrder: z.string() })),
  /** A post that is under way, or whose outcome is not known. Until `until`, SAP may still be working on it. `number` is as it was posted. */
  open: postingSchema.extend({ until: z.iso.datetime(), number: z.string().optional() }).nullable(),
});

type State = z.output<typeof stateSchema>;
const format: RecordFormat<State> = { name: 'purchase order', version: 1, schema: stateSchema };
const ROW = keyOf('postings');

/** What we have posted for one purchase order. It has one open post at most, which is why two cannot race. */
export class Postings {
  state: State = { placed: [], open: null };
  private basis: Basis | undefined;

  private constructor(
    private readonly table: Table,
    private readonly partition: string,
  ) {}

  static async of({ storage }: OrderServices, { soldTo, number }: PurchaseOrder): Promise<Postings> {
    const partition = keyOf(documentNumber(soldTo).toUpperCase(), purchaseOrderKey(number));
    const postings = new Postings(storage.table('purchaseOrders'), partition);
    await postings.read();
    return postings;
  }

  salesOrderOf(orderId: string): string | undefined {
    return this.state.placed.find((each) => each.orderId === orderId)?.salesOrder;
  }

  /** For a verdict that writes nothing. A Conflict if another document has been posted since the state was read. */
  async assertUnchanged(): Promise<void> {
    if ((await this.table.get(format, this.partition, ROW))?.etag !== this.basis?.etag) throw new Conflict();
  }

  /** A Conflict if anything has changed since the state was read. */
  async open(open: NonNullable<State['open']>): Promise<void> {
    await this.write({ ...this.state, open });
  }

  /** Ends the open post, with the sales order that it made or with none. Likewise a Conflict. */
  async close(salesOrder: string | undefined): Promise<void> {
    const { placed, open } = this.state;
    const made =
      open && salesOrder ? [{ orderId: open.orderId, release: open.release, beside: open.beside, salesOrder }] : [];
    await this.write({ placed: [...placed, ...made], open: null });
  }

  /** For the one who posted, and knows the outcome. Another worker may have found it in SAP first. */
  async conclude(orderId: string, change: () => Promise<void>): Promise<void> {
    await retryOnConflict(async () => {
      if (this.state.open?.orderId !== orderId) return;
      await change().catch(async (error: unknown) => {
        if (error instanceof Conflict) await this.read();
        throw error;
      });
    });
  }

  private async read(): Promise<void> {
    const stored = await this.table.get(format, this.partition, ROW);
    if (stored) [this.state, this.basis] = [stored.value, stored];
  }

  private async write(state: State): Promise<void> {
    const etag = await this.table.commit(this.partition, [save(format, ROW, state, this.basis)]);
    this.basis = { ...this.basis, etag };
    this.state = state;
  }
}
