import { Command, Option } from 'commander';
import { ApiError } from '../client/index.ts';
import { addBackups } from './commands/backups.ts';
import { addBatches } from './commands/batches.ts';
import { addConfig } from './commands/config.ts';
import { addDeliveries } from './commands/deliveries.ts';
import { addDemo } from './commands/demo.ts';
import { addDoctor } from './commands/doctor.ts';
import { addEvents } from './commands/events.ts';
import { addMessages } from './commands/messages.ts';
import { addOrders } from './commands/orders.ts';
import { addPeers } from './commands/peers.ts';
import { addPrices } from './commands/prices.ts';
import { addPricing } from './commands/pricing.ts';
import { addQuotes } from './commands/quotes.ts';
import { addRecipes } from './commands/recipes.ts';
import { addRegister } from './commands/register.ts';
import { addSearch } from './commands/search.ts';
import { addStart } from './commands/start.ts';
import { addSweep } from './commands/sweep.ts';
import { describeFailure } from './failure.ts';
import { complain } from './output.ts';

const qts = new Command('qts')
  .description('Run Quote to Ship, and work with a running one')
  .addOption(new Option('--url <url>', 'where the app is').env('QTS_URL').default('http://127.0.0.1:7071'))
  .addOption(
    new Option('--token <jwt>', "by default a local one on this machine, and the Azure CLI's elsewhere").env(
      'QTS_TOKEN',
    ),
  )
  .addOption(new Option('--resource <uri>', "the API's application ID URI, for the Azure CLI").env('QTS_RESOURCE'))
  .option('--json', 'answer in JSON, for scripts')
  .configureHelp({ showGlobalOptions: true });

for (const add of [
  addStart,
  addDemo,
  addDoctor,
  addRegister,
  addQuotes,
  addPrices,
  addConfig,
  addSweep,
  addMessages,
  addPeers,
  addBackups,
  addEvents,
  addDeliveries,
  addBatches,
  addOrders,
  addPricing,
  addRecipes,
  addSearch,
])
  add(qts);
// For the commands that only group others.
const examples = {
  qts: 'demo',
  quotes: 'quotes validate quote.json',
  config: 'config list',
  messages: 'messages summary',
  deliveries: 'deliveries reconcile --dry-run',
  batches: 'batches upload samples/batches/clean.csv',
  orders: 'orders send samples/orders/order.xml',
  pricing: 'pricing run samples/pricing/history.csv --business-unit coatings',
  recipes: 'recipes convert samples/recipes --source ERP1 --as-of 2027-01-31',
};
for (const [name, example] of Object.entries(examples)) {
  (qts.commands.find((command) => command.name() === name) ?? qts).addHelpText('after', `\nExample:\n  qts ${example}`);
}

// A reader such as `head` may stop before we do.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

await qts.parseAsync().catch((error: unknown) => {
  if (qts.opts().json && error instanceof ApiError && error.problem)
    console.log(JSON.stringify(error.problem, null, 2));
  complain(...describeFailure(error));
  process.exitCode = 1;
});
