import { app } from '@azure/functions';
import type { TokenCredential } from '@azure/identity';
import type { ServiceBusClient, ServiceBusReceivedMessage } from '@azure/service-bus';
import { lazyByName } from '../../rules/grouping.ts';
import { lazy } from '../scheduling/lazy.ts';
import { settleAll } from '../scheduling/settle-all.ts';
import type { Settings } from '../settings/settings.ts';
import type { Queues } from './queues.ts';

export type ServiceBusSettings = Pick<Settings, 'ServiceBus' | 'ServiceBus__fullyQualifiedNamespace'>;

/** As for the Functions host, a connection string wins over an identity. The queues must exist. */
export function serviceBusQueues(settings: ServiceBusSettings, credential: TokenCredential): Queues {
  let opened: ServiceBusClient | undefined;
  const client = lazy(async (): Promise<ServiceBusClient> => {
    const { ServiceBusClient } = await import('@azure/service-bus');
    // By default the SDK would keep a caller waiting for minutes, and recovery makes up for a send that fails.
    // A throttled namespace asks for two seconds.
    const options = { retryOptions: { maxRetries: 1, retryDelayInMs: 2000, timeoutInMs: 5000 } };
    opened = settings.ServiceBus
      ? new ServiceBusClient(settings.ServiceBus, options)
      : new ServiceBusClient(settings.ServiceBus__fullyQualifiedNamespace ?? '', credential, options);
    return opened;
  });
  const sender = lazyByName(async (queue) => (await client()).createSender(queue));
  const inTime = (): { abortSignal: AbortSignal } => ({ abortSignal: AbortSignal.timeout(15_000) });

  return {
    broker: 'Service Bus',
    async send(queue, { body, id, delaySeconds, traceparent }) {
      const scheduled = delaySeconds > 0 && {
        scheduledEnqueueTimeUtc: new Date(Date.now() + Math.ceil(delaySeconds * 1000)),
      };
      const traced = traceparent ? { applicationProperties: { 'Diagnostic-Id': traceparent } } : {};
      // As bytes, since the SDK would JSON-encode a string.
      await (await sender(queue)).sendMessages(
        { body: Buffer.from(body), messageId: id, ...scheduled, ...traced },
        inTime(),
      );
    },
    listen(functionName, queueName, receive) {
      app.serviceBusQueue(functionName, {
        queueName,
        connection: 'ServiceBus',
        handler: (body, context) => receive(body, Number(context.triggerMetadata?.deliveryCount), context),
      });
    },
    async drain(queue, take) {
      const receiver = (await client()).createReceiver(queue, {
        subQueueType: 'deadLetter',
        skipParsingBodyAsJson: true,
      });
      try {
        const letters = await receiver.receiveMessages(32, { maxWaitTimeInMs: 1000, ...inTime() });
        await settleAll(
          letters.map(async (letter) => {
            const reason = [letter.deadLetterReason, letter.deadLetterErrorDescription].filter(Boolean).join(': ');
            await take({ id: `${letter.messageId} ${letter.sequenceNumber}`, body: bytesOf(letter), reason });
            await receiver.completeMessage(letter);
          }),
        );
        return letters.length;
      } finally {
        await receiver.close();
      }
    },
    async check(queue) {
      // This opens the link, which takes the queue and the right to send, and sends nothing.
      await (await sender(queue)).createMessageBatch(inTime());
    },
    close: async () => opened?.close(),
  };
}

/** Another sender may have used an AMQP value for a body. */
export function bytesOf({ body }: ServiceBusReceivedMessage): Buffer {
  if (body instanceof Uint8Array) return Buffer.from(body);
  return Buffer.from(typeof body === 'string' ? body : (JSON.stringify(body) ?? ''));
}
