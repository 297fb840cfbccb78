import { groupBy } from '../grouping.ts';
import { type Curve, effectAt, type Stretch, stretchesFor, wayAlong } from './curve.ts';
import { isClearlyPositive, mean, median, sum } from './statistics.ts';

// log10 price = base + the product's effect + each lever's effect + the volume curve. Every term has the mean zero over
// the family, so it is that feature's exact SHAP value.

/** A CPC as the analysis sees it. Price and volume are above zero. */
export interface Observation {
  customer: string;
  product: string;
  levers: readonly string[];
  volume: number;
  price: number;
  /** The volume of its typical order. */
  orderSize?: number;
  /** Its numeric levers, each on a scale where equal steps mean about the same. NaN where one is not known. */
  measures?: readonly number[];
}

/** For each value of a feature. */
type Effects = ReadonlyMap<string, number>;

export type Size = 'volume' | 'orderSize';

export interface Model {
  base: number;
  products: Effects;
  levers: Effects[];
  curve: Curve;
  /** Whether price falls with the year's volume or with the size of an order. */
  curveOn: Size;
  /** The root mean square of what it leaves unexplained. */
  spread: number;
}

export interface PerFeature {
  product: number;
  levers: number[];
  volume: number;
}

interface Point {
  of: Observation;
  residual: number;
  /** Under 1 for an outlier. */
  trust: number;
}

interface Level {
  value: string;
  points: Point[];
  effect: number;
}

interface Feature {
  levels: Level[];
  /** Pulls each effect towards zero as this many CPCs would. */
  penalty: number;
}

interface Slope {
  stretch: Stretch;
  /** Measured from the product's mean, so that a slope need not wait for the products' effects to follow it. */
  ways: { point: Point; way: number }[];
}

const ROUNDS = 6;
const MOST_SWEEPS = 30;
const SETTLED = 1e-5;
const FIRST_PENALTY = 2;
/** A tenfold volume is not expected to move log10 price by much more than this. */
const LIKELY_SLOPE = 0.1;
/** Prices are never taken to be more regular than this, in log10: about half a percent. */
const LEAST_NOISE = 0.002;

export function sizeOf(cpc: Pick<Observation, Size>, size: Size): number {
  return cpc[size] ?? cpc.volume;
}

type Fit = { model: Model; residuals: number[] };

/** A curve is kept only where the data bear it out: one made of chance would move every comparable's price. */
export function fitModel(observations: readonly Observation[]): Model {
  const curved = (size: Size): Fit => {
    const sized = observations.map((each) => ({ ...each, volume: sizeOf(each, size) }));
    const { model, residuals } = fit(sized, stretchesFor(sized.map(({ volume }) => Math.log10(volume))));
    return { model: { ...model, curveOn: size }, residuals };
  };
  const hasOrders = observations.some((each) => sizeOf(each, 'orderSize') !== each.volume);
  const rivals = hasOrders ? [curved('volume'), curved('orderSize')] : [curved('volume')];
  const gainsOf = (rival: Fit, over: Fit): number[] =>
    over.residuals.map((residual, at) => Math.abs(residual) - Math.abs(rival.residuals[at] ?? 0));
  return rivals.reduce((best, rival) => (isClearlyPositive(gainsOf(rival, best)) ? rival : best), fit(observations, []))
    .model;
}

/** Ridge regression by coordinate descent. Between rounds it weighs outliers down and sets each lever's penalty. */
function fit(observations: readonly Observation[], stretches: Stretch[]): Fit {
  const points = observations.map((of) => ({ of, residual: Math.log10(of.price), trust: 1 }));
  const products = featureOf(points, ({ product }) => product, 0);
  const levers = (observations[0]?.levers ?? []).map((_, at) =>
    featureOf(points, (each) => each.levers[at] ?? '', FIRST_PENALTY),
  );
  const slopes = stretches.map((stretch) => slopeOf(stretch, products));

  refit(products);
  for (let round = 0; round < ROUNDS; round++) {
    const noise = weighOutliersDown(products);
    if (round > 0) for (const lever of levers) lever.penalty = penaltyFor(lever, noise);
    for (let sweep = 0, moved = 1; sweep < MOST_SWEEPS && moved > SETTLED; sweep++) {
      const slopesMoved = slopes.map((slope) => refitSlope(slope, (noise / LIKELY_SLOPE) ** 2));
      moved = Math.max(...slopesMoved, ...levers.map(refit), refit(products));
    }
  }
  const residuals = points.map(({ residual }) => residual);
  const spread = Math.sqrt(mean(residuals.map((residual) => residual ** 2)));
  return { model: { ...centred(observations, products, levers, stretches), curveOn: 'volume', spread }, residuals };
}

function featureOf(points: readonly Point[], valueIn: (each: Observation) => string, penalty: number): Feature {
  const groups = groupBy(points, ({ of }) => valueIn(of));
  return { levels: [...groups].map(([value, members]) => ({ value, points: members, effect: 0 })), penalty };
}

function meanWay(stretch: Stretch, { points }: Level): number {
  return mean(points.map(({ of }) => wayAlong(stretch, Math.log10(of.volume))));
}

function slopeOf(stretch: Stretch, products: Feature): Slope {
  const ways = products.levels.flatMap((level) => {
    const middle = meanWay(stretch, level);
    return level.points.map((point) => ({ point, way: wayAlong(stretch, Math.log10(point.of.volume)) - middle }));
  });
  return { stretch, ways };
}

/** Answers the largest change. */
function refit({ levels, penalty }: Feature): number {
  let moved = 0;
  for (const level of levels) {
    let [pull, mass] = [-penalty * level.effect, penalty];
    for (const { trust, residual } of level.points) {
      pull += trust * residual;
      mass += trust;
    }
    const step = pull / mass;
    level.effect += step;
    for (const point of level.points) point.residual -= step;
    moved = Math.max(moved, Math.abs(step));
  }
  return moved;
}

function refitSlope({ stretch, ways }: Slope, penalty: number): number {
  let [pull, mass] = [-penalty * stretch.slope, penalty];
  for (const { point, way } of ways) {
    pull += point.trust * way * point.residual;
    mass += point.trust * way * way;
  }
  // Price never rises with volume.
  const step = Math.min(pull / mass, -stretch.slope);
  stretch.slope += step;
  for (const { point, way } of ways) point.residual -= step * way;
  return Math.abs(step);
}

/** Huber's weights, so that the underpriced do not set the norm. Answers the spread of the residuals. */
function weighOutliersDown(products: Feature): number {
  // A product's only CPC is always fitted exactly, and says nothing of the spread.
  const points = products.levels.flatMap((level) => (level.points.length > 1 ? level.points : []));
  const noise = Math.max(1.4826 * median(points.map(({ residual }) => Math.abs(residual))), LEAST_NOISE);
  for (const point of points) point.trust = Math.min(1, (1.345 * noise) / Math.abs(point.residual));
  return noise;
}

/** Empirical Bayes: a lever whose effects are no larger than noise would make them is shrunk to nearly nothing. */
function penaltyFor({ levels, penalty }: Feature, noise: number): number {
  const freedom = sum(levels.map(({ points }) => points.length / (points.length + penalty)));
  const spread = sum(levels.map(({ effect }) => effect ** 2)) / freedom;
  return Math.min(Math.max(noise ** 2 / spread, 0.2), 1e6);
}

function centred(
  all: readonly Observation[],
  products: Feature,
  levers: Feature[],
  stretches: Stretch[],
): Omit<Model, 'spread' | 'curveOn'> {
  for (const level of products.levels) level.effect -= sum(stretches.map((each) => each.slope * meanWay(each, level)));
  const uncentred = { offset: 0, stretches };
  const meanOfCurve = mean(all.map(({ volume }) => effectAt(uncentred, Math.log10(volume))));
  const meanOf = ({ levels }: Feature): number =>
    sum(levels.map(({ effect, points }) => effect * points.length)) / all.length;
  const effectsOf = (feature: Feature): Effects => {
    const middle = meanOf(feature);
    return new Map(feature.levels.map(({ value, effect }) => [value, effect - middle]));
  };
  return {
    base: meanOfCurve + sum([products, ...levers].map(meanOf)),
    products: effectsOf(products),
    levers: levers.map(effectsOf),
    curve: { offset: -meanOfCurve, stretches },
  };
}

/** A value that the model has not seen has no effect. `volume` is the curve's term, whichever size that is on. */
export function shapValues(model: Model, cpc: Observation): PerFeature {
  return {
    product: model.products.get(cpc.product) ?? 0,
    levers: model.levers.map((effects, at) => effects.get(cpc.levers[at] ?? '') ?? 0),
    volume: effectAt(model.curve, Math.log10(sizeOf(cpc, model.curveOn))),
  };
}

/** What the levers and the curve together add to log10 price. */
export function effectOfTerms(model: Model, cpc: Observation): number {
  const { levers, volume } = shapValues(model, cpc);
  return sum(levers) + volume;
}

/** For a model that was fitted on a sample: it gives every product its effect, and centres those again. */
export function withAllProducts(model: Model, byProduct: ReadonlyMap<string, readonly Observation[]>): Model {
  const levels = [...byProduct].map(([product, cpcs]) => ({
    product,
    count: cpcs.length,
    level: median(cpcs.map((cpc) => Math.log10(cpc.price) - effectOfTerms(model, cpc))),
  }));
  const base = sum(levels.map(({ count, level }) => count * level)) / sum(levels.map(({ count }) => count));
  return { ...model, base, products: new Map(levels.map(({ product, level }) => [product, level - base])) };
}

/** Each feature's mean absolute SHAP value. */
export function weightsOf(values: readonly PerFeature[]): PerFeature {
  const weight = (pick: (each: PerFeature) => number): number => mean(values.map((each) => Math.abs(pick(each))));
  return {
    product: weight(({ product }) => product),
    levers: (values[0]?.levers ?? []).map((_, at) => weight(({ levers }) => levers[at] ?? 0)),
    volume: weight(({ volume }) => volume),
  };
}
