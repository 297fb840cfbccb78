// HTTP messages inside a multipart/mixed body, as OData's $batch has them.

export interface HttpPart {
  /** The request line or the status line. */
  line: string;
  headers: Record<string, string>;
  body: string;
}

export function joinParts(parts: readonly HttpPart[], boundary: string): string {
  const written = parts.map(({ line, headers, body }) => {
    const fields = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
    return [
      `--${boundary}`,
      'Content-Type: application/http',
      'Content-Transfer-Encoding: binary',
      '',
      line,
      ...fields,
      '',
      body,
    ].join('\r\n');
  });
  return [...written, `--${boundary}--`, ''].join('\r\n');
}

/** A part that no boundary follows may be cut short, and is left out. */
export function splitParts(text: string, contentType: string): HttpPart[] {
  const boundary = /boundary="?([^";]+)/i.exec(contentType)?.[1];
  const parts = boundary ? `\n${text}`.split(`\n--${boundary}`).slice(1, -1) : [];
  return parts.map((part) => {
    const [, head = '', ...body] = part.trim().split(/\r?\n\r?\n/);
    const [line = '', ...fields] = head.split(/\r?\n/);
    const headers = fields.map((field) => [field.replace(/:.*/, '').toLowerCase(), field.replace(/^[^:]*:\s*/, '')]);
    return { line, headers: Object.fromEntries(headers), body: body.join('\n\n') };
  });
}

/** A body of one part, which is a change set: requests that succeed or fail together. */
export function joinChangeSet(parts: readonly HttpPart[], boundary: string): string {
  const inner = `changeset_${boundary}`;
  return [
    `--${boundary}`,
    `Content-Type: multipart/mixed; boundary=${inner}`,
    '',
    joinParts(parts, inner),
    `--${boundary}--`,
    '',
  ].join('\r\n');
}

/** The parts of a body's change set. One that has failed is answered with a single part, outside any change set. */
export function splitChangeSet(text: string, contentType: string): HttpPart[] {
  return splitParts(text, /^content-type: *(multipart\/mixed.*)/im.exec(text)?.[1] ?? contentType);
}
