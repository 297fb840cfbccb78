import { SaxesParser } from 'saxes';
import { expectBytes } from './heap-growth.ts';
import { damaged, type Zip } from './zip.ts';

const CHUNK = 1024 * 1024;

export interface XmlReader {
  open?(name: string, attributes: Record<string, string>): void;
  text?(text: string): void;
  close?(name: string): void;
}

/** The XML files inside an xlsx. */
export class WorkbookParts {
  constructor(private readonly zip: Zip) {}

  /** Names come without their prefix. A part that is absent reads as empty. */
  read(path: string, reader: XmlReader, check?: (xml: Uint8Array) => void): void {
    const bytes = this.zip.file(path);
    if (!bytes) return;
    check?.(bytes);
    expectBytes(bytes.length);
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
}
