import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { createInterface } from 'node:readline';

const ACCOUNT = 'devstoreaccount1';
/** Azurite's fixed and published key. */
const KEY = 'Eby8vdM02xNOcqFlqUwJPLlmEtlCDXJ1OUzFT50uSRZ6IFsuFq2UVErCz4I6tq/K1SZFPTOtr/KBHBeksoGMGw==';
const SERVICES = ['blob', 'queue', 'table'];

// Runs ahead of Azurite in its process. However its parent ends, it saves and stops instead of living on as an orphan.
const STOP_WITH_PARENT = `
  for (const output of [process.stdout, process.stderr]) output.on('error', () => {});
  process.once('disconnect', () => {
    if (!process.emit('SIGTERM')) process.exit();
    setTimeout(() => process.exit(), 30000).unref();
  });`;

// Azurite loads its telemetry and its SQL store even when they are off, which is a third of its start.
const SKIP_UNUSED = `
  import Module from 'node:module';
  const { require } = Module.prototype;
  Module.prototype.require = function (name) {
    return name === 'applicationinsights' || name === './SqlBlobServer' ? {} : require.call(this, name);
  };`;

// Azurite looks for a row by reading its whole partition, so a large import takes time by the square. This starts at the rarer key.
const FIND_BY_RARER_KEY = `
  const { Collection } = Module.createRequire(process.argv[1])('lokijs');
  const { findOne } = Collection.prototype;
  Collection.prototype.findOne = function (query) {
    const { PartitionKey, RowKey } = query ?? {};
    if (typeof PartitionKey !== 'string' || typeof RowKey !== 'string' || !this.binaryIndices.RowKey) return findOne.call(this, query);
    const rowsWith = (key, value) => {
      this.ensureIndex(key);
      const [first, last] = this.calculateRange('$eq', key, value);
      return last - first;
    };
    return findOne.call(this, rowsWith('RowKey', RowKey) < rowsWith('PartitionKey', PartitionKey) ? { RowKey, ...query } : query);
  };`;

export interface Azurite {
  connectionString: string;
  connectionStringOf(account: string): string;
  /** Settles when its process has ended, for whatever reason. */
  ended: Promise<unknown>;
  /** Waits until it has saved. */
  stop(): Promise<void>;
}

/** Starts Azurite as a process of its own, on free ports. Without a folder it keeps its data in memory. */
export async function startAzurite(folder?: string, moreAccounts: readonly string[] = []): Promise<Azurite> {
  if (folder) await mkdir(folder, { recursive: true });
  const accounts = [ACCOUNT, ...moreAccounts].map((account) => `${account}:${KEY}`);
  const env = { ...process.env, AZURITE_ACCOUNTS: accounts.join(';') };
  const child = spawn(
    process.execPath,
    [
      ...['--import', `data:text/javascript,${encodeURIComponent(SKIP_UNUSED + FIND_BY_RARER_KEY + STOP_WITH_PARENT)}`],
      // It makes much short-lived garbage for each request.
      '--min-semi-space-size=16',
      createRequire(import.meta.url).resolve('azurite/dist/src/azurite.js'),
      ...SERVICES.flatMap((service) => [`--${service}Host`, '127.0.0.1', `--${service}Port`, '0']),
      ...SERVICES.flatMap((service) => [`--${service}KeepAliveTimeout`, '120']),
      ...(folder ? ['--location', folder] : ['--inMemoryPersistence']),
      ...['--silent', '--disableTelemetry', '--skipApiVersionCheck'],
    ],
    // Detached, so that Ctrl-C does not stop it while the app is still writing.
    { env, stdio: ['ignore', 'pipe', 'inherit', 'ipc'], detached: true, windowsHide: true },
  );
  const ended = once(child, 'exit');
  const endpoints = await Promise.race([endpointsFrom(child.stdout), ended.then(() => undefined)]);
  if (!endpoints) throw new Error('Azurite stopped while starting; its own message is above.');
  const connectionStringOf = (account: string): string =>
    `DefaultEndpointsProtocol=http;AccountName=${account};AccountKey=${KEY};${endpoints.map((endpoint) => `${endpoint}/${account}`).join(';')}`;
  return {
    connectionString: connectionStringOf(ACCOUNT),
    connectionStringOf,
    ended,
    async stop() {
      if (child.connected) child.disconnect();
      await ended;
    },
  };
}

function endpointsFrom(output: NodeJS.ReadableStream | null): Promise<string[]> {
  const endpoints: string[] = [];
  return new Promise((resolve, reject) => {
    if (!output) return reject(new Error("Azurite's output cannot be read"));
    createInterface(output).on('line', (line) => {
      const [, service, url] = /Azurite (\w+) service is successfully listening at (\S+)/.exec(line) ?? [];
      if (url) endpoints.push(`${service}Endpoint=${url}`);
      if (endpoints.length === SERVICES.length) resolve(endpoints);
    });
  });
}
