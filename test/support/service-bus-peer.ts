import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import rhea from 'rhea';

const DEAD_LETTERS = '/$deadletterqueue';

/** One queue or dead-letter queue: locks, delivery counts, scheduling and duplicate detection. */
class Queue {
  entries = [];
  links = new Set();
  seenIds = new Set();
  sequence = 0;

  constructor(options, deadLetters) {
    Object.assign(this, { options, deadLetters });
  }

  send(message) {
    // As in Azure, a repeated id is reported as sent.
    if (message.message_id !== undefined && this.seenIds.has(message.message_id)) return;
    this.seenIds.add(message.message_id);
    const dueAt = Number(message.message_annotations?.['x-opt-scheduled-enqueue-time'] ?? 0);
    this.entries.push({ message, dueAt, deliveries: 0, sequence: ++this.sequence });
  }

  pump() {
    const now = Date.now();
    for (const entry of this.entries.filter(({ lock }) => lock && lock.until < now)) this.release(entry);
    for (const link of this.links) {
      if (!link.is_open()) this.links.delete(link);
      for (const entry of this.entries) {
        if (!link.is_open() || link.credit <= link.inFlight) break;
        if (!entry.lock && entry.dueAt <= now) this.deliver(entry, link);
      }
    }
  }

  deliver(entry, link) {
    const lock = { tag: randomBytes(16), until: Date.now() + this.options.lockMs };
    entry.lock = lock;
    const message_annotations = {
      'x-opt-sequence-number': rhea.types.wrap_long(entry.sequence),
      'x-opt-enqueued-time': new Date(),
      'x-opt-locked-until': new Date(lock.until),
    };
    // rhea takes the credit only once it has written the frame.
    link.inFlight += 1;
    setImmediate(() => link.inFlight--);
    const delivery = link.send({ ...entry.message, message_annotations, delivery_count: entry.deliveries }, lock.tag);
    delivery.onSettle = (outcome) => {
      if (entry.lock !== lock) return false;
      if (outcome === 'accepted') this.remove(entry);
      else this.release(entry);
      return true;
    };
  }

  /** An abandoned message and a lock that ran out both count as a delivery. */
  release(entry) {
    entry.lock = undefined;
    if (++entry.deliveries < this.options.maxDeliveryCount || !this.deadLetters) return;
    this.remove(entry);
    const application_properties = { DeadLetterReason: 'MaxDeliveryCountExceeded' };
    this.deadLetters.entries.push({ ...entry, message: { ...entry.message, application_properties } });
  }

  remove(entry) {
    entry.lock = undefined;
    this.entries.splice(this.entries.indexOf(entry), 1);
  }

  /** The SDK sends a lock token in .NET's byte order, which leaves the last eight bytes as they are. */
  renew(token) {
    const lock = this.entries.find((entry) => entry.lock?.tag.subarray(8).equals(token.subarray(8)))?.lock;
    if (lock) lock.until = Date.now() + this.options.lockMs;
    return lock && new Date(lock.until);
  }
}

/** Stands in for a Service Bus namespace with these queues. It speaks AMQP to the real SDK. */
export async function startServiceBusPeer(names, { lockMs = 60_000, maxDeliveryCount = 5 } = {}) {
  const queues = new Map();
  for (const name of names) {
    const deadLetters = new Queue({ lockMs });
    queues.set(name + DEAD_LETTERS, deadLetters).set(name, new Queue({ lockMs, maxDeliveryCount }, deadLetters));
  }
  const isManagement = (address) => /\$(cbs|management)$/.test(address);
  const queueAt = (address) => queues.get(address.toLowerCase().replace(/\/\$management$/, ''));
  const pump = () => {
    for (const queue of queues.values()) queue.pump();
  };

  const container = rhea.create_container({ receiver_options: { max_message_size: 262_144 } });
  container.sasl_server_mechanisms.enable_anonymous();
  function attach(link, { address }) {
    if (address !== '$cbs' && !queueAt(address)) {
      link.close({
        condition: 'amqp:not-found',
        description: `The messaging entity '${address}' could not be found. status-code: 404`,
      });
      return false;
    }
    link.set_source(link.source);
    link.set_target(link.target);
    return true;
  }
  container.on('receiver_open', ({ receiver }) => attach(receiver, receiver.target));
  container.on('sender_open', ({ sender }) => {
    sender.inFlight = 0;
    if (attach(sender, sender.source) && !isManagement(sender.source.address))
      queueAt(sender.source.address).links.add(sender);
  });

  container.on('message', ({ message, receiver, connection }) => {
    const { address } = receiver.target;
    if (!isManagement(address)) return queueAt(address).send(message);
    const expirations = message.body?.['lock-tokens']?.map((token) => queueAt(address).renew(token));
    const status = address === '$cbs' ? 202 : expirations?.every(Boolean) ? 200 : 410;
    const replyLink = connection.find_sender(({ name, target }) => [name, target?.address].includes(message.reply_to));
    replyLink.send({
      correlation_id: message.message_id,
      application_properties: { 'status-code': rhea.types.wrap_int(status) },
      body: status === 200 ? { expirations } : undefined,
    });
  });
  for (const outcome of ['accepted', 'released', 'modified']) {
    container.on(outcome, ({ delivery }) => {
      if (!delivery.onSettle) return;
      const lost = rhea.message.rejected({ error: { condition: 'com.microsoft:message-lock-lost' } });
      delivery.update(true, (delivery.onSettle(outcome) ? rhea.message.accepted() : lost).described());
      delivery.onSettle = undefined;
    });
  }
  container.on('sender_draining', ({ sender }) => {
    queueAt(sender.source.address)?.links.delete(sender);
    setImmediate(() => {
      sender.set_drained(true);
      sender.connection._register();
      queueAt(sender.source.address)?.links.add(sender);
    });
  });
  for (const event of ['disconnected', 'error']) container.on(event, () => {});

  const sockets = new Set();
  const server = container.listen({ host: '127.0.0.1', port: 0 }).on('connection', (socket) => sockets.add(socket));
  await once(server, 'listening');
  const pumping = setInterval(pump, 10);
  return {
    connectionString: `Endpoint=sb://127.0.0.1:${server.address().port};SharedAccessKeyName=test;SharedAccessKey=dGVzdA==;UseDevelopmentEmulator=true`,
    count: (name) => queues.get(name).entries.length,
    stop() {
      clearInterval(pumping);
      for (const socket of sockets) socket.destroy();
      server.close();
    },
  };
}
