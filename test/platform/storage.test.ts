import { createHash } from 'node:crypto';
import { TableClient } from '@azure/data-tables';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { Conflict } from '../../src/platform/storage/faults.ts';
import { keyOf, keyStartingWith } from '../../src/platform/storage/keys.ts';
import { remove, save } from '../../src/platform/storage/table.ts';
import { startStorage } from '../support/storage.ts';

const note = { name: 'note', version: 1, schema: z.string() };
const anyText = fc.string({ unit: 'binary', maxLength: 150, size: 'max' });
const noise = (bytes) => createHash('shake256', { outputLength: bytes }).update('seed').digest('base64');

describe('keys', () => {
  const parts = fc.array(anyText, { minLength: 1, maxLength: 4 });

  test('any four texts make a key that Azure takes', () => {
    fc.assert(fc.property(parts, (texts) => void expect(keyOf(...texts)).toMatch(/^[\w.~!-]{1,512}$/)));
  });

  test('different parts make different keys', () => {
    const long = 'é'.repeat(200);
    const near = [
      ['a', 'b'],
      ['a!b'],
      ['ab'],
      ['a', '', 'b'],
      ['/'],
      ['~002f'],
      [`${long}a`],
      [`${long}b`],
      ['\ud800'],
      ['\ud801'],
    ];
    expect(new Set(near.map((texts) => keyOf(...texts))).size).toBe(near.length);
  });

  test('the start of a text gives the start of its key', () => {
    fc.assert(
      fc.property(anyText, fc.nat(150), (text, length) => {
        expect(keyOf(text).startsWith(keyStartingWith(text.slice(0, length)))).toBe(true);
      }),
    );
  });
});

describe('a table', () => {
  let storage;
  let table;
  beforeAll(async () => {
    storage = await startStorage();
    table = storage.direct.table('notes');
  });
  afterAll(() => storage.stop());

  test('reads as empty before its first write, which may be a transaction', async () => {
    expect([await table.get(note, 'p', 'r'), await table.list(note, 'p')]).toEqual([undefined, []]);
    await table.commit('p', [save(note, 'a', 'one'), save(note, 'b', 'two')]);
    expect((await table.list(note, 'p')).map(({ value }) => value)).toEqual(['one', 'two']);
  });

  test('keeps any text under any key, in a transaction too', async () => {
    const awkward = fc.oneof(
      anyText,
      fc.constantFrom('\u2028 $& {"a"}', '\r\n--changeset_1 DELETE HTTP/1.1', '\ud800'),
    );
    let round = 0;
    await fc.assert(
      fc.asyncProperty(anyText, awkward, async (id, text) => {
        const partition = keyOf(id, String(round++));
        await table.commit(partition, [save(note, keyOf(id), text), save(note, keyOf(id, id), text)]);
        expect((await table.get(note, partition, keyOf(id))).value).toBe(text);
        expect(await table.list(note, partition, { prefix: keyOf(id) })).toHaveLength(2);
      }),
      { numRuns: 60 },
    );
  });

  test.each([
    ['alone', []],
    ['in a transaction', [save(note, 'bystander', 'x')]],
  ])('refuses a stale ETag and a second create, %s, and writes nothing', async (partition, others) => {
    const key = keyOf(partition);
    const first = { etag: await table.commit(key, [save(note, 'r', 'first'), save(note, 's', 'side')]) };
    await table.commit(key, [save(note, 'r', 'second', first)]);
    await expect(table.commit(key, [...others, save(note, 'r', 'lost', first)])).rejects.toThrow(Conflict);
    await expect(table.commit(key, [...others, save(note, 'r', 'lost')])).rejects.toThrow(Conflict);
    expect((await table.list(note, key)).map(({ value }) => value)).toEqual(['second', 'side']);
  });

  test("splits a large record into properties within Azure's limits", async () => {
    await table.commit('large', [save(note, 'r', noise(900_000))]);
    expect((await table.get(note, 'large', 'r')).value).toBe(noise(900_000));
    const client = TableClient.fromConnectionString(storage.connectionString, 'notes', {
      allowInsecureConnection: true,
    });
    const sizes = Object.values(await client.getEntity('large', 'r')).map((value) => value.length ?? 8);
    expect(Math.max(...sizes)).toBeLessThanOrEqual(64 * 1024);
    expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(1024 * 1024);
  });

  test('refuses what Azure would refuse', async () => {
    const rows = (count, text) => Array.from({ length: count }, (_, at) => save(note, `r${at}`, text));
    expect(() => save(note, 'r', noise(1_000_000))).toThrow(/does not fit a table row/);
    await expect(table.commit('limits', rows(101, 'x'))).rejects.toThrow(/100 rows/);
    await expect(table.commit('limits', rows(4, noise(900_000)))).rejects.toThrow(/4 MiB/);
    await expect(table.commit('limits', [save(note, 'r', 'x'), remove('r')])).rejects.toThrow(/each row once/);
    await expect(table.commit('a/b', rows(1, 'x'))).rejects.toThrow(/keyOf/);
  });

  test('does not guess at a record of another version or shape', async () => {
    await table.commit('odd', [
      save({ ...note, version: 2, upgrades: [String] }, 'newer', 'x'),
      save(note, 'damaged', 7),
    ]);
    await expect(table.get(note, 'odd', 'newer')).rejects.toThrow(/format version 2/);
    await expect(table.get(note, 'odd', 'damaged')).rejects.toThrow(/damaged/);
  });
});
