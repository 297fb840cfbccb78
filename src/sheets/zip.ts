import { unzipSync } from 'fflate';
import { Problem } from '../platform/http/problem.ts';
import { unreadable } from './unreadable.ts';

const LARGEST_UNPACKED_MB = 250;
/** Folders, and what macOS, Windows and an open Excel leave in them. */
const NO_CONTENT = /[/\\]$|(^|[/\\])(__MACOSX[/\\]|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$|~\$)/i;

export interface Zip {
  /** With forward slashes, whatever the zip has. */
  names: string[];
  unpackedBytes: number;
  /** It is unpacked now, and never to more than the size that it declares. The name's case does not matter. */
  file(name: string): Uint8Array | undefined;
}

/** Undefined for a file that is no zip. */
export function zipOf(bytes: Uint8Array, largestMb = LARGEST_UNPACKED_MB): Zip | undefined {
  if (Buffer.from(bytes.subarray(0, 4)).toString('hex') !== '504b0304') return undefined;
  const unzip = (filter: (file: { name: string; originalSize: number }) => boolean): Uint8Array[] => {
    try {
      return Object.values(unzipSync(bytes, { filter }));
    } catch {
      throw damaged();
    }
  };
  const names: string[] = [];
  let unpacked = 0;
  unzip(({ name, originalSize }) => {
    unpacked += originalSize;
    if (!NO_CONTENT.test(name)) names.push(name.replaceAll('\\', '/'));
    return false;
  });
  if (unpacked > largestMb * 1024 * 1024)
    throw new Problem(413, 'BODY_TOO_LARGE', `The file unpacks to over ${largestMb} MB. Send it in parts.`);
  return {
    names,
    unpackedBytes: unpacked,
    file: (wanted) => unzip(({ name }) => name.replaceAll('\\', '/').toLowerCase() === wanted.toLowerCase())[0],
  };
}

export function damaged(): Problem {
  return unreadable(
    'The file is a zip, but not a whole xlsx workbook. Open it in Excel and save it as "Excel Workbook (.xlsx)", or zip it again with no password.',
  );
}
