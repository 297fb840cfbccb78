import { unzipSync } from 'fflate';
import { SaxesParser } from 'saxes';
import { Problem } from '../platform/problem.ts';
import { unreadable } from './unreadable.ts';

const LARGEST_UNPACKED_MB = 250;
const CHUNK = 1024 * 1024;

export interface XmlReader {
  open?(name: string, attributes: Record<string, string>): void;
  text?(text: string): void;
  close?(name: string): void;
}

/** The XML files inside an xlsx. Each is unpacked when it is read, and never to more than the size that it declares. */
export class WorkbookParts {
  constructor(private readonly zip: Uint8Array) {
    let unpacked = 0;
    this.unzip(({ originalSize }) => {
      unpacked += originalSize;
      return false;
    });
    if (unpacked <= LARGEST_UNPACKED_MB * CHUNK) return;
    throw new Problem(
      413,
      'BODY_TOO_LARGE',
      `The workbook unpacks to over ${LARGEST_UNPACKED_MB} MB. Send it in parts.`,
    );
  }

  /** Names come without their prefix. A part that is absent reads as empty. */
  read(path: string, reader: XmlReader): void {
    const [bytes] = Object.values(this.unzip(({ name }) => name.toLowerCase() === path.toLowerCase()));
    if (!bytes) return;
    const local = (name: string): string => name.slice(name.indexOf(':') + 1);
    const parser = new SaxesParser();
    parser.on('opentag', ({ name, attributes }) => reader.open?.(local(name), attributes));
    parser.on('text', (text) => reader.text?.(text));
    parser.on('cdata', (text) => reader.text?.(text));
    parser.on('closetag', ({ name }) => reader.close?.(local(name)));
    parser.on('error', () => {
      throw damaged();
    });
    const decoder = new TextDecoder();
    for (let at = 0; at < bytes.length; at += CHUNK)
      parser.write(decoder.decode(bytes.subarray(at, at + CHUNK), { stream: true }));
    parser.close();
  }

  /** The attributes of each element of one name. */
  all(path: string, element: string): Record<string, string>[] {
    const found: Record<string, string>[] = [];
    this.read(path, { open: (name, attributes) => void (name === element && found.push(attributes)) });
    return found;
  }

  private unzip(filter: (file: { name: string; originalSize: number }) => boolean): Record<string, Uint8Array> {
    try {
      return unzipSync(this.zip, { filter });
    } catch {
      throw damaged();
    }
  }
}

export function damaged(): Problem {
  return unreadable(
    'The file is a zip, but not a whole xlsx workbook. Open it in Excel and save it as "Excel Workbook (.xlsx)".',
  );
}
