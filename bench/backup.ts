// Does a backup take time in line with the rows, and the same memory? Arguments: each number of rows.
import { keyOf } from '../src/platform/storage/keys.ts';
import { onlyFlows, startApp } from '../test/support/app.ts';
import { startStorage } from '../test/support/storage.ts';
import { peakMbOf } from './job.ts';

const given = process.argv.slice(2).map(Number);
// Azurite sorts a whole table for each page, which Azure does not. So the store grows by tables, and not by their size.
const ROWS_A_TABLE = 2000;
const rowsOf = (table) =>
  Array.from({ length: ROWS_A_TABLE }, (_, at) => ({
    partition: keyOf(String(at % 4)),
    row: keyOf(String(at)),
    properties: {
      version: 1,
      json: JSON.stringify(Array.from({ length: 25 }, () => `${table} ${crypto.randomUUID()}`)),
    },
  }));

const storage = await startStorage();
const results = [];
let tables = 0;
for (const rows of given.length > 0 ? given : [10_000, 100_000]) {
  for (; tables * ROWS_A_TABLE < rows; tables++) await storage.direct.table(`filled${tables}`).putRaw(rowsOf(tables));
  const app = await startApp({ env: { ...onlyFlows('backup'), AzureWebJobsStorage: storage.directConnectionString } });
  const started = performance.now();
  const { id } = (await app.post('/api/ops/backups')).body;
  for (let status; status !== 'done'; await new Promise((resolve) => setTimeout(resolve, 200))) {
    ({ status } = (await app.get(`/api/ops/messages/${id}`)).body);
    if (status === 'dead') throw new Error('The backup has failed');
  }
  results.push({ rows, seconds: Number(((performance.now() - started) / 1000).toFixed(1)), peakMb: peakMbOf(app) });
  await app.stop();
}
await storage.stop();
console.table(results);
