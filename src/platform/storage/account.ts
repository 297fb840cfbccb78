import { TableClient } from '@azure/data-tables';
import type { TokenCredential } from '@azure/identity';
import type { ContainerClient } from '@azure/storage-blob';
import type { QueueClient } from '@azure/storage-queue';
import { lazyByName } from '../../rules/grouping.ts';
import { lazy } from '../scheduling/lazy.ts';
import type { Settings } from '../settings/settings.ts';
import { Blobs } from './blobs.ts';
import { Table } from './table.ts';

export interface StorageAccount {
  table(name: string): Table;
  blobs(container: string): Blobs;
  queue(name: string): Promise<QueueClient>;
}

export type StorageSettings = Pick<Settings, 'AzureWebJobsStorage' | 'AzureWebJobsStorage__accountName'>;

// A caller is waiting and can retry, so give up early. The table SDK counts retries and the others count tries.
const retryOptions = { maxRetries: 2, maxTries: 3, retryDelayInMs: 100, maxRetryDelayInMs: 1000 };

/** As for the Functions host, a connection string wins over an identity. Validating a quote loads the table SDK only. */
export function openStorage(settings: StorageSettings, credential: TokenCredential): StorageAccount {
  const { AzureWebJobsStorage: connection, AzureWebJobsStorage__accountName: account } = settings;
  const urlOf = (service: string): string => `https://${account}.${service}.core.windows.net`;

  const tableClient = (name: string): TableClient =>
    connection
      ? TableClient.fromConnectionString(connection, name, {
          retryOptions,
          allowInsecureConnection: /Endpoint=http:\/\/|^UseDevelopmentStorage/i.test(connection),
        })
      : new TableClient(urlOf('table'), name, credential, { retryOptions });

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
    queue: lazyByName(queueClient),
    table: lazyByName((name) => new Table(tableClient(name))),
    blobs: lazyByName((name) => new Blobs(lazy(() => containerClient(name)))),
  };
}
