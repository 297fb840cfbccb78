import * as z from 'zod';

const entrySchema = z.looseObject({ level: z.string(), event: z.string() });
const errorSchema = z.object({ stack: z.string(), cause: z.unknown().optional() });

/** Control characters steer a terminal, and the others break a line or turn its direction. */
const UNSAFE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;
const LONGEST_VALUE = 300;

/** A line of the app's log as a person wants it. Undefined if it tells of neither a request nor a failure. */
export function readableLine(logged: string, time: Date): string | undefined {
  const text = summaryOf(logged);
  const escaped = text?.replace(UNSAFE, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return escaped && `${time.toTimeString().slice(0, 8)} ${escaped}`;
}

export function isRoutine(logged: string): boolean {
  return entryOf(logged)?.level === 'info';
}

function entryOf(logged: string): z.output<typeof entrySchema> | undefined {
  try {
    return entrySchema.parse(JSON.parse(logged));
  } catch {
    return undefined;
  }
}

function summaryOf(logged: string): string | undefined {
  const entry = entryOf(logged);
  if (!entry) return logged;
  const { level, event, error, traceId: _, function: __, ...fields } = entry;
  if (event === 'request') {
    const { method, path, status, code, milliseconds } = fields;
    return [status, method, path, code, `(${milliseconds} ms)`].filter(Boolean).join(' ');
  }
  // An attempt that fails and will be tried again is logged as information, with its code.
  const isRetry = fields.status === 'retrying';
  if (level === 'info' && !isRetry) return undefined;
  const details = Object.entries(fields)
    .filter(([, value]) => value !== null)
    .map(([name, value]) => `${name}=${quoted(value)}`);
  return [level === 'error' ? 'ERROR' : 'WARN', `${event}:`, ...causesOf(error), ...details].join(' ');
}

/** What went wrong and where, for the error and for each of its causes. */
function causesOf(error: unknown): string[] {
  if (error === undefined) return [];
  const { data } = errorSchema.safeParse(error);
  if (!data) return [quoted(error)];
  const [message, place] = data.stack.split('\n    at ');
  const causes = causesOf(data.cause);
  return [quoted(place ? `${message}, at ${place}` : message), ...(causes.length > 0 ? ['from', ...causes] : [])];
}

function quoted(value: unknown): string {
  if (typeof value === 'string' && /^[\w.:/@-]{1,128}$/.test(value)) return value;
  const text = JSON.stringify(value);
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
}
