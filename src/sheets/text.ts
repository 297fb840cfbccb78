import { unreadable } from './unreadable.ts';

/** The text of a file, in the encoding that it is marked with; UTF-8 if it is not. */
export function decodeText(bytes: Uint8Array): string {
  const start = Buffer.from(bytes.subarray(0, 4)).toString('hex');
  if (start === '504b0304' || start === 'd0cf11e0') {
    throw unreadable('This is a workbook. In Excel, save the sheet as "CSV UTF-8" and send that.');
  }
  const encoding = start.startsWith('fffe') ? 'utf-16le' : start.startsWith('feff') ? 'utf-16be' : 'utf-8';
  const text = decode(bytes, encoding);
  if (text === undefined || text.includes('\0')) {
    throw unreadable('The file is not UTF-8 text. In Excel, save it as "CSV UTF-8" and send that.');
  }
  return text;
}

function decode(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
