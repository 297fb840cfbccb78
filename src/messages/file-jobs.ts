import * as z from 'zod';
import { type Actor, actorSchema, type Role } from '../platform/http/auth.ts';
import { Problem, problemSchema } from '../platform/http/problem.ts';
import { Reply } from '../platform/http/route.ts';
import { Failure, inWords } from '../platform/peers/failure.ts';
import type { StorageAccount } from '../platform/storage/account.ts';
import type { RecordFormat } from '../platform/storage/formats.ts';
import type { Attempt, Flow } from './flow.ts';
import { type JobSender, jobStateSchema, startJob, unfinishedJob } from './jobs.ts';
import type { LedgerServices } from './ledger.ts';

export type FileJobServices = LedgerServices & { storage: StorageAccount };

export const ASYNC_HEADER: Record<string, string> = {
  Prefer: '`respond-async` makes it a job, and the answer 202 with its id.',
};

export function prefersAsync(headers: Headers): boolean {
  return /(^|,)\s*respond-async\s*($|[,;])/i.test(headers.get('prefer') ?? '');
}

export const fileJobSchema = jobStateSchema.extend({
  progress: z.object({ done: z.int(), total: z.int() }).nullable().describe('Null until the file has been read.'),
  errors: problemSchema.shape.errors.describe('The first 1,000 faults of a file that was refused.'),
});
export const jobReceiptSchema = z.object({ id: z.string() }).meta({ id: 'JobReceipt' });

export interface Working<Terms> extends Pick<Attempt, 'messageId' | 'log'> {
  file: Uint8Array;
  terms: Terms;
  actor: Actor;
  report(done: number, total: number): Promise<void>;
}

interface Definition<Services, Terms, Result> {
  flow: string;
  jobName: string;
  terms: z.ZodType<Terms>;
  result: z.ZodType<Result>;
  roleToRun(terms: Terms): Role;
  /** It must be safe to run again. Undefined asks for that, when time has run out. */
  run(services: Services, working: Working<Terms>): Promise<Result | undefined>;
  inWords(result: Result): string;
}

type Ending<Result> = { result?: Result | undefined; errors: z.output<typeof fileJobSchema>['errors'] };

/** Work on a file whose answer is kept beside its message, for as long as that is. */
export class FileJob<Services extends FileJobServices, Terms extends object, Result> {
  readonly flow: Flow<Services>;
  private readonly format: RecordFormat<Ending<Result>>;

  constructor(private readonly definition: Definition<Services, Terms, Result>) {
    const { flow: name, jobName, result } = definition;
    this.format = {
      name: `answer of a ${jobName}`,
      version: 1,
      schema: z.object({ result: result.optional(), errors: fileJobSchema.shape.errors }),
    };
    this.flow = {
      ...{ name, jobName, isJob: true, isHeavy: true },
      keyOf: async () => null,
      roleToRun: (headers) => definition.roleToRun(this.termsIn(headers)),
      work: (attempt, services) => this.work(attempt, services),
      forget: ({ id = '' }, { storage }) => storage.blobs('messages').remove(`${id}/answer`),
    };
  }

  /** `path` is where its state can be read, up to the id. */
  async start(
    services: Services,
    file: Uint8Array,
    terms: Terms,
    sender: JobSender,
    path: string,
  ): Promise<Reply<{ id: string }>> {
    const id = await startJob(
      services,
      this.flow,
      { kind: this.definition.jobName, file, options: terms },
      sender,
      async (own) => ({
        bytes: file,
        headers: { id: own, terms: JSON.stringify(terms), actor: JSON.stringify(sender.actor) },
      }),
    );
    return new Reply({
      status: 202,
      headers: { 'Preference-Applied': 'respond-async', Location: `${path}/${id}` },
      jsonBody: { id },
    });
  }

  /** `isOwn` tells whether the job belongs where it is asked for. */
  async read(
    { ledger, storage }: Services,
    id: string,
    isOwn: (terms: Terms) => boolean = () => true,
  ): Promise<z.output<typeof fileJobSchema> & { result: Result | null }> {
    const message = (await ledger.get(id))?.value;
    if (message?.flow !== this.flow.name || !isOwn(this.termsIn(message.payloads[0].headers)))
      throw new Problem(
        404,
        'JOB_NOT_FOUND',
        `There is no ${this.definition.jobName} ${id}. Finished ones are removed after a time.`,
      );
    const { done, total, isAnswered } = message.progress;
    const hasEnded = isAnswered && (message.status === 'done' || message.status === 'dead');
    const { result = null, errors = [] } = hasEnded
      ? await storage.blobs('messages').get(this.format, `${id}/answer`)
      : {};
    const state = message.status === 'done' ? { id, status: 'done' as const, error: null } : unfinishedJob(message);
    return { ...state, progress: total ? { done: Number(done), total: Number(total) } : null, errors, result };
  }

  private termsIn({ terms = '{}' }: Record<string, string>): Terms {
    return this.definition.terms.parse(JSON.parse(terms));
  }

  private async work(
    { messageId, log, payload, keepAlive }: Attempt,
    services: Services,
  ): ReturnType<Flow<Services>['work']> {
    let progress = {};
    const report = (done: number, total: number): Promise<void> => {
      progress = { done: String(done), total: String(total) };
      return keepAlive(progress);
    };
    const end = async (ending: Ending<Result>): Promise<void> => {
      await services.storage.blobs('messages').put(this.format, `${messageId}/answer`, ending);
      await keepAlive({ ...progress, isAnswered: 'true' });
    };
    const actor = actorSchema.parse(JSON.parse(payload.headers.actor ?? ''));
    try {
      const result = await this.definition.run(services, {
        messageId,
        log,
        file: payload.bytes,
        terms: this.termsIn(payload.headers),
        actor,
        report,
      });
      if (result === undefined) return { status: 'waiting', detail: 'More is to be done.', seconds: 0 };
      await end({ result, errors: [] });
      return { status: 'done', detail: this.definition.inWords(result) };
    } catch (error) {
      if (!(error instanceof Problem) || error.status >= 500) throw error;
      const errors = error.particulars.errors?.slice(0, 1000) ?? [];
      await end({ errors });
      throw new Failure(
        error.code,
        inWords([error.message, ...errors.slice(0, 5).map(({ message }) => `${message}.`)]),
      );
    }
  }
}
