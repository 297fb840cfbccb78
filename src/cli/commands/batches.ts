import { writeFile } from 'node:fs/promises';
import { type Command, Option } from 'commander';
import { type Call, type Client, having, type Item } from '../../client/index.ts';
import { type Report, readGivenFile, runs } from '../command.ts';
import { type FileOptions, fileQuery, formatOf, withFileOptions } from '../file-options.ts';
import { progress } from '../output.ts';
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

  runs(batches.command('activate').description('activate all that is staged'), 'batches activate', async (api) => {
    const { id } = await api.call('POST /api/batches/activations');
    const message = await attempted(() => api.call('GET /api/batches/activations/{id}', { params: { id } }));
    return { data: message, ok: message.status === 'done', lines: [describeMessage(message)] };
  });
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
      `Dry run of ${total} rows: ${valid} valid, ${rejected} rejected.`,
    ],
  };
}

async function send(api: Client, call: UploadCall, report: string | undefined): Promise<Report> {
  const { id, ignoredColumns = [] } = having(await api.call('POST /api/batches/uploads', call), 'id');
  const params = { id };
  const upload = await ended(
    id,
    () => api.call('GET /api/batches/uploads/{id}', { params }),
    ({ counts }) => progress('Uploading', counts.total - counts.pending, counts.total),
  );
  const { total, created, alreadyPresent, rejected, failed } = upload.counts;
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
    data: { ...upload, ignoredColumns, rejectedRows: rows },
    ok: upload.status === 'done',
    lines: [
      ...faultLines(rows, ignoredColumns),
      ...(failed > 0
        ? [`${upload.error?.message ?? 'It was stopped.'} "qts messages replay ${id}" sends the failed rows.`]
        : []),
      `${id}: of ${total} rows, ${created} created, ${alreadyPresent} already present, ${rejected} rejected, ${failed} failed.`,
    ],
  };
}
