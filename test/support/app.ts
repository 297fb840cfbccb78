import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadSamples } from '../../src/local/samples.ts';

// Tests run timers by hand: one that fired by itself would change what they count, and so would the sample business.
const NO_SCHEDULES = { LOCAL_SCHEDULES: 'off', LOCAL_BUSINESS: 'off' };
// Mail is a message too, which would change what they count. `SMTP_URL: undefined` takes the sandbox's.
const NO_MAIL = { SMTP_URL: '' };
const QUICK_POLLING = { AzureFunctionsJobHost__extensions__queues__maxPollingInterval: '00:00:00.4' };

export const FLOW_NAMES = JSON.parse(readFileSync('infra/flows.json', 'utf8'));
/** Settings that spare a test the polling of the queues that it does not use. */
export const onlyFlows = (...used) =>
  Object.fromEntries(
    FLOW_NAMES.map((name) => [
      `AzureWebJobs_${name}Worker_Disabled`,
      String(!(name === 'peers' ? used.length > 0 : used.includes(name))),
    ]),
  );

export const temporaryFolder = () => mkdtempSync(join(tmpdir(), 'qts-'));

/** Runs `qts start` as a user would, in a process of its own. None of the developer's settings reach it. */
export function launch({
  env = {},
  args = [],
  dataDir,
  cwd,
  command = [process.execPath, 'dist/qts.js', 'start'],
} = {}) {
  const folder = dataDir ?? temporaryFolder();
  const [program, ...first] = command;
  const { PATH, HOME, SystemRoot } = process.env;
  const child = spawn(program, [...first, '--port', '0', '--data-dir', folder, ...args], {
    cwd,
    env: { PATH, HOME, SystemRoot, ...NO_SCHEDULES, ...NO_MAIL, ...QUICK_POLLING, ...env },
  });
  let output = '';
  const exited = once(child, 'close').then(([code]) => {
    if (!dataDir) rmSync(folder, { recursive: true, force: true });
    return code;
  });
  const ready = new Promise((resolve) => {
    let url;
    const collect = (chunk) => {
      output += chunk;
      url ??= /ready at (\S+)\n/.exec(output)?.[1];
      if (url) resolve(url);
    };
    child.stdout.setEncoding('utf8').on('data', collect);
    child.stderr.setEncoding('utf8').on('data', collect);
  });
  return {
    dataDir: folder,
    pid: child.pid,
    ready,
    exited,
    output: () => output,
    pause: () => child.kill('SIGSTOP'),
    resume: () => child.kill('SIGCONT'),
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      child.kill('SIGCONT');
      return exited;
    },
  };
}

/** A running app and a client for it. With `storage` it uses that store, and loads the samples only if asked to. */
export async function startApp({ storage, samples = false, env, ...options } = {}) {
  const run = launch({
    ...options,
    env: { ...(storage && { AzureWebJobsStorage: storage.connectionString }), ...env },
  });
  const url = await Promise.race([run.ready, run.exited.then(() => undefined)]);
  if (!url) throw new Error(`The app did not start:\n${run.output()}`);
  let isStopping = false;
  // Otherwise a crash shows only as refused connections.
  run.exited.then((code) => {
    if (!isStopping) console.error(`The app ended by itself, with code ${code}:\n${run.output().slice(-5000)}`);
  });

  const tokens = new Map();
  function token(user, roles, holder, id) {
    const query = new URLSearchParams({
      user,
      ...(roles && { roles: roles.join(',') }),
      ...(holder && { holder }),
      ...(id && { id }),
    }).toString();
    if (!tokens.has(query))
      tokens.set(
        query,
        send('GET', `/local/token?${query}`).then((answer) => answer.text),
      );
    return tokens.get(query);
  }

  async function send(method, path, body, headers = {}) {
    const isRaw = typeof body === 'string' || body instanceof Uint8Array;
    const response = await fetch(url + path, {
      method,
      headers: { ...(body !== undefined && { 'content-type': 'application/json' }), ...headers },
      body: isRaw ? body : JSON.stringify(body),
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const text = bytes.toString();
    const isJson = text && /json/.test(response.headers.get('content-type') ?? '');
    return { status: response.status, headers: response.headers, bytes, text, body: isJson && JSON.parse(text) };
  }

  function as(user, roles, holder, id) {
    const verb = (method) => async (path, body, headers) =>
      send(method, path, body, { authorization: `Bearer ${await token(user, roles, holder, id)}`, ...headers });
    const get = (path, headers) => verb('GET')(path, undefined, headers);
    return {
      get,
      post: verb('POST'),
      put: verb('PUT'),
      delete: verb('DELETE'),
      /** Every item of a list, page after page. */
      async all(path) {
        const items = [];
        let next = null;
        do {
          const page = await get(next ? `${path}${path.includes('?') ? '&' : '?'}cursor=${next}` : path);
          if (page.status !== 200) throw new Error(`${path} answered ${page.text}`);
          items.push(...page.body.items);
          next = !page.body.isCaughtUp && page.body.next;
        } while (next);
        return items;
      },
    };
  }

  const client = as('sales@example.com');
  if (samples) await loadSamples('.', url, await token('samples'));
  return {
    ...run,
    ...client,
    url,
    send,
    token,
    as,
    stop(signal) {
      isStopping = true;
      return run.stop(signal);
    },
    setClock: (now) => send('PUT', '/local/clock', { now }),
    runTimer: (name) => send('POST', `/admin/functions/${name}`),
    /** Imports `{ table: rows }`. */
    async configure(tables) {
      for (const [table, rows] of Object.entries(tables)) {
        const answer = await client.post(`/api/config/${table}`, rows);
        if (answer.status !== 200) throw new Error(`${table} was refused: ${answer.text}`);
      }
    },
  };
}
