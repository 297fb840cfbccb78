import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { shardOf } from '../src/messages/shards.ts';
import { startApp, temporaryFolder } from '../test/support/app.ts';
import { startStorage } from '../test/support/storage.ts';

/**
 * Measures an app on a large store. `prepare` fills a store through the app and names one record, which is then copied
 * with its pointers in Azurite's own file: through its API, whose writes slow down as a partition grows, that takes hours.
 * That file is one string, which ends at about 30,000 messages.
 */
export async function withStock({ env, copies, prepare, measure }) {
  const folder = temporaryFolder();
  async function run(action) {
    const storage = await startStorage(folder);
    const app = await startApp({ storage, env });
    try {
      return await action(app, storage);
    } finally {
      await app.stop();
      await storage.stop();
    }
  }
  try {
    copyRows(join(folder, '__azurite_db_table__.json'), await run(prepare), copies);
    return await run(measure);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function copyRows(file, id, copies) {
  const database = JSON.parse(readFileSync(file, 'utf8'));
  for (const collection of database.collections) {
    const rows = collection.data.map((row) => JSON.stringify(row)).filter((row) => row.includes(id));
    if (rows.length === 0) continue;
    for (let copy = 0; copy < copies; copy++) {
      const copyId = `${id}-${copy}`;
      const [from, to] = [id, copyId].map((each) => `"PartitionKey":"${shardOf(each)}"`);
      for (const row of rows) {
        const copied = row.replaceAll(id, copyId);
        const placed = collection.name.endsWith('ledger') ? copied.replaceAll(from, to) : copied;
        collection.data.push({ ...JSON.parse(placed), $loki: ++collection.maxId });
      }
    }
    collection.idIndex = collection.data.map(({ $loki }) => $loki);
    for (const [property, index] of Object.entries(collection.binaryIndices)) {
      const keys = collection.data.map((row) => row[property]);
      index.values = [...keys.keys()].sort(
        (one, other) => Number(keys[one] > keys[other]) - Number(keys[one] < keys[other]),
      );
    }
  }
  writeFileSync(file, JSON.stringify(database));
}

/** Prints the results, and fails unless these figures are the same in all of them. */
export function expectSame(results, ...figures) {
  console.table(results);
  const differing = figures.filter((figure) => new Set(results.map((result) => result[figure])).size > 1);
  if (differing.length > 0) throw new Error(`These depend on what is stored: ${differing}`);
}
