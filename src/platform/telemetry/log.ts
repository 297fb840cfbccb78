import type { InvocationContext } from '@azure/functions';
import { traceIdOf, traceparentFrom } from './tracing.ts';

type Fields = Record<string, unknown>;

export interface Log {
  correlationId: string;
  traceparent: string;
  info(event: string, fields?: Fields): void;
  warn(event: string, fields?: Fields): void;
  error(event: string, fields?: Fields): void;
}

export type Sink = Pick<InvocationContext, 'functionName' | 'traceContext' | 'info' | 'warn' | 'error'>;

/** For work that belongs to no one invocation. The host files it under the app. */
export function appLog(name: string, correlationId: string): Log {
  return logFor({ functionName: name, info() {}, warn: console.warn, error: console.error }, correlationId);
}

/** One JSON object a line, so that no user's text can forge a line of its own. */
export function logFor(context: Sink, correlationId: string, trace?: string | null): Log {
  const traceparent = traceparentFrom(trace, context.traceContext?.traceParent);
  const about = { function: context.functionName, correlationId, traceId: traceIdOf(traceparent) };
  const writer =
    (level: 'info' | 'warn' | 'error') =>
    (event: string, fields?: Fields): void => {
      // A replacer makes every line several times slower to write.
      const mayHoldError = Object.values(fields ?? {}).some((value) => typeof value === 'object' && value !== null);
      context[level](JSON.stringify({ level, event, ...about, ...fields }, mayHoldError ? errors : undefined));
    };
  return { correlationId, traceparent, info: writer('info'), warn: writer('warn'), error: writer('error') };
}

/** SDK errors carry their whole request, signatures included, so only the stack and the cause are kept. */
function errors(_key: string, value: unknown): unknown {
  if (!(value instanceof Error)) return value;
  return { stack: value.stack?.replace(/\bsig=[^&\s"']+/g, 'sig=hidden'), cause: value.cause };
}

/** For functions that nobody waits on. The host gets an error with no detail, since it would log all of it. */
export async function loggingFailure(log: Log, run: () => Promise<unknown>): Promise<void> {
  try {
    await run();
  } catch (error) {
    log.error('function failed', { error });
    throw new Error('The function failed. Its own log line has the cause.');
  }
}
