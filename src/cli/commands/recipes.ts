import { mkdir, readdir, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { unzipSync, zipSync } from 'fflate';
import {
  type Answer,
  type Client,
  type Done,
  isDone,
  preferenceFor,
  resultOfJob,
  type Schemas,
} from '../../client/index.ts';
import { type Report, readGivenFile, runs } from '../command.ts';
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
      return converted(api, await api.call('POST /api/recipes/conversions', call), options.out);
    },
  );
  addRehearsals(recipes);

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

  const template = recipes
    .command('template <file>')
    .description("write the empty workbook, with each field's rule")
    .option('--held-back <id>', "fill it with that conversion's held-back recipes; a .zip file takes any size");
  runs<{ heldBack?: string }>(template, 'recipes template recipes.xlsx', async (api, [file = ''], { heldBack: id }) => {
    const query = { format: file.endsWith('.zip') ? 'zip' : 'xlsx' } as const;
    const { bytes } = await (id
      ? api.download('GET /api/recipes/conversions/{id}/template', { params: { id }, query })
      : api.download('GET /api/recipes/template'));
    await writeFile(file, bytes);
    return { data: { file }, lines: [`Wrote ${file}.`] };
  });
}

function addRehearsals(recipes: Command): void {
  const repeat = recipes
    .command('repeat <id>')
    .description("convert the same extract again, with today's tables")
    .option('--as-of <date>', "by default the earlier conversion's")
    .option('--out <folder>', 'where to write the results');
  runs<{ asOf?: string; out?: string }>(
    repeat,
    'recipes repeat recipe-0123abcd',
    async (api, [id = ''], { asOf, out }) =>
      converted(
        api,
        await api.call('POST /api/recipes/conversions/{id}/repeat', { params: { id }, query: { asOf } }),
        out,
      ),
  );

  const compare = recipes
    .command('compare <id>')
    .description('what has changed since an earlier conversion')
    .option('--with <id>', "by default the source's conversion before it");
  runs<{ with?: string }>(compare, 'recipes compare recipe-0123abcd', async (api, [id = ''], options) => {
    const query = { with: options.with, limit: MOST_SHOWN };
    const data = await api.call('GET /api/recipes/conversions/{id}/comparison', { params: { id }, query });
    return { data, lines: [...table(data.items), `Since ${data.with}: ${counted(data.counts)}.`, ...data.notes] };
  });

  const mappings = recipes
    .command('mappings <id> <file>')
    .description('write the missing value mappings, with "to" left to fill');
  runs(mappings, 'recipes mappings recipe-0123abcd value-mappings.xlsx', async (api, [id = '', file = '']) => {
    const call = { params: { id }, query: { format: formatOf(file) } };
    await writeFile(file, (await api.download('GET /api/recipes/conversions/{id}/missing-mappings', call)).bytes);
    return { data: { file }, lines: [`Wrote ${file}. Fill in "to", and import it into value-mappings.`] };
  });

  const remove = recipes
    .command('delete <id>')
    .description('remove a conversion for good')
    .option('--dry-run', 'only check that it exists');
  runs<{ dryRun?: boolean }>(remove, 'recipes delete recipe-0123abcd', async (api, [id = ''], { dryRun }) => ({
    data: await api.call('DELETE /api/recipes/conversions/{id}', { params: { id }, query: { dryRun } }),
    lines: [`${dryRun ? 'Would remove' : 'Removed'} ${id}. Its group numbers stay taken.`],
  }));
}

async function converted(api: Client, { id }: { id: string }, folder = id): Promise<Report> {
  const data = await ended(id, () => api.call('GET /api/recipes/conversions/{id}', { params: { id } }));
  if (!isDone(data)) return { data, ok: false, lines: [`${id} has failed. ${data.error?.message}`] };
  await unpack((await api.download('GET /api/recipes/conversions/{id}/results', { params: { id } })).bytes, folder);
  return { data, lines: [...describeConversion(data), `${id}: the load files and reports are in ${folder}.`] };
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

function counted(counts: Record<string, number>): string {
  return (
    Object.entries(counts)
      .map(([name, count]) => `${name} (${count})`)
      .join(', ') || 'none'
  );
}

function describeConversion({
  reconciliation,
  exclusions,
  errors,
  warnings,
  overrides,
  rulesNotApplied,
  notes,
}: Conversion): string[] {
  return [
    ...table(
      Object.entries(reconciliation).map(([name, { read, excluded, heldBack, ready, generated }]) => ({
        table: name,
        read,
        excluded,
        'held back': heldBack,
        ready,
        ...(generated !== undefined && { generated }),
      })),
    ),
    `Exclusions: ${counted(exclusions)}.`,
    `Errors: ${counted(errors)}.`,
    `Warnings: ${counted(warnings)}.`,
    `Overrides: ${counted(overrides)}.`,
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
