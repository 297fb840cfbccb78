import type { ConfigTable } from './config/definition.ts';
import type { EventDefinition, Listener } from './events/definition.ts';
import type { Flow } from './messages/flow.ts';
import type { Caller } from './platform/http/auth.ts';
import type { Hit } from './platform/http/search.ts';
import type { Upkeep } from './platform/storage/upkeep.ts';
import type { Check } from './platform/telemetry/diagnostics.ts';

/** What a capability adds to the shared parts. Each has one of these, in its `capability.ts`. */
export interface Capability<Services = unknown> {
  /** What people call it, and one line on what it is for. Its tables stand under these. */
  title: string;
  purpose: string;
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
  /** What it has under a name or number, of all that the caller may read. */
  search?(services: Services, q: string, caller: Caller): Promise<Hit[]>;
  /** What it does after a restore, and after each night's backup. */
  upkeep?: Upkeep<Services>;
  /** What `qts doctor` asks. */
  checks?(services: Services): Check[];
}
