import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

test('the runbook has every code that a flow can fail with', () => {
  const source = readdirSync('src', { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => readFileSync(`src/${file}`, 'utf8'))
    .join('\n');
  const codes = [...source.matchAll(/new Failure\(\s*['`](\$\{[\w.]+\})?([A-Z_]+)['`]/g)].map(([, peer, code]) =>
    peer ? `…${code}` : code,
  );
  const runbook = readFileSync('docs/runbook.md', 'utf8');
  const isListed = (code) =>
    [code, code.replace(/^(SAP_TOKEN|SAP|BRH|MAIL)/, '…')].some((each) => runbook.includes(`\`${each}\``));
  expect(new Set(codes).size).toBeGreaterThan(15);
  expect(codes.filter((code) => !isListed(code))).toEqual([]);
});
