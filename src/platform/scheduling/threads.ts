import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { Problem } from '../http/problem.ts';
import type { Sink } from '../telemetry/log.ts';

// Node answers nobody while it computes. So heavy work runs in a thread of its own, which loads the same bundle, builds
// its own services, and gives all its memory back when it ends.

/** With the main thread's share, that stays inside an instance of 2 GB. */
const LARGEST_HEAP_MB = 1024;
const LEVELS = ['info', 'warn', 'error'] as const;

interface Start {
  task: string;
  input: unknown;
  /** How far the business clock is from real time. */
  clockOffset: number;
  sink: Pick<Sink, 'functionName'> & { traceParent: string | undefined };
}

type Report = { level: (typeof LEVELS)[number]; line: string } | { result: unknown } | { error: unknown };

/** What a thread can be asked to do, by name. Input and result must be plain data. */
export type Tasks<Services> = Record<string, (input: never, services: Services, sink: Sink) => Promise<unknown>>;

export class Threads {
  constructor(
    private readonly now: () => Date,
    /** The thread may have changed what this one has cached. */
    private readonly afterEach: () => void,
  ) {}

  /** The thread's log lines go to `sink`. */
  async run<Result>(task: string, input: unknown, sink: Sink): Promise<Result> {
    const { functionName, traceContext } = sink;
    const start: Start = {
      task,
      input,
      clockOffset: this.now().getTime() - Date.now(),
      sink: { functionName, traceParent: traceContext?.traceParent },
    };
    const thread = new Worker(new URL(import.meta.url), {
      workerData: { start },
      resourceLimits: { maxOldGenerationSizeMb: LARGEST_HEAP_MB },
    });
    try {
      return await new Promise<Result>((resolve, reject) => {
        thread.on('message', (report: Report) => {
          if ('line' in report) sink[report.level](report.line);
          else if ('result' in report) resolve(report.result as Result);
          else reject(report.error);
        });
        thread.on('error', (error: NodeJS.ErrnoException) =>
          reject(error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? tooHeavy() : error),
        );
        thread.on('exit', () => reject(new Error('A thread ended without an answer')));
      });
    } finally {
      await thread.terminate();
      this.afterEach();
    }
  }
}

function tooHeavy(): Problem {
  return new Problem(
    422,
    'TOO_MANY_ROWS',
    'The file needs more memory than an instance has, or is damaged. Save it as CSV, remove columns, or send it in parts.',
  );
}

/** If this is such a thread, it starts on its task, and the answer is true. */
export function serveIfThread<Services>(tasks: Tasks<Services>, wire: (now: () => Date) => Services): boolean {
  const start: Start | undefined = isMainThread ? undefined : workerData?.start;
  if (!start) return false;
  const report = (message: Report): void => parentPort?.postMessage(message);
  const { functionName, traceParent } = start.sink;
  const writers = Object.fromEntries(LEVELS.map((level) => [level, (line: string) => report({ level, line })]));
  const sink = { functionName, traceContext: { traceParent }, ...writers } as Sink;
  const services = wire(() => new Date(Date.now() + start.clockOffset));
  tasks[start.task]?.(start.input as never, services, sink).then(
    (result) => report({ result }),
    (error: unknown) => report({ error }),
  );
  return true;
}
