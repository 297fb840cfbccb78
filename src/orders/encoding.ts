import { Problem } from '../platform/http/problem.ts';

export function unreadableXml(detail: string, path?: string): Problem {
  return new Problem(400, 'INVALID_XML', detail, { errors: path ? [{ path, message: detail }] : [] });
}

/** A document's text, by its byte-order mark or else its declaration. Nothing is guessed. */
export function decodeXml(bytes: Uint8Array): string {
  const start = Buffer.from(bytes.subarray(0, 300)).toString('latin1');
  const declared = /^\s*<\?xml[^>]*?\sencoding\s*=\s*["']([^"']{1,40})["']/.exec(start)?.[1];
  // A declaration of UTF-16 that can be read byte by byte is not in UTF-16.
  const encoding = markedEncoding(start) ?? (declared && !/^utf-?(8|16|32)/i.test(declared) ? declared : 'UTF-8');
  const text = decode(bytes, encoding);
  const remedy = 'Name its real encoding in the XML declaration, or save it as UTF-8.';
  if (text === undefined) throw unreadableXml(`The document cannot be read as ${encoding}. ${remedy}`);
  if (encoding === declared && encoding !== 'UTF-8' && /[^\0-\x7f]/.test(decode(bytes, 'UTF-8') ?? '')) {
    throw unreadableXml(`The document declares ${declared}, and its bytes are UTF-8. ${remedy}`);
  }
  return text;
}

function markedEncoding(start: string): string | undefined {
  if (start.startsWith('\xef\xbb\xbf')) return 'UTF-8';
  if (start.startsWith('\xff\xfe') || start[1] === '\0') return 'UTF-16LE';
  return start.startsWith('\xfe\xff') || start[0] === '\0' ? 'UTF-16BE' : undefined;
}

function decode(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Without `stream`, some releases of Node read Windows-1252 as Latin-1 and lose the euro sign.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}
