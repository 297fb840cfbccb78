import { FLOWS, PARTS } from '../src/capabilities.ts';
import { messageTask, registerFlows } from '../src/messages/register.ts';
import { requestTask } from '../src/platform/http/apart.ts';
import { registerRoutes } from '../src/platform/http/register.ts';
import { serveIfThread } from '../src/platform/scheduling/threads.ts';
import { parseSettings } from '../src/platform/settings/settings.ts';
import { hostTime } from '../src/platform/time/clock.ts';
import { registerTimers } from '../src/platform/time/timers.ts';
import { wire } from '../src/wiring.ts';
import { backupTimers } from './backups.ts';
import { deliveryTimers } from './deliveries.ts';
import { messageTimers } from './messages.ts';
import { pricingTimers } from './pricing-sales.ts';
import { ROUTES } from './routes.ts';
import { sweepTimers } from './sweeps.ts';

const settings = parseSettings(process.env);
const tasks = { ...requestTask(ROUTES), ...messageTask(FLOWS) };

if (!serveIfThread(tasks, (now) => wire(settings, now, PARTS))) {
  const services = wire(settings, hostTime(), PARTS);
  registerRoutes(ROUTES, services);
  registerTimers(
    [
      ...sweepTimers(services),
      ...deliveryTimers(services),
      ...pricingTimers,
      ...messageTimers,
      ...backupTimers(services),
    ],
    services,
  );
  registerFlows(FLOWS, services);
}
