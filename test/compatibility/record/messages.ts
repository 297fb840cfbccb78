import { messagesOf } from '../../support/messages.ts';
import { resend } from '../support/answers.ts';
import { arrivalsFor, requestOf } from './arrivals.ts';

const FLOWS = ['delivery', 'batch', 'order', 'pricing', 'recipe', 'replay'];
export const LONG_BATCH_ID = 'A-BATCH-ID-THAT-IS-TOO-LONG';
/** Every attempt starts with this request, so failing it or holding it back stops a message of any flow. */
const isPayloadRead = ({ service, isWrite, url }) => service === 'Blob' && !isWrite && url.includes('/messages/');

/** Leaves a message of each flow in each status. `restart` kills the app, and answers a new one with these settings. */
export async function writeMessages({ restart, folder, storage, peers }) {
  const arrivals = arrivalsFor(folder, peers);
  const [messages, requests] = [{}, {}];
  let app = await restart({ RETRY_MAX_ATTEMPTS: '1' });

  async function leave(name, status, options) {
    const [flow] = name.split(' ');
    const { mark, ...request } = options?.path ? options : await arrivals[flow](options);
    const id = await resend(app, request);
    messages[name] = { id, flow, mark };
    requests[name] = request;
    await messagesOf(app).until(id, status);
    return id;
  }
  async function leaveEach(name, status) {
    for (const flow of FLOWS) {
      await leave(`${flow} ${name}`, status, { ids: [messages[`delivery in the replay ${name}`].id] });
    }
  }
  async function act(name, action, status, body, query = '') {
    const { id } = messages[name];
    const answer = await app.post(`/api/ops/messages/${id}/${action}${query}`, body);
    if (answer.status >= 300) throw new Error(`${name}: ${answer.text}`);
    await messagesOf(app).until(id, status);
  }
  const failPayloadReads = (fault) => {
    storage.fault = (request) => (isPayloadRead(request) ? fault : undefined);
  };

  failPayloadReads('refuse');
  for (const name of ['done', 'dead', 'discarded', 'retrying', 'processing', 'queued']) {
    await leave(`delivery in the replay ${name}`, 'dead');
  }
  await leave('delivery corrected', 'dead');
  await leave('delivery corrected and queued', 'dead');
  await leave('delivery with a gzipped row', 'dead');
  await leaveEach('dead', 'dead');
  await leaveEach('discarded', 'dead');
  for (const flow of FLOWS) await act(`${flow} discarded`, 'discard', 'discarded', { comment: 'Done by hand' });

  storage.fault = undefined;
  async function correct(name, status) {
    const { mark, base64 } = await arrivals.delivery();
    messages[name].mark = mark;
    await act(name, 'replay', status, Buffer.from(base64, 'base64'), '?comment=Wrong+number');
  }
  await correct('delivery corrected', 'done');
  const withOddRows = (file) =>
    [file, ...[LONG_BATCH_ID, ''].map((id) => file.split('\n')[1].replace('B0', id))].join('\n');
  await leave('batch with an alias and a rejected row', 'done', { query: 'longIds=alias', edit: withOddRows });
  await leave('batch activation', 'done', requestOf('/api/batches/activations', '', 'application/json', 'activation'));
  await leaveEach('done', 'done');
  await messagesOf(app).until(messages['delivery in the replay done'].id, 'done');
  await leave('delivery skipped', 'skipped', { name: 'PackgStatusChanged' });
  await leave('order for a known purchase order', 'dead', { mark: messages['order done'].mark });

  app = await restart({ RETRY_BASE_SECONDS: '600', PEER_TIMEOUT_SECONDS: '60' });
  failPayloadReads('refuse');
  await leaveEach('retrying', 'retrying');
  storage.fault = undefined;
  for (const [name, peer, afterWork] of [
    ['delivery whose post failed', 'warehouses/NORTH', false],
    ['order whose post landed unanswered', 's4', true],
    ['order whose post was lost', 's4', false],
    ['batch whose post landed unanswered', 'brh', true],
    ['batch whose post was lost', 'brh', false],
  ]) {
    await peers.fault({ peer, method: 'POST', status: 504, afterWork });
    await leave(name, 'retrying');
    await peers.heal();
  }
  // Heavy jobs take turns, so one that hangs would keep the next from starting.
  for (const flow of FLOWS) {
    if (flow === 'recipe') app = await restart();
    failPayloadReads(new Promise(() => {}));
    await leave(`${flow} processing`, 'processing', { ids: [messages['delivery in the replay processing'].id] });
  }

  app = await restart(Object.fromEntries(FLOWS.map((flow) => [`AzureWebJobs_${flow}Worker_Disabled`, 'true'])));
  storage.fault = undefined;
  await leaveEach('queued', 'queued');
  await correct('delivery corrected and queued', 'queued');
  const comment = 'A long comment. '.repeat(249);
  for (let round = 0; round < 9; round++) {
    if (round > 0) await act('delivery with a gzipped row', 'replay', 'queued');
    await act('delivery with a gzipped row', 'discard', 'discarded', { comment });
  }

  for (const message of Object.values(messages)) message.status = (await messagesOf(app).get(message.id)).status;
  return { messages, requests };
}
