import { TableClient, TableServiceClient } from '@azure/data-tables';
import type { TokenCredential } from '@azure/identity';
import type { ContainerClient } from '@azure/storage-blob';
import type { QueueClient } from '@azure/storage-queue';
import { lazyByName } from '../../rules/grouping.ts';
import { lazy } from '../scheduling/lazy.ts';
import type { Settings } from '../settings/settings.ts';
import { Blobs } from './blobs.ts';
import { inTime, storageFault } from './faults.ts';
import { Table } from './table.ts';

export interface StorageAccount {
  table(name: string): Table;
  blobs(container: string): Blobs;
  queue(name: string): Promise<QueueClient>;
  tableNames(): Promise<string[]>;
  containerNames(): Promise<string[]>;
}

export type StorageSettings = Pick<Settings, 'AzureWebJobsStorage' | 'AzureWebJobsStorage__accountName'>;

// A caller is waiting and can retry, so give up early. The table SDK counts retries and the others count tries.
const retryOptions = { maxRetries: 2, maxTries: 3, retryDelayInMs: 100, maxRetryDelayInMs: 1000 };

/** As for the Functions host, a connection string wins over an identity. Validating a quote loads the table SDK only. */
export function openStorage(settings: StorageSettings, credential: TokenCredential): StorageAccount {
  const { AzureWebJobsStorage: connection, AzureWebJobsStorage__accountName: account } = settings;
  const urlOf = (service: string): string => `https://${account}.${service}.core.windows.net`;

  const tableOptions = {
    retryOptions,
    allowInsecureConnection: /Endpoint=http:\/\/|^UseDevelopmentStorage/i.test(connection ?? ''),
  };

  const tableClient = (name: string): TableClient =>
    connection
      ? TableClient.fromConnectionString(connection, name, tableOptions)
      : new TableClient(urlOf('table'), name, credential, tableOptions);

  const containerClient = async (name: string): Promise<ContainerClient> => {
    const { ContainerClient } = await import('@azure/storage-blob');
    return connection
      ? new ContainerClient(connection, name, { retryOptions })
      : new ContainerClient(`${urlOf('blob')}/${name}`, credential, { retryOptions });
  };

  const queueClient = async (name: string): Promise<QueueClient> => {
    const { QueueClient } = await import('@azure/storage-queue');
    return connection
      ? new QueueClient(connection, name, { retryOptions })
      : new QueueClient(`${urlOf('queue')}/${name}`, credential, { retryOptions });
  };

  return {
    tableNames() {
      const service = connection
        ? TableServiceClient.fromConnectionString(connection, tableOptions)
        : new TableServiceClient(urlOf('table'), credential, tableOptions);
      return namesOf(service.listTables(inTime()));
    },
    async containerNames() {
      const { BlobServiceClient } = await import('@azure/storage-blob');
      const service = connection
        ? BlobServiceClient.fromConnectionString(connection, { retryOptions })
        : new BlobServiceClient(urlOf('blob'), credential, { retryOptions });
      return namesOf(service.listContainers(inTime()));
    },
    queue: lazyByName(queueClient),
    table: lazyByName((name) => new Table(tableClient(name))),
    blobs: lazyByName((name) => new Blobs(lazy(() => containerClient(name)))),
  };
}

async function namesOf(listing: AsyncIterable<{ name?: string }>): Promise<string[]> {
  const names: string[] = [];
  try {
    for await (const { name } of listing) if (name) names.push(name);
  } catch (error) {
    throw storageFault(error);
  }
  return names.sort();
}
