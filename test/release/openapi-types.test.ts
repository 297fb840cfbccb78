import { execFile } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { startApp, temporaryFolder } from '../support/app.ts';

const USER_CODE = `
import type { components } from './api.js';
type Schemas = components['schemas'];
declare const read: Schemas['StoredQuote'];
export const least: Schemas['Quote'] = {
  account: 'A1', region: 'EMEA', currency: 'EUR',
  validFrom: '2027-01-01', validToInternal: '2027-12-31', validToExternal: '2027-12-31',
  lines: [{ product: 'P1', annualVolume: 12000 }],
};
export const sentBack: Schemas['Quote'] = read;
export const prices: (string | null)[] = read.lines.map(({ price }) => price);
// @ts-expect-error The types are real, and not any.
read.noSuchField;
`;

// In a folder of its own, as an outside team has it: the generator needs TypeScript 5.
test('what openapi-typescript 7 makes of the document with its defaults compiles', async () => {
  const [folder, app] = [temporaryFolder(), await startApp()];
  onTestFinished(() => app.stop().then(() => rmSync(folder, { recursive: true })));
  const run = (command, ...args) => promisify(execFile)(command, args, { cwd: folder });
  writeFileSync(join(folder, 'package.json'), '{"type": "module"}');
  writeFileSync(join(folder, 'openapi.json'), (await app.get('/api/openapi.json')).text);
  writeFileSync(join(folder, 'use.ts'), USER_CODE);
  await run(
    'npm',
    'install',
    '--prefix',
    '.',
    '--no-audit',
    '--prefer-offline',
    'openapi-typescript@7',
    'typescript@5',
  );

  await run('node_modules/.bin/openapi-typescript', 'openapi.json', '-o', 'api.ts');
  const compiled = run('node_modules/.bin/tsc', '--strict', '--noEmit', '--module', 'nodenext', 'use.ts');
  expect(await compiled.catch(({ stdout, message }) => stdout || message)).toEqual({ stdout: '', stderr: '' });
});
