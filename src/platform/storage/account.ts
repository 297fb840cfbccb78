import { TableClient } from '@azure/data-tables';
import type { TokenCredential } from '@azure/identity';
import type { Settings } from '../settings.ts';
import { Table } from './table.ts';

export interface StorageAccount {
  table(name: string): Table;
}

export type StorageSettings = Pick<Settings, 'AzureWebJobsStorage' | 'AzureWebJobsStorage__accountName'>;

/** As for the Functions host, a connection string wins over an identity. */
export function openStorage(settings: StorageSettings, credential: TokenCredential): StorageAccount {
  const { AzureWebJobsStorage: connection, AzureWebJobsStorage__accountName: account } = settings;
  // A caller is waiting and can retry, so give up early.
  const retryOptions = { maxRetries: 2, retryDelayInMs: 100, maxRetryDelayInMs: 1000 };
  const tableClient = (name: string): TableClient =>
    connection
      ? TableClient.fromConnectionString(connection, name, {
          retryOptions,
          allowInsecureConnection: /Endpoint=http:\/\/|^UseDevelopmentStorage/i.test(connection),
        })
      : new TableClient(`https://${account}.table.core.windows.net`, name, credential, { retryOptions });

  const tables = new Map<string, Table>();
  return {
    table(name) {
      const table = tables.get(name) ?? new Table(tableClient(name));
      tables.set(name, table);
      return table;
    },
  };
}
