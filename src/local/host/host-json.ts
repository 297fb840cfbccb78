import { z } from 'zod';

/** From hh:mm:ss to seconds. */
const timeSpan = z
  .string()
  .regex(/^\d\d:\d\d:\d\d(\.\d+)?$/)
  .transform((span) => span.split(':').reduce((seconds, part) => seconds * 60 + Number(part), 0));

const queueOptionsSchema = z
  .object({
    batchSize: z.int().min(1).max(32).default(16),
    newBatchThreshold: z.int().min(0).optional(),
    maxDequeueCount: z.int().min(1).default(5),
    maxPollingInterval: timeSpan.default(60),
    visibilityTimeout: timeSpan.default(0),
  })
  .transform((options) => ({ ...options, newBatchThreshold: options.newBatchThreshold ?? options.batchSize / 2 }));

/** The part of host.json that the local host obeys, with Azure's defaults. */
export const hostJsonSchema = z.object({
  version: z.literal('2.0'),
  extensions: z
    .object({
      http: z.object({ routePrefix: z.string().default('api') }).prefault({}),
      queues: queueOptionsSchema.prefault({}),
    })
    .prefault({}),
});

export type QueueOptions = z.output<typeof queueOptionsSchema>;
