import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { recordRelease } from '../test/compatibility/record/record.ts';

// Adds a release to test/compatibility. See docs/compatibility.md.

const { values, positionals } = parseArgs({ allowPositionals: true, options: { built: { type: 'string' } } });
if (positionals.length !== 1) {
  console.error('Usage: npm run compatibility:add -- <commit> [--built <folder>]');
  process.exit(1);
}

const git = (...args) => execFileSync('git', args, { encoding: 'utf8' }).trim();
const commit = git('rev-parse', '--verify', `${positionals[0]}^{commit}`);
const folder = values.built ? resolve(values.built) : mkdtempSync(join(tmpdir(), 'qts-release-'));
try {
  if (!values.built) {
    git('clone', '--quiet', '--shared', '--no-checkout', '.', folder);
    git('-C', folder, 'checkout', '--quiet', '--detach', commit);
    // Installing builds it too.
    execFileSync('npm', ['ci'], { cwd: folder, stdio: 'inherit', shell: process.platform === 'win32' });
  }
  if (git('-C', folder, 'rev-parse', 'HEAD') !== commit) throw new Error(`${folder} is not at ${commit}.`);
  console.log(`Wrote ${await recordRelease(commit.slice(0, 7), folder)}`);
} finally {
  if (!values.built) rmSync(folder, { recursive: true, force: true });
}
