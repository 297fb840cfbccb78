import { FLOWS, TABLES } from '../src/capabilities.ts';
import { registerFlows } from '../src/messages/register.ts';
import { registerRoutes } from '../src/platform/http/register.ts';
import { parseSettings } from '../src/platform/settings/settings.ts';
import { hostTime } from '../src/platform/time/clock.ts';
import { registerTimers } from '../src/platform/time/timers.ts';
import { wire } from '../src/wiring.ts';
import { accountsRoute } from './accounts.ts';
import { batchRoutes } from './batches.ts';
import { classificationsRoute } from './classifications.ts';
import { configRoutes } from './config.ts';
import { consoleRoutes } from './console.ts';
import { deliveryRoutes } from './deliveries.ts';
import { healthRoute } from './health.ts';
import { messageRoutes, messageTimers } from './messages.ts';
import { withOpenApi } from './openapi.ts';
import { operationsRoutes } from './operations.ts';
import { orderRoutes } from './orders.ts';
import { pricingRoutes } from './pricing.ts';
import { quoteActionRoutes } from './quote-actions.ts';
import { quoteValidationRoute } from './quote-validation.ts';
import { quoteRoutes } from './quotes.ts';
import { recipeRoutes } from './recipes.ts';
import { replayRoutes } from './replays.ts';
import { sweepRoutes, sweepTimers } from './sweeps.ts';

const services = wire(parseSettings(process.env), hostTime(), TABLES);

registerRoutes(
  withOpenApi([
    healthRoute,
    ...consoleRoutes,
    ...configRoutes,
    accountsRoute,
    classificationsRoute,
    quoteValidationRoute,
    ...quoteRoutes,
    ...quoteActionRoutes,
    ...sweepRoutes,
    ...deliveryRoutes,
    ...batchRoutes,
    ...orderRoutes,
    ...pricingRoutes,
    ...recipeRoutes,
    ...messageRoutes,
    ...replayRoutes,
    ...operationsRoutes,
  ]),
  services,
);
registerTimers([...sweepTimers(services), ...messageTimers], services);
registerFlows(FLOWS, services);
