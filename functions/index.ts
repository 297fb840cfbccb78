import { hostTime } from '../src/platform/clock.ts';
import { registerRoutes } from '../src/platform/http/register.ts';
import { parseSettings } from '../src/platform/settings.ts';
import { wire } from '../src/wiring.ts';
import { accountsRoute } from './accounts.ts';
import { classificationsRoute } from './classifications.ts';
import { configRoutes } from './config.ts';
import { healthRoute } from './health.ts';
import { withOpenApi } from './openapi.ts';
import { quoteValidationRoute } from './quote-validation.ts';

const services = wire(parseSettings(process.env), hostTime());

registerRoutes(
  withOpenApi([healthRoute, ...configRoutes, accountsRoute, classificationsRoute, quoteValidationRoute]),
  services,
);
