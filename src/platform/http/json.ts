import { messageOf, Problem } from './problem.ts';

const STRICT_UTF8 = new TextDecoder('utf-8', { fatal: true });
const MANY_DIGITS = /[\d.]{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.]*(?:[eE][+-]?\d+)?/g;
const STRING_OR_PUNCTUATION = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{},]/g;

/** Parses JSON. A number with more digits than a float holds comes back as a string, with all of them. */
export function parseJson(bytes: Uint8Array): unknown {
  try {
    const text = STRICT_UTF8.decode(bytes);
    const value: unknown = JSON.parse(text);
    if (!MANY_DIGITS.test(text)) return value;
    return JSON.parse(
      text.replace(STRING_OR_NUMBER, (token) => (token[0] !== '"' && MANY_DIGITS.test(token) ? `"${token}"` : token)),
    );
  } catch (error) {
    throw new Problem(400, 'INVALID_JSON', `The body is not JSON in UTF-8: ${messageOf(error)}.`);
  }
}

export function jsonOrUndefined(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The bytes of each element of a JSON array, exactly as they came. Undefined if the bytes are no such array. */
export function elementsOf(bytes: Uint8Array): Buffer[] | undefined {
  const array = jsonOrUndefined(new TextDecoder().decode(bytes));
  if (!Array.isArray(array)) return undefined;
  // One character for each byte, so that what is cut out turns back into the same bytes.
  const text = Buffer.from(bytes).toString('latin1');
  const elements: Buffer[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: token, index } of text.matchAll(STRING_OR_PUNCTUATION)) {
    if (token === '[' || token === '{') depth += 1;
    if (depth === 1 && token[0] !== '"') {
      if (token !== '[') elements.push(Buffer.from(text.slice(start, index).trim(), 'latin1'));
      start = index + 1;
    }
    if (token === ']' || token === '}') depth -= 1;
  }
  return elements.slice(0, array.length);
}

/** For each value of a JSON text that opens, or that follows a comma: how deep it stands. Nothing is built. */
export function* depthsIn(text: string): Iterable<number> {
  let depth = 0;
  for (const [token] of text.matchAll(STRING_OR_PUNCTUATION)) {
    if (token === '[' || token === '{') yield ++depth;
    else if (token === ',') yield depth;
    else if (token === ']' || token === '}') depth -= 1;
  }
}
