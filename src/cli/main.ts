import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError } from 'commander';
import type { RuntimeOptions } from '../local/runtime.ts';
import { messageOf } from '../platform/problem.ts';

/** This file runs as dist/qts.js. */
const PACKAGE_FOLDER = fileURLToPath(new URL('..', import.meta.url));

function port(given: string): number {
  if (/^\d{1,5}$/.test(given) && Number(given) <= 65535) return Number(given);
  throw new InvalidArgumentError('Expected a number from 0 to 65535.');
}

const qts = new Command('qts').description('Quote to Ship');

qts
  .command('start')
  .description('run the app on this machine, with its own storage and token issuer')
  .option('--port <number>', 'the port of the API; 0 takes a free one', port, 7071)
  .option('--data-dir <folder>', 'where the store is kept', '.data')
  .option('--empty', 'do not load the samples into a new store', false)
  .option('--core-tools', 'run under Azure Functions Core Tools instead of the local host', false)
  .addHelpText('after', '\nExample:\n  qts start --port 7080 --data-dir .data/trial --empty')
  .action(async (options: RuntimeOptions) => {
    const { runLocally } = await import('../local/runtime.ts');
    await runLocally(PACKAGE_FOLDER, options);
    // The app's own timers and open connections would keep the process alive.
    process.exit(0);
  });

await qts.parseAsync().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exit(1);
});
