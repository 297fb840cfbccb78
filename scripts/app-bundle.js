import { readFile } from 'node:fs/promises';
import { build } from 'esbuild';

// What is deployed. A cold start is mostly the time to read and parse code, so app.cjs holds only what every
// request needs, and each library that the source imports on demand is a bundle of its own under lib/.

const options = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  write: false,
  logLevel: 'warning',
  // Names stay, so that a stack in the log can be read.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  supported: { 'dynamic-import': false },
  // The Functions worker supplies this module.
  external: ['@azure/functions-core'],
  // The blob and identity SDKs read import.meta.url as they load, and CommonJS has none.
  define: { 'import.meta.url': 'bundleUrl' },
  banner: { js: `'use strict'; const bundleUrl = require('node:url').pathToFileURL(__filename).href;` },
};

/** To an ES module, the default export of a CommonJS file is all of its exports. */
const DEFAULT_EXPORT =
  'if (module.exports.default) module.exports = Object.assign(module.exports.default, module.exports);';

/** For a quote's PDF. */
const FONTS = ['DejaVuSans.ttf', 'DejaVuSans-Bold.ttf', 'LICENSE'];

/** Its build for Node reads data files from its own folders, which the artifact lacks. */
const WITH_DATA_INSIDE = { platform: 'browser' };

const fileOf = (library) => `lib/${library.replace('@', '').replaceAll('/', '-')}.cjs`;

/** Imported at once, and called only for a file, an error or a proxy. Each export is a stub that loads its library. */
const CALLED_RARELY = {
  '@azure/core-xml': ['parseXML', 'stringifyXML'],
  '@e965/xlsx': ['read', 'CFB'],
  'csv-parse/sync': ['parse'],
  'entities/decode': ['decodeHTML'],
  fflate: ['unzipSync', 'zipSync'],
  'http-proxy-agent': ['HttpProxyAgent'],
  'https-proxy-agent': ['HttpsProxyAgent'],
};
const stubOf = (library, name) => `export const ${name} = new Proxy(function () {}, {
  get: (_, key) => require('./${fileOf(library)}').${name}[key],
  apply: (_, __, given) => require('./${fileOf(library)}').${name}(...given),
  construct: (_, given) => new (require('./${fileOf(library)}').${name})(...given),
});`;
const stubs = {
  name: 'stubs',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: new RegExp(`^(${Object.keys(CALLED_RARELY).join('|')})$`) }, ({ path }) => ({
      path,
      namespace: 'stub',
    }));
    onLoad({ filter: /./, namespace: 'stub' }, ({ path }) => ({
      contents: CALLED_RARELY[path].map((name) => stubOf(path, name)).join('\n'),
    }));
    onResolve({ filter: /./, namespace: 'stub' }, ({ path }) => ({ path, external: true }));
  },
};

/** Answers each file's content by its path in the app's folder. */
export async function bundleApp() {
  const libraries = new Set(Object.keys(CALLED_RARELY));
  const onDemand = {
    name: 'on demand',
    setup: ({ onResolve }) =>
      onResolve({ filter: /^[@\w][^:]*$/ }, ({ path, kind, importer }) => {
        if (kind !== 'dynamic-import' || !importer.endsWith('.ts')) return undefined;
        libraries.add(path);
        return { path: `./${fileOf(path)}`, external: true };
      }),
  };
  const contentOf = async (more) => (await build({ ...options, ...more })).outputFiles[0].contents;
  const app = await contentOf({ entryPoints: ['functions/index.ts'], plugins: [onDemand, stubs] });
  const apart = [...libraries].map(async (library) => [
    fileOf(library),
    await contentOf({
      entryPoints: [library],
      footer: { js: DEFAULT_EXPORT },
      ...(library === 'pdfkit' && WITH_DATA_INSIDE),
    }),
  ]);
  const fonts = FONTS.map(async (name) => [
    `lib/${name.replace('LICENSE', 'DejaVu-LICENSE')}`,
    await readFile(`node_modules/dejavu-fonts-ttf/${name === 'LICENSE' ? '' : 'ttf/'}${name}`),
  ]);
  // The app last, so that whoever loads it finds its libraries.
  return { ...Object.fromEntries(await Promise.all([...apart, ...fonts])), 'app.cjs': app };
}
