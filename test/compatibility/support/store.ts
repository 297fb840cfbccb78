import { TableClient, TableServiceClient } from '@azure/data-tables';
import { BlobServiceClient } from '@azure/storage-blob';
import { QueueServiceClient } from '@azure/storage-queue';
import pMap from 'p-map';

// A store as plain JSON. It goes through the SDKs alone, so it depends neither on our storage layer nor on Azurite's files.

const LOCAL = { allowInsecureConnection: true };
const MOST_IN_A_TRANSACTION = 100;
const AT_ONCE = { concurrency: 8 };

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value)]));
const packed = (value) => (value instanceof Uint8Array ? { base64: Buffer.from(value).toString('base64') } : value);
const unpacked = (value) => (value.base64 === undefined ? value : Buffer.from(value.base64, 'base64'));

export async function dumpStore(connection) {
  const [tables, blobs, queues] = [{}, {}, {}];
  for await (const { name } of TableServiceClient.fromConnectionString(connection, LOCAL).listTables()) {
    tables[name] = {};
    const rows = TableClient.fromConnectionString(connection, name, LOCAL).listEntities();
    for await (const { etag, timestamp, partitionKey, ...row } of rows) {
      tables[name][partitionKey] ??= [];
      tables[name][partitionKey].push(mapValues(row, packed));
    }
  }
  const blobService = BlobServiceClient.fromConnectionString(connection);
  for await (const { name } of blobService.listContainers()) {
    const container = blobService.getContainerClient(name);
    blobs[name] = {};
    for await (const blob of container.listBlobsFlat()) {
      const bytes = await container.getBlobClient(blob.name).downloadToBuffer();
      // Text stays text, which packs far better than base64.
      blobs[name][blob.name] = Buffer.from(bytes.toString()).equals(bytes) ? bytes.toString() : packed(bytes);
    }
  }
  const queueService = QueueServiceClient.fromConnectionString(connection);
  for await (const { name } of queueService.listQueues()) {
    const { peekedMessageItems } = await queueService.getQueueClient(name).peekMessages({ numberOfMessages: 32 });
    queues[name] = peekedMessageItems.map(({ messageText }) => messageText);
  }
  return { tables, blobs, queues };
}

export async function loadRecords(connection, { tables, blobs }) {
  const loadTable = async ([name, partitions]) => {
    const table = TableClient.fromConnectionString(connection, name, LOCAL);
    await table.createTable();
    for (const [partitionKey, rows] of Object.entries(partitions)) {
      const entities = rows.map((row) => ({ partitionKey, ...mapValues(row, unpacked) }));
      if (entities.length === 1) await table.createEntity(entities.pop());
      while (entities.length > 0) {
        await table.submitTransaction(entities.splice(0, MOST_IN_A_TRANSACTION).map((entity) => ['create', entity]));
      }
    }
  };
  const loadContainer = async ([name, contents]) => {
    const { containerClient } = await BlobServiceClient.fromConnectionString(connection).createContainer(name);
    for (const [blob, content] of Object.entries(contents)) {
      await containerClient.getBlockBlobClient(blob).uploadData(Buffer.from(unpacked(content)));
    }
  };
  await Promise.all([
    pMap(Object.entries(tables), loadTable, AT_ONCE),
    pMap(Object.entries(blobs), loadContainer, AT_ONCE),
  ]);
}

export async function loadQueues(connection, { queues }) {
  for (const [name, texts] of Object.entries(queues)) {
    const queue = QueueServiceClient.fromConnectionString(connection).getQueueClient(name);
    await queue.createIfNotExists();
    for (const text of texts) await queue.sendMessage(text);
  }
}
