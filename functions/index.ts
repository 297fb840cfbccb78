import { FLOWS, PARTS } from '../src/capabilities.ts';
import { registerFlows } from '../src/messages/register.ts';
import { registerRoutes } from '../src/platform/http/register.ts';
import { parseSettings } from '../src/platform/settings/settings.ts';
import { hostTime } from '../src/platform/time/clock.ts';
import { registerTimers } from '../src/platform/time/timers.ts';
import { wire } from '../src/wiring.ts';
import { deliveryTimers } from './deliveries.ts';
import { messageTimers } from './messages.ts';
import { ROUTES } from './routes.ts';
import { sweepTimers } from './sweeps.ts';

const services = wire(parseSettings(process.env), hostTime(), PARTS);

registerRoutes(ROUTES, services);
registerTimers([...sweepTimers(services), ...deliveryTimers(services), ...messageTimers], services);
registerFlows(FLOWS, services);
