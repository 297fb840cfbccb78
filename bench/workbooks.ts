// Is our own xlsx reader worth its lines? Each reads one workbook in a process of its own.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { read, utils, write } from '@e965/xlsx';
import { openSheet } from '../src/sheets/read.ts';
import { temporaryFolder } from '../test/support/app.ts';

const ROWS = 300_000;
const TITLES = ['a', 'b', 'c', 'd', 'e', 'f', 'g', 'h'];
const READERS = {
  ours: (file) => openSheet(file, [{ name: 'a', required: true }], ROWS).rowCount,
  SheetJS: (file) => read(file, { dense: true, cellText: false, cellHTML: false }).Sheets.Data['!data'].length - 1,
};

const { READER, WORKBOOK } = process.env;
if (READER) {
  const started = performance.now();
  const rows = READERS[READER](readFileSync(WORKBOOK));
  const seconds = Number(((performance.now() - started) / 1000).toFixed(1));
  console.log(
    JSON.stringify({ reader: READER, rows, seconds, peakMb: Math.round(process.resourceUsage().maxRSS / 1024) }),
  );
} else {
  const path = join(temporaryFolder(), 'large.xlsx');
  const row = (at) => TITLES.map((_, column) => (column < 3 ? `T${at % 999}` : at / 8));
  const sheet = utils.aoa_to_sheet([TITLES, ...Array.from({ length: ROWS }, (_, at) => row(at))], { dense: true });
  writeFileSync(path, write(utils.book_new(sheet, 'Data'), { type: 'buffer', bookSST: true, compression: true }));
  const run = (reader) =>
    execFileSync(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
      env: { ...process.env, READER: reader, WORKBOOK: path },
    });
  console.table(Object.keys(READERS).map((reader) => JSON.parse(run(reader))));
}
