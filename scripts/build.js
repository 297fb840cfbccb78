import { mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { build } from 'esbuild';
import { bundleApp } from './app-bundle.js';
import { bundleConsole } from './console-bundle.js';

// Only `qts start` needs the local runtime, and only `qts restore` the app. With the Azure SDKs, either would double
// every other command's start.
const runtimeApart = {
  name: 'runtime apart',
  setup({ onResolve }) {
    onResolve({ filter: /local\/runtime\.ts$/ }, () => ({ path: './local.js', external: true }));
    onResolve({ filter: /\/restore\.ts$/ }, () => ({ path: './restore.js', external: true }));
  },
};

/** Unless `more` says otherwise its dependencies stay outside, since npm installs them beside the package. */
async function moduleOf(entry, more) {
  const options = { bundle: true, platform: 'node', target: 'node20.19', format: 'esm', packages: 'external' };
  return (await build({ ...options, entryPoints: [entry], write: false, logLevel: 'warning', ...more })).outputFiles[0]
    .contents;
}

// Node takes longer to find and read the many files of these libraries than to start the app.
const librariesInside = {
  packages: 'bundle',
  external: ['@azure/functions-core', '@azure/identity', '@azure/service-bus'],
  banner: { js: `const require = (await import('node:module')).createRequire(import.meta.url);` },
};

const [server, pages, rules, client, local, restore, qts] = await Promise.all([
  bundleApp(),
  bundleConsole(),
  moduleOf('src/rules/index.ts', { platform: 'neutral' }),
  moduleOf('src/client/index.ts', { platform: 'neutral' }),
  moduleOf('src/local/runtime.ts', librariesInside),
  moduleOf('src/restore.ts'),
  moduleOf('src/cli/main.ts', {
    ...librariesInside,
    banner: { js: `#!/usr/bin/env node\n${librariesInside.banner.js}` },
    plugins: [runtimeApart],
  }),
]);
const app = { ...pages, ...server };
const { name, version } = JSON.parse(await readFile('package.json'));
const manifest = JSON.stringify({ name, version, private: true, main: 'app.cjs' }, null, 2);
const folders = {
  dist: { ...app, 'rules.js': rules, 'client.js': client, 'local.js': local, 'restore.js': restore, 'qts.js': qts },
  'dist/azure': { ...app, 'host.json': await readFile('host.json'), 'package.json': manifest },
};

// The console's parts are named by their content, so those of earlier builds would pile up.
for (const folder of Object.keys(folders)) {
  const old = await readdir(`${folder}/console`).catch(() => []);
  for (const name of old.filter((each) => each.endsWith('.js') && !pages[`console/${each}`]))
    await rm(`${folder}/console/${name}`, { force: true });
}

// Renamed into place, so that a run that starts beside this one never loads half a file.
for (const [folder, files] of Object.entries(folders)) {
  for (const [file, contents] of Object.entries(files)) {
    const path = `${folder}/${file}`;
    await mkdir(dirname(path), { recursive: true });
    await writeFile(`${path}.${process.pid}`, contents, { mode: 0o755 });
    await rename(`${path}.${process.pid}`, path);
  }
}
