import { ascending, descending, keyOf } from '../platform/storage/keys.ts';
import { documentNumber } from '../rules/index.ts';
import { codeOf, isParked, type Message, type MessageStatus, OPEN } from './message.ts';

/** The open messages that are not parked, by `checkAt`. */
export const TO_CHECK: string = keyOf('check');
/** Newest first, like the lists of a status, a code and a key. */
export const ALL_MESSAGES: string = keyOf('all');

/** How the name of every list begins. */
export const LISTS: readonly string[] = ['check', 'all', 'status', 'code', 'jobs', 'key', 'backlog'].map((kind) =>
  keyOf(kind),
);

export function listOfStatus(status: MessageStatus): string {
  return keyOf('status', status);
}

export function listOfCode(code: string): string {
  return keyOf('code', code);
}

/** Only jobs have one. They are few, and would be lost among the other messages. */
export function listOfJobs(flow: string): string {
  return keyOf('jobs', flow);
}

export function isListOfJobs(list: string): boolean {
  return list.startsWith(keyOf('jobs'));
}

/** A number is found with or without its leading zeros. */
export function listOfKey(key: string): string {
  return keyOf('key', documentNumber(key));
}

/** The messages that wait for a peer, oldest first. */
export function backlogOf(peer: string): string {
  return keyOf('backlog', peer);
}

/** `isShown` says that the list's row carries the message, so that a page need not read each. */
export function placesOf(
  message: Message & { checkAt?: string },
  jobFlows: readonly string[],
): { list: string; order: string; isShown: boolean }[] {
  const { flow, key, status, receivedAt, checkAt = '', peer, waitingSince } = message;
  const code = codeOf(message);
  const time = Date.parse(receivedAt);
  const order = keyOf(descending(time));
  const waitsForPeer = peer && waitingSince && (status === 'retrying' || isParked(message));
  return [
    ...[ALL_MESSAGES, listOfStatus(status), ...(code ? [listOfCode(code)] : [])].map((list) => ({
      list,
      order,
      isShown: true,
    })),
    ...(jobFlows.includes(flow) ? [{ list: listOfJobs(flow), order, isShown: true }] : []),
    ...(key ? [{ list: listOfKey(key), order, isShown: false }] : []),
    ...(waitsForPeer ? [{ list: backlogOf(peer), order: keyOf(ascending(time)), isShown: true }] : []),
    ...(OPEN.includes(status) && !isParked(message) ? [{ list: TO_CHECK, order: keyOf(checkAt), isShown: false }] : []),
  ];
}
