import { mkdir, readdir, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { unzipSync, zipSync } from 'fflate';
import { type Answer, type Done, isDone, preferenceFor, resultOfJob, type Schemas } from '../../client/index.ts';
import { readGivenFile, runs } from '../command.ts';
import { type FileOptions, fileQuery, formatOf, withConventions } from '../file-options.ts';
import { progress, table } from '../output.ts';
import { ended } from '../waiting.ts';

type Conversion = Done<Answer<'GET /api/recipes/conversions/{id}'>>;
type Verification = Schemas['RecipeVerification'];

const MOST_SHOWN = 30;

/** A workbook or zip as it is; a folder's files zipped. */
export async function readExtract(path = ''): Promise<Uint8Array> {
  if (!(await stat(path).catch(() => undefined))?.isDirectory()) return readGivenFile(path);
  const names = (await readdir(path, { withFileTypes: true }))
    .filter((entry) => !entry.isDirectory())
    .map(({ name }) => name);
  if (names.length === 0) throw new Error(`${path} has no files. Give the folder that has the table exports.`);
  const files = await Promise.all(names.map(async (name) => [name, await readGivenFile(join(path, name))]));
  return zipSync(Object.fromEntries(files), { level: 1 });
}

export function addRecipes(qts: Command): void {
  const recipes = qts.command('recipes').description('convert master recipes for S/4HANA');
  const convert = withConventions(recipes.command('convert <extract>'))
    .description('turn a workbook, zip or folder of table exports into load files and reports')
    .requiredOption('--source <name>', 'the legacy system, as the mapping tables name it')
    .option('--as-of <date>', 'the day that the conversion is made for; today by default')
    .option('--out <folder>', "where to write the results; by default a folder named after the conversion's id");
  runs<FileOptions & { source: string; asOf?: string; out?: string }>(
    convert,
    'recipes convert samples/recipes --source ERP1 --as-of 2027-01-31 --out converted',
    async (api, [extract], options) => {
      const call = {
        body: await readExtract(extract),
        query: { source: options.source, asOf: options.asOf, ...fileQuery(options) },
      };
      const { id } = await api.call('POST /api/recipes/conversions', call);
      const data = await ended(id, () => api.call('GET /api/recipes/conversions/{id}', { params: { id } }));
      if (!isDone(data)) return { data, ok: false, lines: [`${id} has failed. ${data.error?.message}`] };
      const folder = options.out ?? id;
      await unpack((await api.download('GET /api/recipes/conversions/{id}/results', { params: { id } })).bytes, folder);
      return { data, lines: [...describeConversion(data), `${id}: the load files and reports are in ${folder}.`] };
    },
  );

  const verify = withConventions(recipes.command('verify <id> <extract>'))
    .description("compare an extract from S/4HANA with a conversion's load files")
    .option('--trial', 'with the trial load')
    .option('--report <file>', 'write every difference to this xlsx or CSV file');
  runs<FileOptions & { trial?: boolean; report?: string }>(
    verify,
    'recipes verify recipe-0123abcd after-load.zip --report differences.xlsx',
    async (api, [id = '', extract], { trial, report, ...options }) => {
      const route = 'POST /api/recipes/conversions/{id}/verification';
      const call = { params: { id }, body: await readExtract(extract), query: { trial, ...fileQuery(options) } };
      const answer = await api.call(route, { ...call, headers: preferenceFor(call.body.length) });
      const data =
        'ok' in answer
          ? answer
          : await resultOfJob(
              () =>
                api.call('GET /api/recipes/conversions/{id}/verifications/{job}', { params: { id, job: answer.id } }),
              (done, total) => progress('Comparing tables', done, total),
            );
      if (report) {
        const { bytes } = await api.download(route, { ...call, query: { ...call.query, format: formatOf(report) } });
        await writeFile(report, bytes);
      }
      return { data, ok: data.ok, lines: describeVerification(data) };
    },
  );

  const template = recipes.command('template <file>').description("write the empty workbook, with each field's rule");
  runs(template, 'recipes template recipes.xlsx', async (api, [file = '']) => {
    await writeFile(file, (await api.download('GET /api/recipes/template')).bytes);
    return { data: { file }, lines: [`Wrote ${file}.`] };
  });
}

async function unpack(zip: Uint8Array, folder: string): Promise<void> {
  // No name from the answer may lead out of the folder.
  for (const [name, bytes] of Object.entries(
    unzipSync(zip, { filter: (file) => /^(\w+\/)?\w+\.csv$/.test(file.name) }),
  )) {
    await mkdir(dirname(join(folder, name)), { recursive: true });
    await writeFile(join(folder, name), bytes);
  }
}

function describeConversion({ reconciliation, exclusions, errors, rulesNotApplied, notes }: Conversion): string[] {
  const counted = (counts: Record<string, number>): string =>
    Object.entries(counts)
      .map(([name, count]) => `${name} (${count})`)
      .join(', ') || 'none';
  return [
    ...table(
      Object.entries(reconciliation).map(([name, { read, excluded, heldBack, ready }]) => ({
        table: name,
        read,
        excluded,
        'held back': heldBack,
        ready,
      })),
    ),
    `Exclusions: ${counted(exclusions)}.`,
    `Errors: ${counted(errors)}.`,
    ...rulesNotApplied.map(
      ({ rule, missingTables }) => `${rule} could not be applied in full, without ${missingTables.join(', ')}.`,
    ),
    ...notes,
  ];
}

function describeVerification({
  ok,
  counts: { missing, extra, different },
  tables,
  items,
  warnings,
}: Verification): string[] {
  const shown = items.slice(0, MOST_SHOWN);
  return [
    ...table(
      shown.map(({ table: name, kind, key, field, expected, found }) => ({
        table: name,
        kind,
        key,
        field,
        expected,
        found,
      })),
    ),
    ...(items.length > shown.length ? ['There are more: --report has them.'] : []),
    ...Object.entries(tables).flatMap(([name, { notCompared }]) =>
      notCompared.length > 0 ? `${name} has no column ${notCompared.join(', ')}, so that was not compared.` : [],
    ),
    ...warnings,
    ok ? 'Every row is there, as it was loaded.' : `Rows: ${missing} missing, ${extra} extra, ${different} different.`,
  ];
}
