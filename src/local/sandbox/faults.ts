import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { DROP_CONNECTION, type LocalResponse } from '../server.ts';

export const faultSchema = z.strictObject({
  peer: z
    .string()
    .regex(
      /^(s4|brh|oauth|mail|teams|(warehouses|subscribers)\/.+)$/,
      'Expected s4, brh, oauth, mail, teams, warehouses/ID or subscribers/ID',
    ),
  /** Only requests with this method. */
  method: z.enum(['GET', 'POST', 'PATCH']).optional(),
  /** Only requests whose address has this text, or one of several that `|` separates. */
  path: z.string().optional(),
  /** How many requests pass before it starts. */
  skip: z.int().min(0).default(0),
  /** For how many requests; for all of them if absent. */
  times: z.int().min(1).optional(),
  delayMs: z.int().min(0).max(600_000).default(0),
  status: z.int().min(200).max(599).optional(),
  body: z.string().default('A fault injected into the sandbox'),
  headers: z.record(z.string().regex(/^[\w-]+$/), z.string().regex(/^[ -~]*$/)).default({}),
  drop: z.boolean().default(false),
  /** The peer does its work first, and only its answer goes wrong. */
  afterWork: z.boolean().default(false),
});

export type Fault = z.output<typeof faultSchema>;

/** The faults that the sandbox's peers have been told to show, in order. */
export class Faults {
  pending: Fault[] = [];

  async around(peer: string, method: string, work: () => LocalResponse, address = ''): Promise<LocalResponse> {
    const fault = this.pending.find(
      (each) =>
        each.peer === peer &&
        (each.method ?? method) === method &&
        each.times !== 0 &&
        (each.path ?? '').split('|').some((part) => address.includes(part)),
    );
    if (!fault || fault.skip-- > 0) return work();
    if (fault.times !== undefined) fault.times -= 1;
    const { delayMs, drop, status, headers, body, afterWork } = fault;
    const done = afterWork ? work() : undefined;
    await sleep(delayMs, undefined, { ref: false });
    if (drop) return DROP_CONNECTION;
    return status ? { status, headers, body } : (done ?? work());
  }
}
