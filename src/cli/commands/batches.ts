import { writeFile } from 'node:fs/promises';
import { type Command, Option } from 'commander';
import { type Call, type Client, having, type Item, type Schemas } from '../../client/index.ts';
import { type Report, readGivenFile, runs } from '../command.ts';
import { type FileOptions, fileQuery, formatOf, withFileOptions } from '../file-options.ts';
import { complain, progress, table } from '../output.ts';
import { attempted, ended } from '../waiting.ts';
import { describeMessage } from './message-lines.ts';

interface Options extends FileOptions {
  profile?: string;
  longIds?: 'reject' | 'alias';
  autoActivate?: boolean;
  verify?: boolean;
  lookFirst?: boolean;
  dryRun?: boolean;
  report?: string;
}

type UploadCall = Call<'POST /api/batches/uploads'>;
type UploadRow = Item<'GET /api/batches/uploads/{id}/rows'>;

const MOST_SHOWN = 50;

export function addBatches(qts: Command): void {
  const batches = qts.command('batches').description('upload batches to SAP Batch Release Hub');
  const upload = withFileOptions(
    batches.command('upload <file>').description('upload a spreadsheet, and report the rows that were rejected'),
  )
    .option('--profile <name>', 'the rows of batch-profiles that map its columns')
    .addOption(new Option('--long-ids <what>', 'what becomes of an id over 10 characters').choices(['reject', 'alias']))
    .option('--auto-activate', 'straight to the active data')
    .option('--verify', 'read every record back')
    .option('--look-first', 'look every key up first, if another tool may have sent it')
    .option('--dry-run', 'check the rows and send nothing')
    .option(
      '--report <file>',
      'write the rejected and failed rows to this xlsx or CSV file, to correct and upload again',
    );
  runs<Options>(
    upload,
    'batches upload samples/batches/untidy.xlsx --profile lab --report rejected.xlsx',
    async (api, [file], options) => {
      const { profile, longIds, autoActivate, verify, lookFirst, dryRun, report } = options;
      if (dryRun && report) throw new Error('A dry run writes no report. Leave out one of the two.');
      const call = {
        body: await readGivenFile(file),
        query: { profile, longIds, autoActivate, verify, lookFirst, dryRun, ...fileQuery(options) },
      };
      return dryRun ? check(api, call) : send(api, call, report);
    },
  );

  const activate = batches
    .command('activate')
    .description('activate all that is staged, whoever staged it')
    .option('--dry-run', 'say how many records that is, and activate nothing');
  runs<{ dryRun?: boolean }>(activate, 'batches activate --dry-run', async (api, _, { dryRun }) => {
    const answer = await api.call('POST /api/batches/activations', { query: { dryRun } });
    if ('staged' in answer) {
      const among = answer.examined < answer.staged ? ` Only the first ${answer.examined} were examined.` : '';
      return {
        data: answer,
        lines: [`Staged: ${answer.staged}. From our uploads: ${answer.ours}.${among} Nothing was activated.`],
      };
    }
    const message = await attempted(() => api.call('GET /api/batches/activations/{id}', { params: answer }));
    return { data: message, ok: message.status === 'done', lines: [describeMessage(message)] };
  });

  const cancel = batches
    .command('cancel <id>')
    .description('stop an upload for good')
    .requiredOption('--comment <text>', 'why');
  runs<{ comment: string }>(
    cancel,
    'batches cancel batch-1a2b --comment "The wrong file"',
    async (api, [id = ''], { comment }) => {
      await api.call('POST /api/batches/uploads/{id}/cancel', { params: { id }, body: { comment } });
      const data = await ended(id, () => api.call('GET /api/batches/uploads/{id}', { params: { id } }));
      return { data, ok: data.error === null, lines: [data.error?.message ?? 'It is cancelled.', countsOf(data)] };
    },
  );

  runs(batches.command('list').description('the latest uploads and activations'), 'batches list', async (api) => {
    const { items, unreadable } = await api.call('GET /api/batches/uploads', { query: { limit: MOST_SHOWN } });
    const rows = items.map(({ id, kind, startedBy: by, startedAt: at, status, counts, cancelled }) => ({
      ...{
        id,
        kind,
        by,
        at,
        status: cancelled && status !== 'running' ? 'cancelled' : status,
        rows: counts?.total,
        created: counts?.created,
      },
    }));
    return { data: { items }, unreadable, lines: items.length > 0 ? table(rows) : ['Nothing has been uploaded yet.'] };
  });

  const find = batches
    .command('find <id>')
    .description('where a batch is in Batch Release Hub')
    .requiredOption('--material <id>', 'its material')
    .requiredOption('--plant <id>', 'its plant');
  runs<{ material: string; plant: string }>(
    find,
    'batches find B1 --material P1 --plant 1000',
    async (api, [id = ''], { material, plant }) => {
      const data = await api.call('GET /api/batches', { query: { id, material, plant } });
      const { state, values, ...origin } = data;
      const facts = Object.entries({ ...origin, ...values }).filter(([, value]) => value !== null);
      return {
        data,
        ok: state !== 'absent',
        lines: [
          `${id} is ${state}.`,
          ...table(
            facts.map(([field, value]) => ({
              field,
              value: typeof value === 'string' ? value : JSON.stringify(value),
            })),
          ),
        ],
      };
    },
  );

  runs(
    batches.command('template <file>').description('write a workbook to fill in'),
    'batches template batches.xlsx',
    async (api, [file = '']) => {
      await writeFile(file, (await api.download('GET /api/batches/template')).bytes, { flag: 'wx' });
      return { data: { file }, lines: [`Wrote ${file}.`] };
    },
  );
}

function countsOf({ id, counts }: Schemas['BatchUpload']): string {
  const { total, created, alreadyPresent, rejected, failed } = counts;
  return `${id}: of ${total} rows, ${created} created, ${alreadyPresent} already present, ${rejected} rejected, ${failed} failed.`;
}

function faultLines(rows: readonly Pick<UploadRow, 'errors'>[], ignoredColumns: readonly string[]): string[] {
  const faults = rows.flatMap(({ errors }) => errors.map(({ message }) => message));
  return [
    ...faults.slice(0, MOST_SHOWN),
    ...(faults.length > MOST_SHOWN ? [`And ${faults.length - MOST_SHOWN} more: --json or --report has them all.`] : []),
    ...(ignoredColumns.length > 0 ? [`Ignored columns: ${ignoredColumns.join(', ')}.`] : []),
  ];
}

async function check(api: Client, call: UploadCall): Promise<Report> {
  const data = having(await api.call('POST /api/batches/uploads', call), 'counts');
  const { total, valid, rejected } = data.counts;
  return {
    data,
    ok: rejected === 0,
    lines: [
      ...faultLines(data.items, data.ignoredColumns),
      ...data.warnings,
      `Dry run of ${total} rows: ${valid} valid, ${rejected} rejected.`,
    ],
  };
}

async function send(api: Client, call: UploadCall, report: string | undefined): Promise<Report> {
  const { id, ignoredColumns = [], warnings = [] } = having(await api.call('POST /api/batches/uploads', call), 'id');
  const params = { id };
  complain(...warnings);
  process.once('SIGINT', () => {
    complain('', `The upload goes on without this command. To stop it: qts batches cancel ${id} --comment "Why"`);
    process.exit(130);
  });
  const upload = await ended(
    id,
    () => api.call('GET /api/batches/uploads/{id}', { params }),
    ({ counts }) => progress('Uploading', counts.total - counts.pending, counts.total),
  );
  const { rejected, failed } = upload.counts;
  const route = 'GET /api/batches/uploads/{id}/rows';
  const rows = rejected > 0 ? (await api.list(route, { params, query: { outcome: 'rejected' } })).items : [];
  if (report) {
    const { bytes } = await api.download(route, {
      params,
      query: { outcome: 'rejected,failed', format: formatOf(report) },
    });
    await writeFile(report, bytes);
  }
  return {
    data: { ...upload, ignoredColumns, warnings, rejectedRows: rows },
    ok: upload.status === 'done',
    lines: [
      ...faultLines(rows, ignoredColumns),
      ...(upload.cancelled ? [`${upload.cancelled.by} has cancelled it: ${upload.cancelled.comment}`] : []),
      ...(failed > 0 && !upload.cancelled
        ? [`${upload.error?.message ?? 'It was stopped.'} "qts messages replay ${id}" sends the failed rows.`]
        : []),
      countsOf(upload),
    ],
  };
}
