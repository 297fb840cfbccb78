import { messageOf, Problem } from './problem.ts';

const MANY_DIGITS = /[\d.]{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.]*(?:[eE][+-]?\d+)?/g;

/** Parses JSON. A number with more digits than a float holds comes back as a string, with all of them. */
export function parseJson(bytes: Uint8Array): unknown {
  try {
    const text = new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    const value: unknown = JSON.parse(text);
    if (!MANY_DIGITS.test(text)) return value;
    return JSON.parse(
      text.replace(STRING_OR_NUMBER, (token) => (token[0] !== '"' && MANY_DIGITS.test(token) ? `"${token}"` : token)),
    );
  } catch (error) {
    throw new Problem(400, 'INVALID_JSON', `The body is not JSON in UTF-8: ${messageOf(error)}.`);
  }
}
