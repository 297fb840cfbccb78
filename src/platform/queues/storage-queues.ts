import { app } from '@azure/functions';
import type { StorageAccount } from '../storage/account.ts';
import { creatingIfMissing, inTime } from '../storage/faults.ts';
import type { Queues } from './queues.ts';

const NEVER_EXPIRES = -1;

export function storageQueues(storage: StorageAccount): Queues {
  return {
    async send(name, { body, delaySeconds }) {
      const queue = await storage.queue(name);
      const options = { visibilityTimeout: Math.ceil(delaySeconds), messageTimeToLive: NEVER_EXPIRES };
      // The trigger expects base64, and the SDK does not encode.
      await creatingIfMissing(queue, () =>
        queue.sendMessage(Buffer.from(body).toString('base64'), { ...options, ...inTime() }),
      );
    },
    listen(functionName, queueName, handler) {
      app.storageQueue(functionName, { queueName, connection: 'AzureWebJobsStorage', handler });
    },
  };
}
