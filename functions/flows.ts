import { batchFlow } from '../src/batches/flow.ts';
import { deliveryFlow } from '../src/deliveries/flow.ts';
import type { Flow } from '../src/messages/flow.ts';
import { replayFlow } from '../src/messages/replay-flow.ts';
import { orderFlow } from '../src/orders/flow.ts';
import { pricingFlow } from '../src/price-guidance/flow.ts';
import { recipeFlow } from '../src/recipes/flow.ts';
import type { Services } from '../src/wiring.ts';

/** Each gets a queue, a worker, and a place in the operators' summary. */
export const FLOWS: readonly Flow<Services>[] = [
  deliveryFlow,
  batchFlow,
  orderFlow,
  pricingFlow,
  recipeFlow,
  replayFlow,
];
