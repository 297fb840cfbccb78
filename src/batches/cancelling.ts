import { isParked } from '../messages/message.ts';
import { type Guarded, type Order, replayMessage, retryMessage } from '../messages/operator-actions.ts';
import { Problem } from '../platform/http/problem.ts';
import { Plan } from './plan.ts';
import { readUploadStatus, type Upload, uploadNamed } from './report.ts';
import type { BatchServices } from './services.ts';

/** Nothing more is sent, even by a replay. The upload's own worker then settles what is in doubt, and ends it. */
export async function cancelUpload(
  services: BatchServices & { flows: readonly Guarded[] },
  order: Order & { comment: string },
): Promise<Upload> {
  const { id, actor, comment, hasRole } = order;
  const { message, outline } = await uploadNamed(services, id);
  if (message.receivedFrom !== (actor.via ?? actor.by) && !hasRole('ops'))
    throw new Problem(
      403,
      'ROLE_REQUIRED',
      `Only ${message.receivedFrom}, who uploaded it, or someone with the role ops can cancel it.`,
    );
  if (message.status === 'done')
    throw new Problem(409, 'ACTION_NOT_ALLOWED', 'The upload has ended, and Batch Release Hub deletes nothing.');
  await new Plan(services.storage, outline.plan).cancel({ ...actor, comment, at: services.clock.now().toISOString() });

  const hurry = ['dead', 'discarded'].includes(message.status)
    ? replayMessage
    : (message.status === 'retrying' || isParked(message)) && retryMessage;
  // That run sends nothing, so it needs no further role. If it is refused, another run is under way or the hub is paused.
  if (hurry) {
    await hurry(services, { ...order, hasRole: () => true }).catch((error: unknown) => {
      if (!(error instanceof Problem && error.status === 409)) throw error;
    });
  }
  return readUploadStatus(services, id);
}
