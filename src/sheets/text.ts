import { unreadable } from './unreadable.ts';

const REMEDY = 'Save it as "CSV UTF-8" or as an xlsx workbook, and send that.';

/** The text of a file: UTF-16 or UTF-8 where it is that, else the encoding that it declares, else Mac Roman or Windows-1252 where that is plausible. */
export function decodeText(bytes: Uint8Array, declared?: string): string {
  const [first, second] = bytes;
  const utf16 =
    (first === 0xff && second === 0xfe) || (first && second === 0)
      ? 'utf-16le'
      : ((first === 0xfe && second === 0xff) || (first === 0 && second)) && 'utf-16be';
  const text = utf16
    ? decode(bytes, utf16)
    : (decode(bytes, 'utf-8') ??
      (declared && !/^(utf|iso-8859-1$|windows-1252)/i.test(declared)
        ? decode(bytes, declared)
        : decodeWestern(bytes)));
  if (text === undefined)
    throw unreadable(`The file is not in UTF-8, UTF-16 or Windows-1252, or it mixes them. ${REMEDY}`);
  if (text.includes('\0')) throw unreadable(`The file is not text: it holds a NUL character. ${REMEDY}`);
  return text;
}

function decode(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Any bytes can be read as Windows-1252, so this refuses what looks like UTF-8 or like a code page of another script. */
function decodeWestern(bytes: Uint8Array): string | undefined {
  const latin1 = Buffer.from(bytes).toString('latin1');
  if (isMacRoman(latin1)) return decode(bytes, 'macintosh');
  const isOther =
    /[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{4}|(?<![a-z\x80-\xff])[\x80-\xff]{2,}(?![a-z\x80-\xff])|[\xc2\xc3][\x80-\xbf]|\xef\xbb\xbf/i;
  // Without `stream`, some releases of Node read this encoding as Latin-1 and lose the euro sign.
  return isOther.test(latin1) ? undefined : new TextDecoder('windows-1252').decode(bytes, { stream: true });
}

/** Mac Roman has its small accented letters where Windows-1252 has capitals and signs, which do not stand inside a word. */
function isMacRoman(latin1: string): boolean {
  if (/[\xc2-\xef][\x80-\xbf]|[\x80-\xff]{4}/.test(latin1)) return false;
  const hasMacLineEnds = latin1.includes('\r') && !latin1.includes('\n');
  const inWord = hasMacLineEnds
    ? /[A-Za-z][\x80-\x90\x98-\x9f]|[\x81-\x90\x9a-\x9f][a-z]/
    : /[A-Za-z][\x87-\x89\x8d\x8f\x90\x9d\x9f][a-z]|[a-z][\x8a\x8c\x8e][a-z]/;
  return inWord.test(latin1) && !/[a-z][\xe0-\xff][a-z]/.test(latin1);
}
