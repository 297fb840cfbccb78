import * as z from 'zod';
import { pageOf, pageQuery } from '../platform/http/paging.ts';
import { Problem } from '../platform/http/problem.ts';
import type { Reply } from '../platform/http/route.ts';
import { compositeKey, groupBy, identifier, RECIPE_TABLES } from '../rules/index.ts';
import { columnsNamed, downloadSheet, formatOption } from '../sheets/write.ts';
import { finishedConversion } from './conversions.ts';
import { readRegister } from './group-register.ts';
import type { ConversionRecord, LoadError, Remarks } from './records.ts';
import { loadFilesOf, tabOfCsv } from './results.ts';
import type { RecipeServices } from './services.ts';

// What one rehearsal of a migration has gained or lost against another.

const CHANGES = ['becameReady', 'droppedOut', 'changed', 'newError', 'errorGone'] as const;

export const comparisonQuery = pageQuery.extend({
  with: identifier.optional().describe('The earlier conversion. By default, the one of this source before it.'),
  change: z.enum(CHANGES).optional(),
  format: formatOption,
});

export const comparisonSchema = z.lazy(() =>
  z.object({
    with: z.string(),
    counts: z.record(z.enum(CHANGES), z.int()),
    notes: z.array(z.string()),
    items: z.array(
      z.object({
        change: z.enum(CHANGES),
        type: z.string(),
        group: z.string(),
        counter: z.string(),
        detail: z.string(),
      }),
    ),
    next: z.string().nullable(),
  }),
);
type Comparison = z.output<typeof comparisonSchema>;
type Item = Comparison['items'][number];
type Recipe = Pick<Item, 'type' | 'group' | 'counter'>;

const keyOf = ({ type, group, counter }: Recipe): string => compositeKey(type, group, counter);
const itemOf = (change: Item['change'], { type, group, counter }: Recipe, detail = ''): Item => ({
  change,
  type,
  group,
  counter,
  detail,
});

/** A conversion of version 1 has no checksums. Its load file still tells which recipes were ready. */
async function readyIn(services: RecipeServices, conversion: ConversionRecord): Promise<Remarks['ready']> {
  const remarks = await services.conversions.remarks(conversion);
  if (remarks) return remarks.ready;
  const groups = new Map((await readRegister(services.storage)).value.map((each) => [each.target, each]));
  const { rows } = tabOfCsv('PLKO', (await loadFilesOf(services, conversion, false))('PLKO'), []);
  return Array.from(rows, ({ PLNNR, PLNAL }) => {
    const { type = '', group = '' } = groups.get(String(PLNNR)) ?? {};
    return { type, group, counter: String(PLNAL), checksums: [] };
  });
}

/** Row numbers move from one extract to the next, so they do not count. */
function onlyIn(errors: readonly LoadError[], others: readonly LoadError[]): LoadError[] {
  const sameness = (error: LoadError): string =>
    compositeKey(keyOf(error), error.table, error.field, error.rule, error.value);
  const unmatched = groupBy(others, sameness);
  return errors.filter((error) => !unmatched.get(sameness(error))?.pop());
}

function inWords({ table, row, field, rule, message }: LoadError): string {
  return `${table} row ${row}, ${field}: ${rule}. ${message}`;
}

async function changesOf(services: RecipeServices, now: ConversionRecord, earlier: ConversionRecord): Promise<Item[]> {
  const { conversions } = services;
  const readyOf = async (conversion: ConversionRecord): Promise<Map<string, Remarks['ready'][number]>> =>
    new Map((await readyIn(services, conversion)).map((each) => [keyOf(each), each]));
  const [ready, wasReady] = [await readyOf(now), await readyOf(earlier)];
  const [errors, earlierErrors] = [await conversions.errors(now), await conversions.errors(earlier)];
  const faulty = new Set(
    errors.flatMap((error) => error.counter.split(' ').map((counter) => keyOf({ ...error, counter }))),
  );
  const excluded = new Map(
    (await conversions.exclusions(now))
      .filter(({ table }) => table === 'PLKO')
      .map((each) => [keyOf(each), each.explanation]),
  );
  const whyNotReady = (key: string): string =>
    faulty.has(key)
      ? 'It is held back.'
      : (excluded.get(key) ?? 'It is not in the extract, or is held back with its group.');
  const changedTables = (key: string, checksums: readonly number[]): string => {
    const before = wasReady.get(key)?.checksums ?? [];
    return RECIPE_TABLES.filter((_, at) => (before[at] ?? checksums[at]) !== (checksums[at] ?? before[at])).join(', ');
  };
  return [
    ...[...ready].flatMap(([key, each]) => (wasReady.has(key) ? [] : itemOf('becameReady', each))),
    ...[...wasReady].flatMap(([key, each]) => (ready.has(key) ? [] : itemOf('droppedOut', each, whyNotReady(key)))),
    ...[...ready]
      .map(([key, each]) => itemOf('changed', each, changedTables(key, each.checksums)))
      .filter(({ detail }) => detail),
    ...onlyIn(errors, earlierErrors).map((error) => itemOf('newError', error, inWords(error))),
    ...onlyIn(earlierErrors, errors).map((error) => itemOf('errorGone', error, inWords(error))),
  ];
}

export async function compareConversions(
  services: RecipeServices,
  id: string,
  { with: other, change, format, ...page }: z.output<typeof comparisonQuery>,
): Promise<Comparison | Reply<never>> {
  const now = await finishedConversion(services, id);
  const earlier = other ? await finishedConversion(services, other) : await services.conversions.before(now);
  if (!earlier)
    throw new Problem(404, 'CONVERSION_NOT_FOUND', 'This source has no earlier conversion. Name one in with=.');
  if (earlier.source !== now.source)
    throw new Problem(
      422,
      'SOURCES_DIFFER',
      `That conversion is of ${earlier.source}. Name one of ${now.source} in with=.`,
    );
  const all = await changesOf(services, now, earlier);
  const items = all.filter((each) => each.change === (change ?? each.change));
  if (format !== 'json')
    return downloadSheet('comparison', format, columnsNamed('change type group counter detail'), items);
  const counts = CHANGES.map((name) => [name, all.filter((each) => each.change === name).length]);
  const notes =
    now.conventions && earlier.conventions
      ? []
      : ['An earlier release made one of the two, so changes within a recipe are not found.'];
  return { with: earlier.id, counts: Object.fromEntries(counts), notes, ...pageOf(items, page) };
}
