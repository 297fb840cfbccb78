import { expect, test } from 'vitest';
import { outputTo } from '../../src/local/output.ts';
import { logFor } from '../../src/platform/telemetry/log.ts';

/** The app's own logger, writing to a terminal or a pipe. */
function screen({ isTTY = true, isReady = true } = {}) {
  const written = [];
  const output = outputTo({ isTTY, write: (text) => written.push(text) });
  if (isReady) output.welcome('Ready');
  const log = logFor({ functionName: 'f', info: output.log, warn: output.log, error: output.log }, 'c1');
  const lines = () =>
    written
      .join('')
      .split('\n')
      .slice(0, -1)
      .map((line) => line.replace(/^\d\d:\d\d:\d\d /, ''));
  return { output, log, lines };
}

const request = { method: 'GET', path: '/api/quotes/Q1', status: 404, code: 'NOT_FOUND', milliseconds: 0 };

test('a terminal gets the welcome, and then one line for each request or failure', () => {
  const { output, log, lines } = screen({ isReady: false });
  log.info('request', request);
  output.welcome('Ready');
  log.info('request', request);
  log.info('metrics', { flow: 'order', waiting: 0 });
  log.info('message', { messageId: 'm1', status: 'done' });
  log.info('message', { messageId: 'm2', status: 'retrying', code: 'PEER_DOWN' });
  log.error('message', { messageId: 'm2', status: 'dead', code: 'PEER_DOWN' });
  log.error('attempt failed', { error: new Error('No row', { cause: new TypeError('No key') }) });
  expect(lines()).toEqual([
    'Ready',
    '404 GET /api/quotes/Q1 NOT_FOUND (0 ms)',
    'WARN message: correlationId=c1 messageId=m2 status=retrying code=PEER_DOWN',
    'ERROR message: correlationId=c1 messageId=m2 status=dead code=PEER_DOWN',
    expect.stringMatching(
      /^ERROR attempt failed: "Error: No row, at .+" from "TypeError: No key, at .+" correlationId=c1$/,
    ),
  ]);
});

test('a failure during the start is shown', () => {
  const { log, lines } = screen({ isReady: false });
  log.warn('lease lost');
  expect(lines()).toEqual(['WARN lease lost: correlationId=c1']);
});

test.each(['\n', '\r', '\x1b[2J', '\x1b]0;title\x07', '\x9b2J', '\x85', '\x7f', '\u2028', '\u202e'])(
  "a user's text neither starts a line nor steers the terminal: %#",
  (trick) => {
    const { output, log, lines } = screen();
    const text = `a${trick}b`;
    log.info('request', { ...request, path: text });
    log.error('message', { key: text, nested: { text }, error: new Error(text, { cause: text }) });
    output.log(text);
    expect(lines().slice(1)).toEqual(Array(3).fill(expect.stringMatching(/^[ -~]*a\\[ -~]+b[ -~]*$/)));
  },
);

test('a pipe gets every line as JSON', () => {
  const { log, lines } = screen({ isTTY: false, isReady: false });
  log.info('request', request);
  log.info('metrics', { waiting: 0 });
  expect(lines().map((line) => JSON.parse(line))).toMatchObject([request, { event: 'metrics' }]);
});
