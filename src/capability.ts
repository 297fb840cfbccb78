import type { ConfigTable } from './config/definition.ts';
import type { EventDefinition, Listener } from './events/definition.ts';
import type { Flow } from './messages/flow.ts';
import type { Check } from './platform/telemetry/diagnostics.ts';

/** What a capability adds to the shared parts. Each has one of these, in its `capability.ts`. */
export interface Capability<Services = unknown> {
  /** Each gets import, export, history and a page in the console. */
  tables?: readonly ConfigTable[];
  /** Each gets a queue, a worker, and a place in the operators' summary. */
  flows?: readonly Flow<Services>[];
  /** The business events that it raises. */
  events?: readonly EventDefinition[];
  /** What it does about events, its own or another capability's. */
  listeners?: readonly Listener<Services>[];
  /** The peers that its flows call, for operators to see and pause. */
  peers?(services: Services): Promise<string[]>;
  /** What `qts doctor` asks. */
  checks?(services: Services): Check[];
}
