import { parseArgs } from 'node:util';
import { recordRelease } from '../test/compatibility/record/record.ts';
import { withBuiltRelease } from './built-release.js';

// Adds a release to test/compatibility. See docs/compatibility.md.

const { values, positionals } = parseArgs({ allowPositionals: true, options: { built: { type: 'string' } } });
if (positionals.length !== 1) {
  console.error('Usage: npm run compatibility:add -- <commit> [--built <folder>]');
  process.exit(1);
}

await withBuiltRelease(positionals[0], values.built, async (folder, commit) =>
  console.log(`Wrote ${await recordRelease(commit.slice(0, 7), folder)}`),
);
