import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ratioAt } from '../../src/rules/price-guidance/curve.ts';
import { analyseFamily } from '../../src/rules/price-guidance/family.ts';
import { fitModel } from '../../src/rules/price-guidance/model.ts';
import { randomFrom } from '../support/random.ts';

const CLOSENESS = { minComparables: 3, maxDistancePercent: 15 };
const cpc = (customer, price, more) => ({ customer, product: 'P', levers: [], volume: 100, price, ...more });
const adviceFor = (cpcs, customer) =>
  analyseFamily(cpcs, CLOSENESS).cpcs.find((each) => each.cpc.customer === customer);

test('with no noise, base and SHAP values add up to each price', () => {
  const cpcs = Array.from({ length: 48 }, (_, at) => {
    const [product, lever, volume] = [at % 2, at % 3, 10 ** (1 + at / 12)];
    return cpc(`C${at}`, (5 + 20 * product) * 1.1 ** lever * volume ** -0.1, {
      product: `P${product}`,
      levers: [`L${lever}`],
      volume,
    });
  });
  const { model, cpcs: advised } = analyseFamily(cpcs, CLOSENESS);
  for (const {
    cpc: { price },
    shap,
  } of advised)
    expect(model.base + shap.product + shap.levers[0] + shap.volume).toBeCloseTo(Math.log10(price), 2);
  // What makes them SHAP values, and not just any terms of the sum.
  for (const pick of [(shap) => shap.product, (shap) => shap.levers[0], (shap) => shap.volume])
    expect(advised.reduce((sum, { shap }) => sum + pick(shap), 0)).toBeCloseTo(0, 9);
});

test('prices that rise with volume, or ignore it, give a flat curve', () => {
  const random = randomFrom(3);
  for (const slope of [0.1, 0]) {
    const volumes = Array.from({ length: 80 }, () => 10 ** (4 * random.next()));
    const { curve } = fitModel(
      volumes.map((volume, at) => cpc(`C${at}`, volume ** slope * 10 ** (0.02 * random.normal()), { volume })),
    );
    expect(ratioAt(curve, 10_000)).toBe(ratioAt(curve, 1));
  }
});

test('the median needs three comparables, and the CPC itself is none', () => {
  const others = [cpc('B', 10), cpc('C', 11), cpc('D', 30)];
  expect(adviceFor([cpc('A', 8), ...others], 'A').price).toBe(11);
  expect(adviceFor([cpc('A', 8), ...others.slice(1)], 'A')).toMatchObject({ price: null, comparables: { length: 2 } });
});

test('another product, or a market that pays far more, is not comparable', () => {
  const dear = Array.from({ length: 8 }, (_, at) => cpc(`D${at}`, 20, { levers: ['dear'] }));
  const cheap = ['A', 'B'].map((name) => cpc(name, 10, { levers: ['cheap'] }));
  const other = ['X', 'Y', 'Z'].map((name) => cpc(name, 10, { product: 'Q', levers: ['cheap'] }));
  const { price, comparables } = adviceFor([...dear, ...cheap, ...other], 'A');
  expect([price, comparables.map((each) => each.cpc.customer)]).toEqual([null, ['B']]);
});

test('a held-out CPC has no part in its own estimate', () => {
  const { misses } = analyseFamily(
    [...Array.from({ length: 30 }, (_, at) => cpc(`C${at}`, 10)), cpc('LOW', 5)],
    CLOSENESS,
  );
  expect(misses.filter(({ comparables }) => comparables > 1e-9)).toEqual([{ comparables: 1, productMedian: 1 }]);
});

test('any family gives finite figures, and a curve that never rises', () => {
  const size = fc.oneof(
    fc.constant(1),
    fc.integer({ min: -20, max: 18 }).map((power) => 10 ** power),
    fc.integer({ min: 1, max: 500 }),
  );
  const value = fc.constantFrom('', 'a', 'b');
  const any = fc.record({ product: value, levers: fc.tuple(value, value), volume: size, price: size });
  fc.assert(
    fc.property(fc.array(any, { minLength: 1, maxLength: 25, size: 'max' }), (given) => {
      const analysis = analyseFamily(
        given.map((each, at) => ({ ...each, customer: `C${at}` })),
        CLOSENESS,
      );
      JSON.stringify(analysis, (name, each) => {
        if (typeof each === 'number' && !Number.isFinite(each)) throw new Error(`${name} is ${each}`);
        return each;
      });
      expect(analysis.model.curve.stretches.filter(({ slope }) => slope > 0)).toEqual([]);
    }),
    { numRuns: 60 },
  );
});
