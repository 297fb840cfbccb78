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
