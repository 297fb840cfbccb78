// A spreadsheet takes a leading apostrophe as "this is text". Text that already has one before such a sign gets
// another, so that reading takes off exactly what writing put on.

export function withFormulaGuard(text: string): string {
  return /^'*[=+\-@\t\r]|^'+\d/.test(text) ? `'${text}` : text;
}

/** People keep an id's zeros in the same way, or by writing ="007". */
export function withoutFormulaGuard(text: string): string {
  return /^'+[=+\-@\t\r\d]/.test(text) ? text.slice(1) : text.replace(/^="([^"]*)"$/, '$1');
}
