import { app } from '@azure/functions';
import { settleAll } from '../scheduling/settle-all.ts';
import type { StorageAccount } from '../storage/account.ts';
import { absentOrFault, creatingIfMissing, inTime } from '../storage/faults.ts';
import type { Queues } from './queues.ts';

const NEVER_EXPIRES = -1;
const BASE64 = /^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/;

/** Undefined for text that is not base64, which the trigger does not deliver. */
export function decodeQueueText(text: string): Buffer | undefined {
  return BASE64.test(text) ? Buffer.from(text, 'base64') : undefined;
}

export function storageQueues(storage: StorageAccount): Queues {
  return {
    broker: 'Storage Queues',
    async send(name, { body, delaySeconds }) {
      const queue = await storage.queue(name);
      const options = { visibilityTimeout: Math.ceil(delaySeconds), messageTimeToLive: NEVER_EXPIRES };
      // The trigger expects base64, and the SDK does not encode.
      await creatingIfMissing(queue, () =>
        queue.sendMessage(Buffer.from(body).toString('base64'), { ...options, ...inTime() }),
      );
    },
    listen(functionName, queueName, receive) {
      app.storageQueue(functionName, {
        queueName,
        connection: 'AzureWebJobsStorage',
        handler: (body, context) => receive(body, Number(context.triggerMetadata?.dequeueCount), context),
      });
    },
    async drain(name, take) {
      const poison = await storage.queue(`${name}-poison`);
      const received = await poison
        .receiveMessages({ numberOfMessages: 32, visibilityTimeout: 10, ...inTime() })
        .catch(absentOrFault);
      const letters = received?.receivedMessageItems ?? [];
      await settleAll(
        letters.map(async ({ messageId: id, messageText, popReceipt }) => {
          const body = decodeQueueText(messageText);
          await take({
            id,
            body: body ?? Buffer.from(messageText),
            reason: body ? 'delivered too often' : 'not base64',
          });
          await poison.deleteMessage(id, popReceipt, inTime()).catch(absentOrFault);
        }),
      );
      return letters.length;
    },
    async check(name) {
      const queue = await storage.queue(name);
      await creatingIfMissing(queue, () => queue.getProperties(inTime()));
    },
    close: async () => {},
  };
}
