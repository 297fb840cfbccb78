import { readFile } from 'node:fs/promises';
import { type Command, InvalidArgumentError } from 'commander';
import type { Client, Unreadable } from '../client/index.ts';
import { type Connection, connect } from './connection.ts';
import { complain, say } from './output.ts';

/** What a command found: the data for scripts, the lines for people, and whether all went well. */
export interface Report {
  data: unknown;
  lines: readonly string[];
  ok?: boolean;
  /** The rows that a list has passed over. With any, the command has failed. */
  unreadable?: readonly Unreadable[];
}

/** Gives a command its example, and an action that talks to the app. One that writes its own output answers no data. */
export function runs<Options = unknown>(
  command: Command,
  example: string,
  action: (api: Client, args: readonly string[], options: Options & { json?: boolean }) => Promise<Report | undefined>,
): void {
  command.addHelpText('after', `\nExample:\n  qts ${example}`).action(async () => {
    const options = command.optsWithGlobals() as Options & Connection & { json?: boolean };
    const report = await action(connect(options), command.args, options);
    if (!report) return;
    if (!options.json) for (const line of report.lines) say(line);
    else if (report.data !== undefined) console.log(JSON.stringify(report.data, null, 2));
    const { ok, unreadable = [] } = report;
    complain(
      ...unreadable.map(({ id, code, message }) => `${id} could not be read, and is left out. ${message} (${code})`),
    );
    if (ok === false || unreadable.length > 0) process.exitCode = 1;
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
