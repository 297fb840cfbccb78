import { groupBy } from '../grouping.ts';
import { borrowedPrice, doesBorrowingHelp } from './borrowing.ts';
import { type Closeness, type Comparable, Neighbourhood } from './comparables.ts';
import { ratioAt } from './curve.ts';
import { type MeasureWeight, weighMeasures } from './measures.ts';
import {
  effectOfTerms,
  fitModel,
  type Model,
  type Observation,
  type PerFeature,
  shapValues,
  sizeOf,
  weightsOf,
  withAllProducts,
} from './model.ts';
import { isClearlyPositive, mean, median, STRICTLY } from './statistics.ts';

export interface Estimate<Cpc> {
  /** Nearest first. */
  comparables: Comparable<Cpc>[];
  /** The median of their adjusted prices. Null if they are too few. */
  price: number | null;
  /** `family` where the product has too few customers, whose prices are then adjusted for the levers too. */
  basis: 'product' | 'family';
  /** How far the comparables are, plus how far their prices lie from the median, in log10. Errors grow with it. */
  doubt: number;
}

/** More CPCs than this teach the model little more. */
const LARGEST_SAMPLE = 20_000;
const MOST_TIMES_LARGER = 8;

interface Way<Cpc extends Observation> {
  weights: Estimator<Cpc>['weights'];
  neighbourhood: Neighbourhood<Cpc>;
}

/** What some CPCs of one family say that another should pay. */
export class Estimator<Cpc extends Observation> {
  readonly model: Model;
  readonly weights: PerFeature & { measures: MeasureWeight[] };
  readonly byProduct: ReadonlyMap<string, readonly Cpc[]>;
  private readonly neighbourhood: Neighbourhood<Cpc>;
  private readonly mayBorrow: boolean;

  constructor(
    cpcs: readonly Cpc[],
    private readonly closeness: Closeness,
  ) {
    this.byProduct = groupBy(cpcs, ({ product }) => product);
    const isSampled = cpcs.length > LARGEST_SAMPLE;
    const groups = isSampled ? sampleOf([...this.byProduct.values()], cpcs.length) : [...this.byProduct.values()];
    const sample = isSampled ? groups.flat() : cpcs;
    const fitted = fitModel(sample);
    this.model = isSampled ? withAllProducts(fitted, this.byProduct) : fitted;
    const plain = weightsOf(sample.map((cpc) => shapValues(this.model, cpc)));
    const measures = weighMeasures(this.model, groups);
    const [without, weighed] = [measures.map(() => ({ gap: 0, weight: 0 })), measures].map((each) => {
      const weights = { ...plain, measures: each };
      return { weights, neighbourhood: new Neighbourhood(this.model, weights, this.byProduct, closeness) };
    }) as [Way<Cpc>, Way<Cpc>];
    const doMeasuresHelp = measures.some(({ gap }) => gap > 0) && this.isCloser(weighed, without, sample);
    ({ weights: this.weights, neighbourhood: this.neighbourhood } = doMeasuresHelp ? weighed : without);
    this.mayBorrow = doesBorrowingHelp(this.model, groups, closeness.maxDistancePercent);
  }

  /** The CPC is never among its own comparables. */
  estimate(cpc: Cpc): Estimate<Cpc> {
    const { model, closeness } = this;
    const all = this.byProduct.get(cpc.product) ?? [];
    const few = this.mayBorrow && all.length <= closeness.minComparables ? all.filter((each) => each !== cpc) : [];
    if (few.length > 0 && few.length < closeness.minComparables) {
      const comparables = few
        .map((other) => ({ cpc: other, distance: Math.abs(effectOfTerms(model, other) - effectOfTerms(model, cpc)) }))
        .sort((one, other) => one.distance - other.distance);
      const estimate = estimateFrom(comparables, (other) => borrowedPrice(model, other, cpc));
      // One or two prices cannot show how far they may be off.
      return { ...estimate, basis: 'family', doubt: estimate.doubt + model.spread };
    }
    return this.fromNearest(cpc, this.neighbourhood);
  }

  /** Whether one way of finding comparables clearly beats the other, on CPCs that both can price. */
  private isCloser(way: Way<Cpc>, rival: Way<Cpc>, sample: readonly Cpc[]): boolean {
    const gains = sample.flatMap((cpc) => {
      const [own, other] = [way, rival].map(({ neighbourhood }) => this.fromNearest(cpc, neighbourhood).price);
      return own && other ? Math.abs(Math.log10(other / cpc.price)) - Math.abs(Math.log10(own / cpc.price)) : [];
    });
    return isClearlyPositive(gains, STRICTLY);
  }

  private fromNearest(cpc: Cpc, neighbourhood: Neighbourhood<Cpc>): Estimate<Cpc> {
    const { model, closeness } = this;
    const comparables = neighbourhood.nearest(cpc);
    const peers = comparables.filter((other) => model.curveOn !== 'orderSize' || ordersAlike(cpc, other.cpc));
    if (comparables.length < closeness.minComparables || 2 * peers.length < closeness.minComparables)
      return { comparables, price: null, basis: 'product', doubt: 0 };
    const ratioOf = (each: Cpc): number => ratioAt(model.curve, sizeOf(each, model.curveOn));
    const own = ratioOf(cpc);
    return estimateFrom(comparables, (other) => other.price * (own / ratioOf(other)));
  }
}

/** What far smaller orders cost says little about a fair price for the largest. */
function ordersAlike(cpc: Observation, other: Observation): boolean {
  return sizeOf(cpc, 'orderSize') <= MOST_TIMES_LARGER * sizeOf(other, 'orderSize');
}

function estimateFrom<Cpc>(comparables: Comparable<Cpc>[], adjusted: (other: Cpc) => number): Estimate<Cpc> {
  const prices = comparables.map(({ cpc }) => adjusted(cpc));
  const price = median(prices);
  const scatter = mean(prices.map((each) => Math.abs(Math.log10(each / price))));
  return { comparables, price, basis: 'product', doubt: scatter + mean(comparables.map(({ distance }) => distance)) };
}

/** Products at even steps, and of each its CPCs at even steps: a product's CPCs teach only in company. */
function sampleOf<Cpc>(products: readonly (readonly Cpc[])[], count: number): (readonly Cpc[])[] {
  const step = count / LARGEST_SAMPLE;
  const withinProducts = Math.min(Math.max(count / products.length / 50, 1), step);
  return every(products, step / withinProducts).map((cpcs) => every(cpcs, withinProducts));
}

/** The step need not be whole. */
function every<Item>(items: readonly Item[], step: number): Item[] {
  return items.filter((_, at) => Math.floor(at / step) !== Math.floor((at - 1) / step));
}
