import * as z from 'zod';
import { FileJob, type FileJobServices } from '../messages/file-jobs.ts';
import { Problem } from '../platform/http/problem.ts';
import type { ConfigServices } from './apply.ts';
import { tableNamed } from './browse.ts';
import { importFile, importOptions } from './import-file.ts';
import { type Outcome, outcomeSchema } from './outcome.ts';

const termsSchema = importOptions.extend({ table: z.string() });

export const importJob: FileJob<FileJobServices & ConfigServices, z.output<typeof termsSchema>, Outcome> = new FileJob({
  flow: 'import',
  jobName: 'configuration import',
  terms: termsSchema,
  result: outcomeSchema,
  roleToRun: ({ table }) => `config.write.${table}`,
  run: (services, { messageId: id, file, terms, actor, report }) =>
    importFile(services, tableNamed(services.config.tables, terms.table), file, { ...terms, actor, id, report }).catch(
      (error: unknown) => {
        if (error instanceof Problem && error.code === 'IMPORT_INCOMPLETE') return undefined;
        throw error;
      },
    ),
  inWords: ({ table, dryRun, added, changed, removed }) =>
    `${dryRun ? 'Dry run of ' : ''}${table}: ${added} added, ${changed} changed, ${removed} removed.`,
});
