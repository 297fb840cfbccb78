/** The rows of a page's tables that begin with code. A cell is the list of what it has in backticks. */
export const rowsIn = (page) =>
  (page.match(/^\| `.*/gm) ?? []).map((row) =>
    row
      .split(/(?<!\\)\|/)
      .slice(1, -1)
      .map((cell) => [...cell.matchAll(/`([^`]+)`/g)].map(([, code]) => code)),
  );
