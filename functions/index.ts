import { deliveryFlow } from '../src/deliveries/flow.ts';
import { registerFlows } from '../src/messages/register.ts';
import { hostTime } from '../src/platform/clock.ts';
import { registerRoutes } from '../src/platform/http/register.ts';
import { parseSettings } from '../src/platform/settings.ts';
import { registerTimers } from '../src/platform/timers.ts';
import { type Services, wire } from '../src/wiring.ts';
import { accountsRoute } from './accounts.ts';
import { classificationsRoute } from './classifications.ts';
import { configRoutes } from './config.ts';
import { deliveryRoutes } from './deliveries.ts';
import { healthRoute } from './health.ts';
import { messageRoutes, messageTimers } from './messages.ts';
import { withOpenApi } from './openapi.ts';
import { quoteActionRoutes } from './quote-actions.ts';
import { quoteValidationRoute } from './quote-validation.ts';
import { quoteRoutes } from './quotes.ts';
import { sweepRoutes, sweepTimers } from './sweeps.ts';

const services = wire(parseSettings(process.env), hostTime());

registerRoutes(
  withOpenApi([
    healthRoute,
    ...configRoutes,
    accountsRoute,
    classificationsRoute,
    quoteValidationRoute,
    ...quoteRoutes,
    ...quoteActionRoutes,
    ...sweepRoutes,
    ...deliveryRoutes,
    ...messageRoutes,
  ]),
  services,
);
registerTimers([...sweepTimers(services), ...messageTimers], services);
registerFlows<Services>([deliveryFlow], services);
