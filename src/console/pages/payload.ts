import { api } from '../api.ts';

export interface Payload {
  text: string;
  isWhole: boolean;
}

const MOST_BYTES_SHOWN = 500_000;

/** In the encoding that it marks or declares. */
export async function readPayload(id: string): Promise<Payload> {
  const { bytes } = await api.download('GET /api/ops/messages/{id}/payload', {
    params: { id },
    query: { version: 'latest' },
  });
  const start = String.fromCharCode(...bytes.subarray(0, 200));
  const declared = /^\s*<\?xml[^>]*encoding=["']((?!utf)[\w-]+)/i.exec(start)?.[1];
  const utf16 = bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : (bytes[0] === 0xfe || bytes[0] === 0) && 'utf-16be';
  const text = new TextDecoder(utf16 || declared).decode(bytes.subarray(0, MOST_BYTES_SHOWN));
  return { text, isWhole: bytes.length <= MOST_BYTES_SHOWN };
}

/** A browser sends text as UTF-8, whatever the original declared. */
export function asCorrection(text: string): string {
  if (/^\s*(\{\s*\})?\s*$/.test(text)) throw new Error('The payload is empty. Put the corrected one in, or cancel.');
  return text.replace(/^(\s*<\?xml[^>]*encoding=["'])[^"']+/, '$1UTF-8');
}
