import { expect, test } from 'vitest';
import { localTimesOf } from '../../src/deliveries/local-times.ts';

test.each([
  ['local', 'CET', '2030-07-01', '08:00:00', '2030-07-01T08:00:00+02:00'],
  ['utc', 'CET', '2030-01-01', '23:30:00', '2030-01-02T00:30:00+01:00'],
  ['utc', 'EST', '2030-07-01', '02:00:00', '2030-06-30T22:00:00-04:00'],
  ['local', 'UTC+8', '2030-07-01', '24:00:00', '2030-07-02T00:00:00+08:00'],
  ['utc', 'INDIA', '2030-07-01', null, '2030-07-01T05:30:00+05:30'],
  ['utc', null, '2030-07-01', '02:00:00', null],
])('%s in %s: %s %s', (given, receivingLocationTimeZone, deliveryDate, deliveryTime, expected) =>
  expect(localTimesOf({ receivingLocationTimeZone, deliveryDate, deliveryTime }, given, []).times.deliveryAt).toBe(
    expected,
  ),
);
