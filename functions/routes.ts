import { backupRoutes } from './backups.ts';
import { batchRoutes } from './batches.ts';
import { classificationsRoute } from './classifications.ts';
import { configRoutes } from './config.ts';
import { consoleRoutes } from './console.ts';
import { deliveryRoutes } from './deliveries.ts';
import { deputyRoutes } from './deputies.ts';
import { eventRoutes } from './events.ts';
import { healthRoute } from './health.ts';
import { accountsRoute, productsRoute } from './master-data.ts';
import { messageRoutes } from './messages.ts';
import { withOpenApi } from './openapi.ts';
import { operationsRoutes } from './operations.ts';
import { orderRoutes } from './orders.ts';
import { peerRoutes } from './peers.ts';
import { priceRoutes } from './prices.ts';
import { pricingRoutes } from './pricing.ts';
import { pricingSalesRoutes } from './pricing-sales.ts';
import { quoteActionRoutes } from './quote-actions.ts';
import { quoteImportRoutes } from './quote-imports.ts';
import { quoteValidationRoute } from './quote-validation.ts';
import { quoteRoutes } from './quotes.ts';
import { recipeRehearsalRoutes } from './recipe-rehearsals.ts';
import { recipeRoutes } from './recipes.ts';
import { replayRoutes } from './replays.ts';
import type { AppRoute } from './route.ts';
import { searchRoute } from './search.ts';
import { sweepRoutes } from './sweeps.ts';

export const ROUTES: AppRoute[] = withOpenApi([
  healthRoute,
  ...consoleRoutes,
  ...configRoutes,
  accountsRoute,
  productsRoute,
  classificationsRoute,
  quoteValidationRoute,
  ...quoteRoutes,
  ...quoteActionRoutes,
  ...quoteImportRoutes,
  ...priceRoutes,
  ...sweepRoutes,
  ...deliveryRoutes,
  ...batchRoutes,
  ...orderRoutes,
  ...pricingRoutes,
  ...pricingSalesRoutes,
  ...recipeRoutes,
  searchRoute,
  ...deputyRoutes,
  ...recipeRehearsalRoutes,
  ...eventRoutes,
  ...messageRoutes,
  ...replayRoutes,
  ...peerRoutes,
  ...backupRoutes,
  ...operationsRoutes,
]);
