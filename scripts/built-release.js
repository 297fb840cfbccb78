import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const git = (...args) => execFileSync('git', args, { encoding: 'utf8' }).trim();

/** Gives `use` a folder with a build of that commit, and the commit in full. `built` names a checkout that is built already. */
export async function withBuiltRelease(name, built, use) {
  const commit = git('rev-parse', '--verify', `${name}^{commit}`);
  const folder = built ? resolve(built) : mkdtempSync(join(tmpdir(), 'qts-release-'));
  try {
    if (!built) {
      git('clone', '--quiet', '--shared', '--no-checkout', '.', folder);
      git('-C', folder, 'checkout', '--quiet', '--detach', commit);
      // Installing builds it too.
      execFileSync('npm', ['ci'], { cwd: folder, stdio: 'inherit', shell: process.platform === 'win32' });
    }
    if (git('-C', folder, 'rev-parse', 'HEAD') !== commit) throw new Error(`${folder} is not at ${commit}.`);
    return await use(folder, commit);
  } finally {
    if (!built) rmSync(folder, { recursive: true, force: true });
  }
}
