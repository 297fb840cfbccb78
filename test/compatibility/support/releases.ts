import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';

const FOLDER = 'test/compatibility/releases';
/** Stands for the sandbox's address, whose port differs from run to run. */
const SANDBOX = 'http://sandbox.invalid';
/** What people look things up in stays readable. */
const FILES = {
  contents: 'contents.json',
  surface: 'surface.json.gz',
  openApi: 'openapi.json.gz',
  store: 'store.json.gz',
  peers: 'peers.json.gz',
  requests: 'requests.json.gz',
  answers: 'answers.json.gz',
};

export const releaseNames = () => readdirSync(FOLDER);

export function readRelease(name, sandboxUrl = SANDBOX) {
  const read = (file) => {
    const bytes = readFileSync(`${FOLDER}/${name}/${file}`);
    return JSON.parse((file.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString().replaceAll(SANDBOX, sandboxUrl));
  };
  return Object.fromEntries(Object.entries(FILES).map(([part, file]) => [part, read(file)]));
}

export function writeRelease(name, release, sandboxUrl) {
  mkdirSync(`${FOLDER}/${name}`, { recursive: true });
  for (const [part, file] of Object.entries(FILES)) {
    const text = `${JSON.stringify(release[part], null, 2).replaceAll(sandboxUrl, SANDBOX)}\n`;
    writeFileSync(`${FOLDER}/${name}/${file}`, file.endsWith('.gz') ? gzipSync(text, { level: 9 }) : text);
  }
  return `${FOLDER}/${name}`;
}
