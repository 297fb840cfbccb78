import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

export interface CoreTools {
  url: string;
  /** Settles once the app answers. */
  ready: Promise<void>;
  ended: Promise<unknown>;
  stop(): Promise<void>;
}

const SECONDS_TO_START = 180;

/** Runs the app under Azure Functions Core Tools, with this process's settings. It never installs them. */
export function startCoreTools(appFolder: string, port: number): CoreTools {
  const isWindows = process.platform === 'win32';
  // With -c, npx finds a `func` of the project or on the PATH, and does not take the word for a package to fetch.
  const child = spawn(`npx --no -c "func start --javascript --port ${port}"`, {
    cwd: appFolder,
    stdio: ['ignore', 'inherit', 'inherit'],
    shell: true,
    detached: !isWindows,
  });
  const ended = once(child, 'exit');
  const isRunning = (): boolean => child.exitCode === null && child.signalCode === null;
  const url = `http://127.0.0.1:${port}`;
  return {
    url,
    ready: untilHealthy(url, isRunning),
    ended,
    async stop() {
      // The negative id names its process group: npx, and func under it.
      if (isRunning() && child.pid) process.kill(isWindows ? child.pid : -child.pid, 'SIGINT');
      await ended;
    },
  };
}

async function untilHealthy(url: string, isRunning: () => boolean): Promise<void> {
  for (let second = 0; second < SECONDS_TO_START && isRunning(); second++) {
    await sleep(1000);
    const response = await fetch(`${url}/api/health`, { signal: AbortSignal.timeout(5000) }).catch(() => undefined);
    if (response?.ok && isRunning()) return;
  }
  throw new Error(
    'Core Tools did not start. Install them with "npm install -g azure-functions-core-tools@4", or use "npm start", which needs none.',
  );
}
