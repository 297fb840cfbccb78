import type { InvocationContext } from '@azure/functions';

/** A broker. It delivers at least once and in any order, and may lose a message: the ledger makes up for all three. */
export interface Queues {
  send(queue: string, message: QueueMessage): Promise<void>;
  /** Registers the Azure function that receives from a queue. What it throws for too often is dead-lettered. */
  listen(functionName: string, queue: string, receive: Receiver): void;
}

export interface QueueMessage {
  body: string;
  /** New for each send, since a broker that detects duplicates drops a repeated one in silence. */
  id: string;
  delaySeconds: number;
}

/** The body is whatever the Functions library made of it: it parses what looks like JSON. */
export type Receiver = (body: unknown, context: InvocationContext) => Promise<void>;
