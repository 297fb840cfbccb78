import { readFile } from 'node:fs/promises';
import { type Command, InvalidArgumentError } from 'commander';
import { Api, type Connection } from './api.ts';
import { say } from './output.ts';

/** What a command found: the data for scripts, the lines for people, and whether all went well. */
export interface Report {
  data: unknown;
  lines: readonly string[];
  ok?: boolean;
}

/** Gives a command its example, and an action that talks to the app. One that writes its own output answers nothing. */
export function runs<Options = unknown>(
  command: Command,
  example: string,
  action: (api: Api, args: readonly string[], options: Options & { json?: boolean }) => Promise<Report | undefined>,
): void {
  command.addHelpText('after', `\nExample:\n  qts ${example}`).action(async () => {
    const options = command.optsWithGlobals() as Options & Connection & { json?: boolean };
    const report = await action(new Api(options), command.args, options);
    if (!report) return;
    if (options.json) console.log(JSON.stringify(report.data, null, 2));
    else for (const line of report.lines) say(line);
    if (report.ok === false) process.exitCode = 1;
  });
}

export function readGivenFile(path = ''): Promise<Buffer> {
  return readFile(path).catch((error: NodeJS.ErrnoException) => {
    throw new Error(`Cannot read ${path} (${error.code}). Check the path.`);
  });
}

export function positiveNumber(given: string): number {
  if (Number(given) > 0) return Number(given);
  throw new InvalidArgumentError('Expected a number above zero.');
}

/** An id as one segment of a path. Azure would decode a slash that is escaped only once. */
export function segment(id = ''): string {
  if (/^\.{0,2}$/.test(id)) throw new Error(`"${id}" is no id or name.`);
  return encodeURIComponent(id).replaceAll('%2F', '%252F');
}
