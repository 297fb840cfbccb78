import { hostTime } from '../src/platform/clock.ts';
import { registerRoutes } from '../src/platform/http/register.ts';
import { parseSettings } from '../src/platform/settings.ts';
import { registerTimers } from '../src/platform/timers.ts';
import { wire } from '../src/wiring.ts';
import { accountsRoute } from './accounts.ts';
import { classificationsRoute } from './classifications.ts';
import { configRoutes } from './config.ts';
import { healthRoute } from './health.ts';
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
  ]),
  services,
);
registerTimers(sweepTimers(services), services);
