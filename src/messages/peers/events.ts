import * as z from 'zod';
import { type BusinessEvent, type EventDefinition, eventOf } from '../../events/definition.ts';
import { factsOf } from '../../events/notice.ts';
import type { PeerState } from './state.ts';

const downSchema = z.object({ peer: z.string(), code: z.string(), cause: z.string() });

const peerDown: EventDefinition<z.output<typeof downSchema>> = {
  name: 'peer.down',
  description: 'A peer has stopped answering, or refuses our credentials. Its messages wait.',
  data: downSchema,
  noticeOf: ({ peer, code, cause }) => ({
    title: `${peer} is down`,
    text: 'Its messages wait, and go on by themselves when it is back.',
    facts: factsOf({ Cause: cause, Code: code }),
    view: 'overview',
  }),
};

const peerUp: EventDefinition<{ peer: string }> = {
  name: 'peer.up',
  description: 'A peer that was down answers again, or was resumed.',
  data: z.object({ peer: z.string() }),
  noticeOf: ({ peer }) => ({
    title: `${peer} is up again`,
    text: 'The messages that waited are on their way.',
    facts: [],
    view: 'overview',
  }),
};

export const PEER_EVENTS: readonly EventDefinition[] = [peerDown, peerUp];

export function eventsOfChange(
  before: PeerState,
  { peer, isToldDown, epoch, since, lastError }: PeerState,
): BusinessEvent[] {
  if (isToldDown === before.isToldDown || !since) return [];
  const occasion = { subject: peer, occasion: `${epoch} ${since}`, time: since };
  return [
    isToldDown
      ? eventOf(peerDown, occasion, { peer, code: lastError?.code ?? '', cause: lastError?.message ?? '' })
      : eventOf(peerUp, occasion, { peer }),
  ];
}
