import { readdirSync, readFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import { account } from '../../support/company.ts';

/** Gives every table rows and a history: the release's own samples, and then a change and a removal. */
export async function writeConfig(app, folder, peers) {
  const samples = join(folder, 'samples', 'config');
  for (const file of readdirSync(samples)) {
    const rows = readFileSync(join(samples, file), 'utf8').replaceAll('http://127.0.0.1:7071/local/sandbox', peers.url);
    await app.configure({ [parse(file).name]: Buffer.from(rows) });
  }
  await app.configure({
    'material-types': [{ source: 'ERP1', type: 'ZFIN', kind: 'finished' }],
    'event-types': [
      { type: 'com.example.delivery.Released.v1', event: 'CREATED', api: 'outbound', keyField: 'Delivery' },
    ],
    accounts: [account('CHANGED'), account('REMOVED')],
  });
  await app.configure({ accounts: [account('CHANGED', { name: 'Changed since' })] });
  const removal = await app.delete('/api/config/accounts?id=REMOVED');
  if (removal.status >= 300) throw new Error(`The removal was refused: ${removal.text}`);
  for (const { name } of await app.all('/api/config')) {
    if ((await app.all(`/api/config/${name}`)).length === 0) throw new Error(`Give the table ${name} a row here`);
  }
}
