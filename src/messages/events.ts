import * as z from 'zod';
import { type BusinessEvent, type EventDefinition, eventOf } from '../events/definition.ts';
import { factsOf, viewOf } from '../events/notice.ts';
import type { Flow } from './flow.ts';
import { type MessageRecord, OPEN } from './message.ts';
import { PEER_EVENTS } from './peers/events.ts';

const LONGEST_MESSAGE = 2000;

const deadSchema = z.object({
  message: z.string().describe('Its id in the ledger.'),
  flow: z.string(),
  key: z.string().nullable(),
  code: z.string(),
  cause: z.string().describe('In words, with the remedy.'),
});

export const messageDead: EventDefinition<z.output<typeof deadSchema>> = {
  name: 'message.dead',
  description: 'A message has become a dead letter, and waits for an operator.',
  data: deadSchema,
  noticeOf: ({ message, flow, key, code, cause }) => ({
    title: `A dead letter in the flow ${flow}: ${code}`,
    text: cause,
    facts: factsOf({ 'Business key': key, Message: message }),
    view: viewOf('message', message),
  }),
};

const finishedSchema = z.object({
  job: z.string().describe('The id of the upload, run or conversion.'),
  kind: z.string(),
  flow: z.string(),
  key: z.string().nullable(),
  status: z.enum(['done', 'failed']),
  detail: z.string().nullable(),
  startedBy: z.string(),
});

const jobFinished: EventDefinition<z.output<typeof finishedSchema>> = {
  name: 'job.finished',
  description: 'A batch upload or activation, a pricing run or a recipe conversion has ended.',
  data: finishedSchema,
  noticeOf: ({ job, kind, status, detail, startedBy }) => ({
    title: `A ${kind} ${status === 'done' ? 'is done' : 'has failed'}`,
    text: detail ?? undefined,
    facts: factsOf({ 'Started by': startedBy, Job: job }),
    view: viewOf('message', job),
  }),
};

export const LEDGER_EVENTS: readonly EventDefinition[] = [jobFinished, messageDead, ...PEER_EVENTS];

export type Announcing = Pick<Flow<never>, 'name' | 'jobName' | 'isJob'>;

/** The events of a message's move from one status to another. */
export function eventsOfMove(
  before: MessageRecord | undefined,
  message: MessageRecord,
  flows: readonly Announcing[],
): BusinessEvent[] {
  const { id, flow, key, status, error, actions, attempts, finishedAt, receivedAt, receivedFrom: startedBy } = message;
  if (OPEN.includes(status) || (before && !OPEN.includes(before.status))) return [];
  // Each run of a message ends once, and the next begins with an operator's action.
  const occasion = { subject: id, occasion: actions.length, time: finishedAt ?? attempts.at(-1)?.at ?? receivedAt };
  const cause = [error?.message.slice(0, LONGEST_MESSAGE), message.detail].filter(Boolean).join(' ');
  const kind = flows.find(({ name }) => name === flow)?.jobName;
  const detail = status === 'discarded' ? 'It was stopped.' : cause || null;
  return [
    ...(status === 'dead' && error
      ? [eventOf(messageDead, occasion, { message: id, flow, key, code: error.code, cause })]
      : []),
    ...(kind
      ? [
          eventOf(jobFinished, occasion, {
            job: id,
            kind,
            flow,
            key,
            status: status === 'done' ? 'done' : 'failed',
            detail,
            startedBy,
          }),
        ]
      : []),
  ];
}
