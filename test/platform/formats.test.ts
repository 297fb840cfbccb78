import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { fromBytes, toBytes } from '../../src/platform/storage/encoding.ts';

const stored = (version, value) => Buffer.from(JSON.stringify({ version, value }));
const third = {
  name: 'price',
  version: 3,
  schema: z.object({ amount: z.string(), currency: z.string() }),
  upgrades: [({ price }) => ({ amount: price.toFixed(2) }), (older) => ({ ...older, currency: 'EUR' })],
};

test.each([
  [1, { price: 5 }],
  [2, { amount: '5.00' }],
  [3, { amount: '5.00', currency: 'EUR' }],
])("a record of version %i reads as today's", (version, value) => {
  expect(fromBytes(third, stored(version, value))).toEqual({ value: { amount: '5.00', currency: 'EUR' } });
});

test('a format that lacks an upgrade step neither writes nor reads', () => {
  const fourth = { ...third, version: 4 };
  expect(() => toBytes(fourth, { amount: '5', currency: 'EUR' })).toThrow(/needs 3 upgrade steps/);
  expect(() => fromBytes(fourth, stored(1, { price: 5 }))).toThrow(/needs 3 upgrade steps/);
});

test.each([
  ['a newer version', stored(4, {}), 503, 'RECORD_TOO_NEW'],
  ['no version', stored(undefined, {}), 500, 'RECORD_DAMAGED'],
  ['what an upgrade step cannot take', stored(1, {}), 500, 'RECORD_DAMAGED'],
  ['another shape', stored(3, { amount: 5 }), 500, 'RECORD_DAMAGED'],
  ['no JSON', Buffer.from('{'), 500, 'RECORD_DAMAGED'],
])('%s is refused', (_, bytes, status, code) => {
  expect(() => fromBytes(third, bytes)).toThrow(expect.objectContaining({ status, code }));
});

describe.each([
  ['a lenient', z.object],
  ['a strict', z.strictObject],
])('fields that %s schema does not know', (_, object) => {
  const schema = object({
    by: object({ name: z.string() }).nullable(),
    lines: z.array(object({ id: z.string(), price: z.int() })),
    notes: z.array(object({ text: z.string() })),
  });
  const format = { name: 'quote', version: 1, schema };
  const newer = {
    tier: 1,
    by: { name: 'ada', oid: 2 },
    lines: [
      { id: 'a', price: 1, tax: 3 },
      { id: 'b', price: 2, tax: 4 },
    ],
    notes: [{ text: 'x', mood: 5 }],
  };
  const rewritten = (change) => {
    const { value, original } = fromBytes(format, stored(1, newer));
    return JSON.parse(toBytes(format, { ...value, ...change(value) }, original)).value;
  };

  test('are not shown', () => {
    expect(JSON.stringify(fromBytes(format, stored(1, newer)).value)).not.toMatch(/tier|oid|tax|mood/);
  });

  test('stay with their own item when items change, move or are added', () => {
    const change = ({ lines: [a, b], notes }) => ({ lines: [{ ...b, price: 9 }, a], notes: [{ text: 'y' }, ...notes] });
    expect(rewritten(change)).toEqual({
      ...newer,
      lines: [{ id: 'b', price: 9, tax: 4 }, newer.lines[0]],
      notes: [{ text: 'y' }, ...newer.notes],
    });
  });

  test('go with the part that is removed', () => {
    expect(rewritten(() => ({ by: null, lines: [] }))).toEqual({ ...newer, by: null, lines: [] });
  });
});
