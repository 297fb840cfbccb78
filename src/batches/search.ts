import type { Caller } from '../platform/http/auth.ts';
import { type Hit, MOST_HITS } from '../platform/http/search.ts';
import { LONGEST_BATCH_ID } from '../rules/index.ts';
import { aliasFor } from './aliases.ts';
import { creationsOf } from './creations.ts';
import type { BatchServices } from './services.ts';

export async function searchBatches({ storage }: BatchServices, q: string, caller: Caller): Promise<Hit[]> {
  if (!caller.hasRole('batches.write', 'batches.activate', 'ops', 'ops.read')) return [];
  const ID = q.length > LONGEST_BATCH_ID ? (await aliasFor(storage, q, false)).alias : q;
  return (await creationsOf(storage, { ID })).slice(0, MOST_HITS).map(({ upload, material, plant }) => ({
    kind: 'batch',
    id: upload,
    title: `Batch ${q}`,
    detail: `Material ${material}, plant ${plant}`,
  }));
}
