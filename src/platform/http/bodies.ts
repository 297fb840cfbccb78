import type { HttpRequest } from '@azure/functions';
import type * as z from 'zod';
import { withoutAnswerFields } from './answer-fields.ts';
import { parseJson } from './json.ts';
import { faultsOf, Problem } from './problem.ts';

const MEGABYTE = 1024 * 1024;
const LARGEST_JSON_MB = 1;
const LARGEST_FILE_MB = 50;

/** How a route reads its body, and how the OpenAPI document describes it. */
export interface Body<Value> {
  /** By media type. No schema means a file. */
  content: Record<string, z.ZodType | null>;
  optional?: boolean;
  description?: string;
  /** `path` has the route's parameters, parsed. */
  read(request: HttpRequest, path?: Record<string, unknown>): Promise<Value>;
}

interface JsonOptions {
  /** A look at the raw value before the schema, so that an overlong list is refused without being checked. */
  limit?(value: unknown): void;
  /** No body at all then reads as `{}`. */
  optional?: boolean;
  /** What a GET answers for the same thing. It can be sent back: the fields that only it has are passed over. */
  answer?: z.ZodType;
}

export function jsonBody<Value>(schema: z.ZodType<Value>, { limit, optional, answer }: JsonOptions = {}): Body<Value> {
  return {
    content: { 'application/json': schema },
    optional,
    description: answer && 'What a GET answers can be sent as it is. Fields that only answers have are passed over.',
    async read(request, path = {}) {
      const bytes = await readBytes(request, LARGEST_JSON_MB);
      if (optional && bytes.length === 0) return parseInput(schema, {}, 'body');
      if (bytes.length > 0 && !isJson(request)) {
        throw new Problem(
          415,
          'UNSUPPORTED_MEDIA_TYPE',
          'Send JSON, with the header "Content-Type: application/json".',
        );
      }
      const value = parseJson(bytes);
      limit?.(value);
      if (!answer) return parseInput(schema, value, 'body');
      assertAgreesWithPath(Object(value), path);
      return parseInput(schema, withoutAnswerFields(value, schema, answer), 'body');
    },
  };
}

/** Passing over another record's id would let a mixed-up caller overwrite one record with the other. */
function assertAgreesWithPath(body: Record<string, unknown>, path: Record<string, unknown>): void {
  const errors = Object.entries(path)
    .filter(([name, value]) => (body[name] ?? value) !== value)
    .map(([name, value]) => ({ path: name, message: `Expected ${JSON.stringify(value)}, as in the path, or none` }));
  if (errors.length === 0) return;
  const detail =
    'The body names another record than the path. Correct the path; or, to make a copy, leave out what "errors" lists.';
  throw new Problem(400, 'INVALID_REQUEST', detail, { errors });
}

/** A file, raw or in a form. What it is, is for the reader to tell from its content. */
export function fileBody(asJson: z.ZodType | undefined, mediaTypes: readonly string[]): Body<Uint8Array> {
  return {
    content: {
      ...(asJson && { 'application/json': asJson }),
      ...rawBody([...mediaTypes, 'multipart/form-data'], LARGEST_FILE_MB).content,
    },
    async read(request) {
      const bytes = await readBytes(request, isJson(request) ? LARGEST_JSON_MB : LARGEST_FILE_MB);
      if (!mediaTypeOf(request).startsWith('multipart/')) return bytes;
      const form = await new Response(bytes, { headers: request.headers }).formData().catch(() => undefined);
      const [file, ...others] = form?.values() ?? [];
      if (file !== undefined && typeof file !== 'string' && others.length === 0)
        return new Uint8Array(await file.arrayBuffer());
      throw new Problem(
        400,
        'INVALID_REQUEST',
        'The form must hold one file and nothing else. Put options in the query.',
      );
    },
  };
}

/** The bytes as they came, whatever they are said to be. */
export function rawBody(mediaTypes: readonly string[], megabytes: number): Body<Uint8Array> {
  return {
    content: Object.fromEntries(mediaTypes.map((type) => [type, null])),
    read: (request) => readBytes(request, megabytes),
  };
}

/** A `dryRun` sent in the body of a route that takes it in the query must not pass unnoticed. */
export const NO_BODY: Body<undefined> = {
  content: {},
  async read(request) {
    if (isBlank(await readBytes(request, LARGEST_FILE_MB))) return undefined;
    throw new Problem(400, 'INVALID_REQUEST', 'This route takes no body. Put its options in the query.');
  },
};

/** Some clients cannot post without a body, and send `{}`. */
export function isBlank(bytes: Uint8Array): boolean {
  return ['', '{}'].includes(Buffer.from(bytes).toString('latin1').replace(/\s/g, ''));
}

export function parseInput<Value>(schema: z.ZodType<Value>, value: unknown, part: string): Value {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const errors = faultsOf(parsed.error);
  throw new Problem(400, 'INVALID_REQUEST', `The ${part} is not as expected. Correct what "errors" lists.`, { errors });
}

async function readBytes(request: HttpRequest, megabytes: number): Promise<Uint8Array<ArrayBuffer>> {
  const fits = (bytes: number): void => {
    if (bytes <= megabytes * MEGABYTE) return;
    throw new Problem(
      413,
      'BODY_TOO_LARGE',
      `The body has ${bytes} bytes; the limit is ${megabytes} MB. Send less at once.`,
    );
  };
  assertBodyArrived(request);
  fits(Number(request.headers.get('content-length')) || 0);
  const chunks: Uint8Array[] = [];
  let length = 0;
  // To its end even when it is too large, or the caller would lose the connection before the answer.
  for await (const chunk of request.body ?? []) {
    length += chunk.length;
    if (length <= megabytes * MEGABYTE) chunks.push(chunk);
  }
  fits(length);
  // Not a Buffer, whose memory may be shared with others and so cannot be handed to a thread.
  const bytes = new Uint8Array(length);
  let filled = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, filled);
    filled += chunk.length;
  }
  return bytes;
}

/** Without HTTP streaming the Functions host drops a body that comes without a length. It must not read as empty. */
function assertBodyArrived({ headers, body, method }: HttpRequest): void {
  if (body === null && headers.has('transfer-encoding') && ['POST', 'PUT', 'PATCH', 'DELETE'].includes(method))
    throw new Problem(411, 'LENGTH_REQUIRED', 'No body arrived. Send it with Content-Length, not in chunks.');
}

function mediaTypeOf(request: HttpRequest): string {
  return (request.headers.get('content-type') ?? '').replace(/;.*/, '').trim().toLowerCase();
}

function isJson(request: HttpRequest): boolean {
  return /^application\/(.+\+)?json$/.test(mediaTypeOf(request));
}
