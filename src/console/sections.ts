import type { VNode } from 'preact';
import type { Address } from './address.ts';
import { Batches, BatchUpload } from './pages/batches.tsx';
import { ConfigRows, ConfigTables } from './pages/config.tsx';
import { ConfigHistory } from './pages/config-changes.tsx';
import { ConfigImport } from './pages/config-import.tsx';
import { Deliveries, WhyNotSent } from './pages/deliveries.tsx';
import { MessageDetail } from './pages/message.tsx';
import { DeadLetters, GroupReplay, MessageSearch } from './pages/messages.tsx';
import { Orders } from './pages/orders.tsx';
import { Overview } from './pages/overview.tsx';
import { RunChanges } from './pages/pricing-changes.tsx';
import { Comparables, VolumeSimulation } from './pages/pricing-cpc.tsx';
import { LeverWeights } from './pages/pricing-levers.tsx';
import { Prioritisation } from './pages/pricing-run.tsx';
import { PricingRuns } from './pages/pricing-runs.tsx';
import { QuoteDetail } from './pages/quote.tsx';
import { Inbox, NextSweep, Quotes } from './pages/quotes.tsx';
import { RecipeConversion, Recipes } from './pages/recipes.tsx';
import { mayChange, mayPrice, pricingUnits } from './session.ts';

interface Section {
  title: string;
  /** An SVG path in a box of 24. */
  icon: string;
  isOffered(may: (...anyOf: string[]) => boolean): boolean;
  /** By the first part of their URL. The section opens with the first. */
  views: Record<string, (address: Address) => VNode>;
}

export const SECTIONS: readonly Section[] = [
  {
    title: 'Overview',
    icon: 'M4 20V10M10 20V4M16 20v-7M21 20H3',
    isOffered: (may) => may('ops', 'ops.read'),
    views: { overview: Overview },
  },
  {
    title: 'Messages',
    icon: 'M3 6h18v12H3zM3 7l9 7 9-7',
    isOffered: (may) => may('ops', 'ops.read'),
    views: { 'dead-letters': DeadLetters, messages: MessageSearch, message: MessageDetail, replay: GroupReplay },
  },
  {
    title: 'Quotes',
    icon: 'M6 3h9l4 4v14H6zM9 12h7M9 16h7',
    isOffered: (may) => may('quotes.write', 'quotes.sell', 'quotes.approve', 'quotes.admin', 'ops', 'ops.read'),
    views: { quotes: Quotes, quote: QuoteDetail, inbox: Inbox, sweep: NextSweep },
  },
  {
    title: 'Orders',
    icon: 'M3 4h3l2 12h11l2-9H7M9 20h1M17 20h1',
    isOffered: (may) => may('orders.write', 'ops', 'ops.read'),
    views: { orders: Orders },
  },
  {
    title: 'Deliveries',
    icon: 'M2 6h12v10H2zM14 9h4l3 4v3h-7M5 19h3M16 19h3',
    isOffered: (may) => may('deliveries.write', 'ops', 'ops.read', 'config.write'),
    views: { deliveries: Deliveries, why: WhyNotSent },
  },
  {
    title: 'Batches',
    icon: 'M12 3l9 5-9 5-9-5zM3 12l9 5 9-5M3 16l9 5 9-5',
    isOffered: (may) => may('batches.write', 'batches.activate', 'ops', 'ops.read'),
    views: { batches: Batches, upload: BatchUpload },
  },
  {
    title: 'Pricing',
    icon: 'M3 12V3h9l9 9-9 9zM7.5 7.5h.01',
    isOffered: () => mayPrice() || pricingUnits().length > 0,
    views: {
      pricing: PricingRuns,
      run: Prioritisation,
      levers: LeverWeights,
      changes: RunChanges,
      cpc: Comparables,
      simulation: VolumeSimulation,
    },
  },
  {
    title: 'Recipes',
    icon: 'M9 3h6M10 3v6l-6 11h16L14 9V3M7 15h10',
    isOffered: (may) => may('recipes.write', 'ops', 'ops.read'),
    views: { recipes: Recipes, conversion: RecipeConversion },
  },
  {
    title: 'Configuration',
    icon: 'M3 5h18v14H3zM3 10h18M9 5v14',
    isOffered: (may) => mayChange() || may('ops', 'ops.read'),
    views: { config: ConfigTables, table: ConfigRows, import: ConfigImport, history: ConfigHistory },
  },
];
