import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { failed, queued, secondsUntilDue } from '../../src/messages/transitions.ts';
import { Failure } from '../../src/platform/peers/failure.ts';
import { parseSettings } from '../../src/platform/settings/settings.ts';

const defaults = parseSettings(JSON.parse(readFileSync('local.settings.example.json', 'utf8')).Values);
const now = new Date('2027-01-01T00:00:00Z');

function delaysUntilDead(particulars) {
  const failure = new Failure('DOWN', 'It is down.', { isPassing: true, ...particulars });
  const delays = [];
  let message = failed({ attempts: [], ...queued(now) }, failure, defaults, now);
  for (; message.status === 'retrying'; message = failed(message, failure, defaults, now)) {
    delays.push(secondsUntilDue(message, now));
  }
  return delays;
}

test('by default the delays grow, differ between messages, and ride out six hours', () => {
  const delays = delaysUntilDead();
  expect(delays.slice(0, 8)).toEqual(delays.slice(0, 8).sort((one, other) => one - other));
  expect(delays).not.toEqual(delaysUntilDead());
  expect(delays.reduce((sum, delay) => sum + delay)).toBeGreaterThan(6 * 3600);
});

test('Retry-After is obeyed up to a day, and a failure can ask for fewer attempts', () => {
  expect(delaysUntilDead({ retryAfterSeconds: 900, mostAttempts: 3 })).toEqual([900, 900]);
  expect(delaysUntilDead({ retryAfterSeconds: 1e12, mostAttempts: 2 })).toEqual([86_400]);
});
