import { Problem } from '../platform/http/problem.ts';
import type { Flow } from './flow.ts';
import { codeOf, type MessageRecord } from './message.ts';

type Forcible = Pick<Flow<never>, 'name' | 'forcible'>;

/** The hold that the message last ended in. Forcing overrides no other, since nobody has looked at that. */
export function holdToForce(message: MessageRecord, flows: readonly Forcible[]): string {
  const codes = flows.find(({ name }) => name === message.flow)?.forcible ?? [];
  const met = [...message.attempts.map(({ error }) => error?.code), codeOf(message)];
  const hold = met.findLast((code) => code && codes.includes(code));
  if (hold) return hold;
  const which = flows.flatMap(({ forcible = [] }) => forcible).join(' or ');
  throw new Problem(
    409,
    'ACTION_NOT_ALLOWED',
    `Only a message that has ended in ${which} can be forced. Replay it without force.`,
  );
}

/** Forced replays in a row add up. Any other action ends that, and a correction starts anew. */
export function forcedHolds(message: MessageRecord, { forcible = [] }: Forcible): string[] {
  // A retry only hurries the run that is under way.
  const actions = message.actions.filter(({ action }) => action !== 'retry');
  const start = Math.max(
    actions.findLastIndex(({ forced }) => !forced) + 1,
    actions.findLastIndex(({ corrected }) => corrected),
  );
  // An action of version 1 names no hold: its flow had only the one that it still lists first.
  return actions.slice(start).flatMap(({ overrode }) => overrode ?? forcible.slice(0, 1));
}
