import { existsSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { Client } from '../client/index.ts';
import { startAzurite } from './azurite.ts';
import { inventBusiness } from './company/company.ts';
import { startCoreTools } from './core-tools.ts';
import { claimDataDir } from './data-dir.ts';
import { startHost } from './host/host.ts';
import { startIssuer } from './issuer.ts';
import { movableClock } from './movable-clock.ts';
import { type Output, outputTo } from './output.ts';
import { followSandbox, loadSamples } from './samples.ts';
import { startSandbox } from './sandbox/sandbox.ts';
import { listen } from './server.ts';
import { stopRequested } from './stop-requested.ts';
import { welcome } from './welcome.ts';

export interface RuntimeOptions {
  port: number;
  dataDir: string;
  empty: boolean;
  coreTools: boolean;
  /** An unpacked artifact. */
  app?: string;
}

/** What has been started: how to stop each part, and the parts that can end by themselves. */
interface Running {
  stops: (() => Promise<void>)[];
  endings: Promise<string>[];
}

/** Runs the app in `appFolder` with all that it needs, until it is told to stop. */
export async function runLocally(appFolder: string, options: RuntimeOptions): Promise<void> {
  const stopping = stopRequested();
  const running: Running = { stops: [], endings: [] };
  const output = outputTo(process.stdout);
  try {
    output.welcome(await start(appFolder, options, running, output));
    const ended = await Promise.race([stopping, ...running.endings]);
    if (ended) throw new Error(`${ended} stopped unexpectedly.`);
  } finally {
    for (const stop of running.stops.reverse()) await stop();
  }
}

async function start(
  appFolder: string,
  options: RuntimeOptions,
  { stops, endings }: Running,
  { log }: Output,
): Promise<string> {
  const dataDir = resolve(options.dataDir);
  stops.push(await claimDataDir(dataDir));
  const server = await listen(options.coreTools ? 0 : options.port);
  stops.push(server.close);

  // A file, so that a start that fails half-way still loads the samples the next time.
  const samplesDue = join(dataDir, 'samples-due');
  const hasOwnStore = !process.env.AzureWebJobsStorage && !process.env.AzureWebJobsStorage__accountName;
  if (hasOwnStore) {
    const store = join(dataDir, 'azurite');
    if (!existsSync(store) && !options.empty) await writeFile(samplesDue, '');
    const azurite = await startAzurite(store);
    // Stopped after the server, so that the requests under way can finish.
    stops.splice(-1, 0, azurite.stop);
    endings.push(azurite.ended.then(() => 'Azurite'));
    process.env.AzureWebJobsStorage = azurite.connectionString;
  }

  const hasOwnIssuer = !process.env.AUTH_JWKS_URL && !process.env.AUTH_ISSUER && !process.env.AUTH_AUDIENCE;
  const issuer = await startIssuer(server, dataDir);
  const sandbox = await startSandbox(server, appFolder);
  stops.push(sandbox.stop);
  const isAllSandbox = !process.env.S4_URL && !process.env.BRH_URL && !process.env.SMTP_URL;
  const defaults = {
    ...issuer.settings,
    ...(hasOwnIssuer && { CONSOLE_AUTHORITY: `${server.url}/local` }),
    // The sandbox's credentials are for the sandbox alone.
    ...(process.env.S4_URL ? {} : sandbox.s4),
    ...(process.env.BRH_URL ? {} : sandbox.brh),
    // A blank SMTP_URL switches mail off.
    ...(process.env.SMTP_URL === undefined && sandbox.mail),
    ...sandbox.warehouses,
    ...sandbox.subscribers,
    PUBLIC_URL: options.coreTools ? `http://127.0.0.1:${options.port}` : server.url,
    COMPANY_NAME: 'Sample Chemicals',
    COMPANY_ADDRESS: '1 Example Street; 12345 Sampletown',
    FUNCTIONS_WORKER_RUNTIME: 'node',
    AZURE_FUNCTIONS_ENVIRONMENT: 'Development',
  };
  for (const [name, value] of Object.entries(defaults)) process.env[name] ||= value;

  const hosted = resolve(options.app ?? appFolder);
  if (options.app) console.log(`Running the app in ${hosted}`);
  let appUrl = server.url;
  if (options.coreTools) {
    const coreTools = startCoreTools(hosted, options.port);
    stops.push(coreTools.stop);
    endings.push(coreTools.ended.then(() => 'Core Tools'));
    await coreTools.ready;
    appUrl = coreTools.url;
  } else {
    stops.push(await startHost(hosted, server, movableClock(server), log));
  }

  const toConsole = { status: 302, headers: { Location: `${appUrl}/api/console/` } };
  server.use(async ({ url }) => (url.pathname === '/' ? toConsole : undefined));

  if (hasOwnStore && hasOwnIssuer) {
    const token = await issuer.tokenFor('qts start', ['config.write']);
    const isNew = !options.empty && existsSync(samplesDue);
    if (isNew) await loadSamples(appFolder, appUrl, token);
    await rm(samplesDue, { force: true });
    await followSandbox(appUrl, token, server.url);
    if (isNew && isAllSandbox && process.env.LOCAL_BUSINESS !== 'off') {
      const api = new Client({ url: appUrl, token: await issuer.tokenFor('qts start', undefined, 'system') });
      // Beside the running app, so that it is ready no later.
      inventBusiness(api, server.url, join(appFolder, 'samples')).catch((error: Error) =>
        console.error(`The sample business is not complete. ${error.message}`),
      );
    }
  }
  return welcome(appUrl, server.url, appFolder);
}
