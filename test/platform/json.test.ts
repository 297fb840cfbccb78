import fc from 'fast-check';
import { expect, test } from 'vitest';
import { elementsOf } from '../../src/platform/http/json.ts';

test("an array's elements are cut out byte for byte", () => {
  const element = fc
    .tuple(fc.jsonValue({ stringUnit: 'grapheme' }), fc.nat(2))
    .map(([value, indent]) => JSON.stringify(value, null, indent));
  fc.assert(
    fc.property(fc.array(element), (texts) => {
      expect(elementsOf(Buffer.from(`\ufeff [ ${texts.join(' ,\n')} ]`)).map(String)).toEqual(texts);
    }),
  );
  expect([elementsOf(Buffer.from('{"a":[1]}')), elementsOf(Buffer.from('[1,'))]).toEqual([undefined, undefined]);
});
