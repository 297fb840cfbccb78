import { cloudEventOf } from '../events/cloud-events.ts';
import type { BusinessEvent } from '../events/definition.ts';
import type { Notice } from '../events/notice.ts';
import { callPeer, failureOf, type Peer } from '../platform/peers/call.ts';
import { Failure } from '../platform/peers/failure.ts';
import { assertCallable, webhookTo } from '../platform/peers/webhooks.ts';
import type { Settings } from '../platform/settings/settings.ts';
import { teamsMessageOf } from './card.ts';
import type { NotificationServices } from './services.ts';
import type { Subscription } from './tables.ts';

/** All mail goes to one peer, the SMTP server. */
export const MAIL: string = 'mail';

export interface Channel {
  peer: string;
  /** A system gets the event, and people get the notice. */
  send(event: BusinessEvent, notice: Notice, ids: { messageId: string; correlationId: string }): Promise<void>;
}

/** Throws a Failure if the configuration does not allow sending. */
export function channelOf(
  { id, kind, target, secretName }: Subscription,
  { settings, mailer }: NotificationServices,
): Channel {
  if (kind === 'email') {
    mailer.assertConfigured();
    return { peer: MAIL, send: (_, notice, { messageId }) => mailer.send(messageId, target ?? '', notice) };
  }
  const peer = { code: 'SUBSCRIBER', name: `The subscriber ${id}`, timeoutSeconds: settings.PEER_TIMEOUT_SECONDS };
  if (kind === 'teams') return { peer: `subscriber:${id}`, send: postingToTeams(peer, secretName ?? '', settings) };
  const post = webhookTo(peer, { url: target ?? '', secretName }, settings);
  return { peer: `subscriber:${id}`, send: (event, _, { correlationId }) => post(cloudEventOf(event), correlationId) };
}

function postingToTeams(peer: Peer, secretName: string, settings: Settings): Channel['send'] {
  const url = settings.rowSecrets.get(secretName)?.trim();
  if (!url)
    throw new Failure(
      `${peer.code}_SECRET_MISSING`,
      `Set the app setting ${secretName} to the URL of the Teams workflow, then replay.`,
    );
  assertCallable(peer, url, settings);
  // Teams may repeat any part of the URL in a refusal.
  const { pathname, search, searchParams } = new URL(url);
  const secrets = [
    url,
    ...[...pathname.split('/'), ...search.split(/[?&=]/), ...searchParams.values()].filter((part) => part.length > 12),
  ];
  return async (_, notice) => {
    const body = JSON.stringify(teamsMessageOf(notice, settings));
    const answer = await callPeer(peer, url, { method: 'POST', headers: { 'Content-Type': 'application/json' }, body });
    if (!answer.ok) throw failureOf(peer, answer, secrets);
  };
}
