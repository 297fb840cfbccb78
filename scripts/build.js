import { mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { build } from 'esbuild';

const common = { bundle: true, platform: 'node', target: 'node20', write: false, logLevel: 'warning' };

const results = await Promise.all([
  // What is deployed: every dependency is inside, but for the module that the Functions worker supplies.
  build({
    ...common,
    entryPoints: ['functions/index.ts'],
    outfile: 'dist/app.cjs',
    format: 'cjs',
    external: ['@azure/functions-core'],
    // The blob and identity SDKs read import.meta.url as they load, and CommonJS has none.
    define: { 'import.meta.url': 'bundleUrl' },
    banner: { js: `'use strict'; const bundleUrl = require('node:url').pathToFileURL(__filename).href;` },
  }),
  build({
    ...common,
    entryPoints: ['src/cli/main.ts'],
    outfile: 'dist/qts.js',
    format: 'esm',
    packages: 'external',
    banner: { js: '#!/usr/bin/env node' },
  }),
]);

// Renamed into place, so that a run that starts beside this one never loads half a file.
for (const { path, contents } of results.flatMap((result) => result.outputFiles)) {
  await mkdir(dirname(path), { recursive: true });
  await writeFile(`${path}.${process.pid}`, contents, { mode: 0o755 });
  await rename(`${path}.${process.pid}`, path);
}
