import * as z from 'zod';
import { parseJson } from './json.ts';
import { pageSchema } from './paging.ts';

const LARGEST_PAGE_BYTES = 1024 * 1024;
const onlyItems = z.strictObject({ items: z.array(z.unknown()) });

/** The value without the fields that the answer's schema has and the request's lacks, at any depth. */
export function withoutAnswerFields(value: unknown, request: z.core.$ZodType, answer: z.core.$ZodType): unknown {
  const [asked, answered] = [unwrapped(request), unwrapped(answer)];
  if (Array.isArray(value)) {
    if (!(asked instanceof z.ZodArray && answered instanceof z.ZodArray)) return value;
    return value.map((item) => withoutAnswerFields(item, asked.element, answered.element));
  }
  if (typeof value !== 'object' || value === null) return value;
  if (!(asked instanceof z.ZodObject && answered instanceof z.ZodObject)) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([name, field]) => {
      if (!Object.hasOwn(answered.shape, name)) return [[name, field]];
      if (!Object.hasOwn(asked.shape, name)) return [];
      return [[name, withoutAnswerFields(field, asked.shape[name], answered.shape[name])]];
    }),
  );
}

/** The items of a list's page that is sent back whole, as a JSON array. Undefined for any other file. */
export function itemsOfPage(file: Uint8Array): Uint8Array | undefined {
  if (file.length > LARGEST_PAGE_BYTES || !/^\s*\{/.test(Buffer.from(file.subarray(0, 100)).toString()))
    return undefined;
  const page = withoutAnswerFields(parseJson(file), onlyItems, pageSchema(z.unknown()));
  const { data } = onlyItems.safeParse(page);
  return data && Buffer.from(JSON.stringify(data.items));
}

/** The object or array under its defaults, transforms and the like. */
function unwrapped(schema: z.core.$ZodType): z.core.$ZodType {
  if (schema instanceof z.ZodLazy) return unwrapped(schema.unwrap());
  if (schema instanceof z.ZodPipe) return unwrapped(schema.in instanceof z.ZodTransform ? schema.out : schema.in);
  const { def } = schema._zod;
  return 'innerType' in def && def.innerType instanceof z.ZodType ? unwrapped(def.innerType) : schema;
}
