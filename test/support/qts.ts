import { execFile } from 'node:child_process';

/** Runs the built command against an app. */
export function qtsFor(url, env) {
  return (...args) =>
    new Promise((resolve) => {
      const options = { env: { PATH: process.env.PATH, QTS_URL: url, ...env }, maxBuffer: 2 ** 26 };
      execFile(process.execPath, ['dist/qts.js', ...args], options, (error, stdout, stderr) =>
        resolve({ code: error?.code ?? 0, stdout, stderr }),
      );
    });
}
