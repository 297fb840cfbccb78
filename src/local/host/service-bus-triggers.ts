import { once } from 'node:events';
import { bytesOf } from '../../platform/queues/service-bus.ts';
import type { ServiceBusOptions } from './host-json.ts';
import type { HostedFunction } from './worker.ts';

/** Receives as the Functions host does, until the signal: returning completes a message, and throwing abandons it. */
export async function receiveFromServiceBus(
  hosted: Pick<HostedFunction, 'trigger' | 'invoke'>,
  connectionString: string,
  { maxConcurrentCalls, maxAutoLockRenewalDuration }: ServiceBusOptions,
  signal: AbortSignal,
): Promise<void> {
  const { queueName = '' } = hosted.trigger;
  const stopped = once(signal, 'abort');
  const { ServiceBusClient } = await import('@azure/service-bus');
  const client = new ServiceBusClient(connectionString, { retryOptions: { retryDelayInMs: 2000 } });
  const receiver = client.createReceiver(queueName, {
    skipParsingBodyAsJson: true,
    maxAutoLockRenewalDurationInMs: maxAutoLockRenewalDuration * 1000,
  });
  receiver.subscribe(
    {
      async processMessage(message) {
        // AMQP counts the earlier deliveries; the Functions host counts this one too.
        const metadata = {
          MessageId: { string: String(message.messageId) },
          DeliveryCount: { json: String((message.deliveryCount ?? 0) + 1) },
        };
        await hosted.invoke({ string: bytesOf(message).toString() }, metadata);
      },
      async processError({ errorSource, error }) {
        // A function logs its own failure.
        if (errorSource !== 'processMessageCallback') console.error(`${queueName}: ${error.message}`);
      },
    },
    { maxConcurrentCalls },
  );
  await stopped;
  await client.close();
}
