import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { readStamps, whileChanging } from '../../src/config/versions.ts';
import { startStorage } from '../support/storage.ts';

let storage;
beforeAll(async () => {
  storage = await startStorage();
});
afterAll(() => storage.stop());

test('no stamp can be trusted while a writer that died may have been writing, even after another has finished', async () => {
  const stamp = async () => (await readStamps(storage.direct)).get('prices');
  const isSteady = async () => new Set([await stamp(), await stamp()]).size === 1;
  await whileChanging(storage.direct, 'prices', async () => {});
  const before = await stamp();
  expect(await isSteady()).toBe(true);

  await new Promise((started) => void whileChanging(storage.direct, 'prices', () => new Promise(started)));
  await whileChanging(storage.direct, 'prices', async () => {});
  expect(await isSteady()).toBe(false);

  const later = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 12 * 60_000);
  expect(await isSteady()).toBe(true);
  expect(await stamp()).not.toBe(before);
  later.mockRestore();
});
