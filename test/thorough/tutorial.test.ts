import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { startApp } from '../support/app.ts';

// As `npm start` runs it: with the sample business and its mail.
const app = await startApp({ env: { LOCAL_BUSINESS: 'on', SMTP_URL: undefined } });
afterAll(() => app.stop());

const page = readFileSync('docs/tutorial.md', 'utf8').replaceAll('http://127.0.0.1:7071', app.url);
const steps = [...page.matchAll(/```console\n(.*?)```/gs)]
  .flatMap(([, block]) => block.split(/^\$ /m).slice(1))
  .map((step) => ({ command: step.slice(0, step.indexOf('\n')), shown: step.slice(step.indexOf('\n')) }));

const squeezed = (text) => text.replace(/ +/g, ' ').replace(/ $/gm, '').trim();
const patternOf = (shown) =>
  new RegExp(
    `^${squeezed(shown)
      .replace(/[.*+?^${}()|[\]\\]/g, '\\$&')
      .replaceAll('…', '\\S+')}$`,
  );

test('each command of the tutorial answers what the page shows', async () => {
  // A command that shows nothing sets a variable or a function, and is run before each later one.
  const prelude = ['npx() { shift; node dist/qts.js "$@"; }'];
  const run = (command) =>
    new Promise((resolve) => {
      const env = { PATH: process.env.PATH, QTS_URL: app.url };
      execFile('bash', ['--norc', '-c', [...prelude, command].join('\n')], { env }, (_error, stdout, stderr) =>
        resolve(squeezed(stdout + stderr)),
      );
    });
  expect(steps.length).toBeGreaterThan(15);
  for (const { command, shown } of steps) {
    if (!shown.trim()) prelude.push(command);
    // The page tells the reader to repeat this one.
    else if (command.includes('messages list')) await expect.poll(() => run(command)).toMatch(patternOf(shown));
    else expect(await run(command), command).toMatch(patternOf(shown));
  }
});
