import { setTimeout as sleep } from 'node:timers/promises';
import { type DequeuedMessageItem, QueueClient } from '@azure/storage-queue';
import { messageOf } from '../../platform/http/problem.ts';
import { decodeQueueText } from '../../platform/queues/storage-queues.ts';
import type { QueueOptions } from './host-json.ts';
import type { HostedFunction } from './worker.ts';

/** As in Azure: how long a message stays hidden if the host dies with it. */
const HIDDEN_SECONDS = 600;
const FIRST_POLL_MS = 100;

/** Polls a Storage Queue as the Functions host does, until the signal; then waits for the invocations under way. */
export async function pollQueue(
  hosted: Pick<HostedFunction, 'trigger' | 'invoke'>,
  connectionString: string,
  options: QueueOptions,
  signal: AbortSignal,
): Promise<void> {
  const { queueName = '' } = hosted.trigger;
  const open = (name: string): QueueClient =>
    new QueueClient(connectionString, name, { retryOptions: { maxTries: 1 } });
  const queue = open(queueName);
  const running = new Set<Promise<void>>();
  let pause = FIRST_POLL_MS;
  while (!signal.aborted) {
    const received = await queue
      .receiveMessages({ numberOfMessages: options.batchSize, visibilityTimeout: HIDDEN_SECONDS })
      // The queue does not exist before its first message, and storage may be down for a while.
      .catch(() => undefined);
    for (const message of received?.receivedMessageItems ?? []) {
      const work = deliver(hosted, message, { queue, poison: open(`${queueName}-poison`) }, options)
        .catch((error: unknown) => console.error(`${queueName}: a message was not settled: ${messageOf(error)}`))
        .finally(() => running.delete(work));
      running.add(work);
    }
    while (running.size > options.newBatchThreshold) await Promise.race(running);
    if (received?.receivedMessageItems.length) {
      pause = FIRST_POLL_MS;
    } else {
      await sleep(pause, undefined, { signal }).catch(() => undefined);
      pause = Math.min(pause * 2, options.maxPollingInterval * 1000);
    }
  }
  await Promise.all(running);
}

async function deliver(
  hosted: Pick<HostedFunction, 'invoke'>,
  { messageId, popReceipt, messageText, dequeueCount }: DequeuedMessageItem,
  { queue, poison }: { queue: QueueClient; poison: QueueClient },
  { maxDequeueCount, visibilityTimeout }: QueueOptions,
): Promise<void> {
  const body = decodeQueueText(messageText);
  const isDeliverable = body !== undefined && dequeueCount <= maxDequeueCount;
  const metadata = { Id: { string: messageId }, DequeueCount: { json: String(dequeueCount) } };
  const succeeded =
    isDeliverable &&
    (await hosted.invoke({ string: body.toString() }, metadata).then(
      () => true,
      () => false,
    ));
  if (!succeeded && isDeliverable && dequeueCount < maxDequeueCount) {
    await queue.updateMessage(messageId, popReceipt, undefined, visibilityTimeout);
    return;
  }
  if (!succeeded) {
    await poison.createIfNotExists();
    await poison.sendMessage(messageText);
  }
  await queue.deleteMessage(messageId, popReceipt);
}
