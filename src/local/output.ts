import { isRoutine, readableLine } from './readable-log.ts';

export interface Output {
  /** Takes one line of the app's log. */
  log(line: string): void;
  welcome(text: string): void;
}

/** A pipe gets the log as it is. A terminal gets readable lines, and none for the requests that load the samples. */
export function outputTo(stream: { isTTY?: boolean; write(text: string): unknown }): Output {
  let isReady = false;
  return {
    log(line) {
      if (stream.isTTY && !isReady && isRoutine(line)) return;
      const shown = stream.isTTY ? readableLine(line, new Date()) : line;
      if (shown) stream.write(`${shown}\n`);
    },
    welcome(text) {
      isReady = true;
      stream.write(`${text}\n`);
    },
  };
}
