import type { VNode } from 'preact';
import type { Address } from './address.ts';
import { may, mayChange, mayPrice, maySell, pricingUnits } from './session.ts';

export type View = (address: Address) => VNode;
/** A view's code is fetched when it is first opened. */
export type ViewLoader = () => Promise<View>;

interface Section {
  group: 'Sell' | 'Fulfil' | 'Operate' | 'Set up';
  title: string;
  /** An SVG path in a box of 24. */
  icon: string;
  isOffered(): boolean;
  /** By the first part of their URL. The section opens with the first. */
  views: Record<string, ViewLoader>;
}

function from<Name extends string>(
  load: () => Promise<Record<NoInfer<Name>, View>>,
  names: Record<string, Name>,
): Record<string, ViewLoader> {
  return Object.fromEntries(Object.entries(names).map(([view, name]) => [view, async () => (await load())[name]]));
}

const isOperator = (): boolean => may('ops', 'ops.read');
const readsQuotes = (): boolean => isOperator() || maySell() || may('quotes.approve', 'quotes.admin', 'prices.send');
const readsOrders = (): boolean => isOperator() || may('orders.write', 'orders.read');
const readsBatches = (): boolean => isOperator() || may('batches.write', 'batches.activate');

export const SEARCH: Pick<Section, 'isOffered' | 'views'> = {
  isOffered: () => readsQuotes() || readsOrders() || readsBatches() || may('deliveries.write'),
  views: from(() => import('./pages/search.tsx'), { search: 'Search' }),
};

export const SECTIONS: readonly Section[] = [
  {
    group: 'Sell',
    title: 'My quotes',
    icon: 'M3 11l9-8 9 8M5 10v11h14V10',
    isOffered: maySell,
    views: {
      ...from(() => import('./pages/seller-home.tsx'), { home: 'SellerHome' }),
      ...from(() => import('./pages/editor/editor.tsx'), { edit: 'QuoteEditor' }),
    },
  },
  {
    group: 'Sell',
    title: 'My approvals',
    icon: 'M4 13l5 5L20 6',
    isOffered: () => may('quotes.approve'),
    views: from(() => import('./pages/approvals.tsx'), { inbox: 'Approvals' }),
  },
  {
    group: 'Sell',
    title: 'Quotes',
    icon: 'M6 3h9l4 4v14H6zM9 12h7M9 16h7',
    isOffered: readsQuotes,
    views: {
      ...from(() => import('./pages/quotes.tsx'), {
        quotes: 'Quotes',
        'quote-admin': 'Administration',
        sweep: 'NextSweep',
      }),
      ...from(() => import('./pages/quote.tsx'), { quote: 'QuoteDetail' }),
    },
  },
  {
    group: 'Sell',
    title: 'Prices',
    icon: 'M3 12V3h9l9 9-9 9zM7.5 7.5h.01',
    isOffered: readsQuotes,
    views: from(() => import('./pages/prices.tsx'), {
      prices: 'PricesInForce',
      'to-send': 'PricesToSend',
      'price-differences': 'PriceDifferences',
    }),
  },
  {
    group: 'Sell',
    title: 'Price guidance',
    icon: 'M3 17l6-6 4 4 8-9M15 6h6v6',
    isOffered: () => mayPrice() || pricingUnits().length > 0,
    views: {
      ...from(() => import('./pages/pricing-runs.tsx'), { pricing: 'PricingRuns' }),
      ...from(() => import('./pages/pricing-run.tsx'), { run: 'Prioritisation' }),
      ...from(() => import('./pages/pricing-levers.tsx'), { levers: 'LeverWeights' }),
      ...from(() => import('./pages/pricing-changes.tsx'), { changes: 'RunChanges' }),
      ...from(() => import('./pages/pricing-cpc.tsx'), { cpc: 'Comparables', simulation: 'VolumeSimulation' }),
    },
  },
  {
    group: 'Fulfil',
    title: 'Orders',
    icon: 'M3 4h3l2 12h11l2-9H7M9 20h1M17 20h1',
    isOffered: readsOrders,
    views: from(() => import('./pages/orders.tsx'), { orders: 'Orders', order: 'OrderDetail' }),
  },
  {
    group: 'Fulfil',
    title: 'Deliveries',
    icon: 'M2 6h12v10H2zM14 9h4l3 4v3h-7M5 19h3M16 19h3',
    isOffered: () => isOperator() || may('deliveries.write', 'config.write'),
    views: from(() => import('./pages/deliveries.tsx'), { deliveries: 'Deliveries', why: 'WhyNotSent' }),
  },
  {
    group: 'Fulfil',
    title: 'Batches',
    icon: 'M12 3l9 5-9 5-9-5zM3 12l9 5 9-5M3 16l9 5 9-5',
    isOffered: readsBatches,
    views: from(() => import('./pages/batches.tsx'), { batches: 'Batches', upload: 'BatchUpload' }),
  },
  {
    group: 'Operate',
    title: 'Overview',
    icon: 'M4 20V10M10 20V4M16 20v-7M21 20H3',
    isOffered: isOperator,
    views: from(() => import('./pages/overview.tsx'), { overview: 'Overview' }),
  },
  {
    group: 'Operate',
    title: 'Messages',
    icon: 'M3 6h18v12H3zM3 7l9 7 9-7',
    isOffered: isOperator,
    views: {
      ...from(() => import('./pages/messages.tsx'), {
        'dead-letters': 'DeadLetters',
        messages: 'MessageSearch',
        replay: 'GroupReplay',
      }),
      ...from(() => import('./pages/message.tsx'), { message: 'MessageDetail' }),
    },
  },
  {
    group: 'Set up',
    title: 'Recipes',
    icon: 'M9 3h6M10 3v6l-6 11h16L14 9V3M7 15h10',
    isOffered: () => isOperator() || may('recipes.write'),
    views: from(() => import('./pages/recipes.tsx'), { recipes: 'Recipes', conversion: 'RecipeConversion' }),
  },
  {
    group: 'Set up',
    title: 'Configuration',
    icon: 'M3 5h18v14H3zM3 10h18M9 5v14',
    isOffered: () => isOperator() || mayChange(),
    views: {
      ...from(() => import('./pages/config.tsx'), { config: 'ConfigTables', table: 'ConfigRows' }),
      ...from(() => import('./pages/config-import.tsx'), { import: 'ConfigImport' }),
      ...from(() => import('./pages/config-changes.tsx'), { history: 'ConfigHistory' }),
    },
  },
];

/** Where someone's day starts. */
export function firstView(): string {
  if (isOperator()) return 'overview';
  if (may('prices.send') && !maySell() && !may('quotes.approve')) return 'to-send';
  return Object.keys(SECTIONS.find(({ isOffered }) => isOffered())?.views ?? {})[0] ?? '';
}
