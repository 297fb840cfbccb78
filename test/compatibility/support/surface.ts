import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { decodeJwt } from 'jose';

// What a built checkout offers beside its routes. The same code reads a release and today's checkout.

const setOf = (names) => Object.fromEntries([...names].sort().map((name) => [name, true]));
const byName = (items, describe) => Object.fromEntries(items.map((item) => [item.name, describe(item)]));
const load = (file) => import(pathToFileURL(resolve(file)).href);

/** Found by its name, since its file may lie elsewhere in another release. */
async function settingsOf(folder) {
  const file = readdirSync(join(folder, 'src'), { recursive: true })
    .map((each) => join(folder, 'src', each))
    .find((each) => each.endsWith('.ts') && /^export const settingsSchema\b/m.test(readFileSync(each, 'utf8')));
  if (!file) throw new Error('No file under src exports settingsSchema');
  return (await load(file)).settingsSchema.toJSONSchema({ io: 'input', unrepresentable: 'any' });
}

async function commandsOf(cwd) {
  const printer = fileURLToPath(new URL('print-commands.js', import.meta.url));
  return JSON.parse((await promisify(execFile)(process.execPath, ['--import', 'tsx', printer], { cwd })).stdout);
}

/** Types leave no trace in a bundle, so they are read from the source. */
function namesExportedBy(file) {
  const source = readFileSync(file, 'utf8');
  const all = (pattern) => [...source.matchAll(pattern)].map(([, found]) => found);
  return [
    ...all(/^export (?:abstract |async )?(?:type|interface|class|enum|const|function\*?) (\w+)/gm),
    ...all(/^export (?:type )?\{([^}]*)\}/gm).flatMap((list) => list.match(/\w+(?=\s*(,|$))/g) ?? []),
    ...all(/^export (?:type )?\* from '(.+)'/gm).flatMap((path) => namesExportedBy(join(dirname(file), path))),
  ];
}

async function packageOf(folder) {
  const { exports, bin } = JSON.parse(readFileSync(join(folder, 'package.json')));
  const entryPoints = {};
  for (const [name, target] of Object.entries(exports)) {
    entryPoints[name] = {};
    if (!target.types) continue;
    const values = Object.keys(await load(join(folder, target.default)));
    const types = namesExportedBy(join(folder, 'src', name, 'index.ts')).filter((each) => !values.includes(each));
    entryPoints[name] = { values: setOf(values), types: setOf(types) };
  }
  return { entryPoints, bin: setOf(Object.keys(bin)) };
}

export async function surfaceOf(app, folder) {
  const triggerOf = ({ config: { bindings } }) => {
    const [{ type, queueName, schedule }] = bindings;
    return { type, queueName, schedule };
  };
  const [settings, commands, offered] = await Promise.all([settingsOf, commandsOf, packageOf].map((of) => of(folder)));
  const surface = {
    settings,
    commands,
    package: offered,
    roles: setOf(decodeJwt(await app.token('anyone')).roles),
    functions: byName((await app.send('GET', '/admin/functions')).body, triggerOf),
    tables: byName(await app.all('/api/config'), ({ key, rowSchema }) => ({ key, rowSchema })),
  };
  return JSON.parse(JSON.stringify(surface));
}
