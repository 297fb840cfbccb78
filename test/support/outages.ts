import { expect } from 'vitest';
import { deliveringApp } from './delivering-app.ts';
import { event } from './messages.ts';

/** For a whole test file: a delivering app with the default limits, and ways to ask about its peers. */
export async function outageApp(env) {
  const delivering = await deliveringApp({ RETRY_MAX_ATTEMPTS: undefined, RETRY_BASE_SECONDS: '0.5', ...env });
  const { app, messages, newDelivery } = delivering;
  const peer = async (name) => (await app.get('/api/ops/peers')).body.items.find((each) => each.peer === name);
  return {
    ...delivering,
    peer,
    until: (name, expected) =>
      expect.poll(() => peer(name), { interval: 200, timeout: 120_000 }).toMatchObject(expected),
    /** Answers the deliveries' numbers and their messages' ids. */
    async create(count, fields) {
      const numbers = await Promise.all(Array.from({ length: count }, () => newDelivery(fields)));
      return { numbers, ids: await messages.post(numbers.map((number) => event('Created', number))) };
    },
    async hoursLater(hours) {
      await app.setClock(new Date(Date.now() + hours * 3_600_000));
      await app.runTimer('recoverMessages');
    },
  };
}
