import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { build } from 'esbuild';

const COPIED = [
  ...['index.html', 'reference.html', 'icon.svg'].map((name) => [name, `src/console/${name}`]),
  ...['swagger-ui-bundle.js', 'swagger-ui.css'].map((name) => [name, `node_modules/swagger-ui-dist/${name}`]),
  ['swagger-ui-LICENSE.txt', 'node_modules/swagger-ui-dist/LICENSE'],
];

/** The web console's files, by their paths in the app's folder. Each view that is imported on demand is a file of its own. */
export async function bundleConsole() {
  const { outputFiles } = await build({
    entryPoints: ['src/console/main.tsx', 'src/console/reference.ts', 'src/console/styles/style.css'],
    tsconfig: 'tsconfig.console.json',
    ...{ outdir: 'console', entryNames: '[name]', splitting: true },
    ...{ bundle: true, minify: true, format: 'esm', target: 'es2022', write: false, logLevel: 'warning' },
  });
  const copies = await Promise.all(COPIED.map(async ([name, path]) => [name, await readFile(path)]));
  const files = [...outputFiles.map(({ path, contents }) => [basename(path), contents]), ...copies];
  return Object.fromEntries(files.map(([name, contents]) => [`console/${name}`, contents]));
}
