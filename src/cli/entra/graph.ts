const TIMEOUT_MS = 60_000;

/** Microsoft Graph. A dry run reads, and only lists what it would write. */
export class Graph {
  readonly changes: string[] = [];

  constructor(
    private readonly url: string,
    private readonly token: string,
    private readonly isDryRun: boolean,
  ) {}

  async list<Item>(path: string, filter?: Record<string, string>): Promise<Item[]> {
    const clauses = Object.entries(filter ?? {}).map(([name, value]) => `${name} eq '${value.replaceAll("'", "''")}'`);
    const items: Item[] = [];
    let next: string | undefined =
      `${this.url}/${path}${filter ? `?$filter=${encodeURIComponent(clauses.join(' and '))}` : ''}`;
    while (next) {
      // The token goes nowhere else.
      if (new URL(next).origin !== new URL(this.url).origin)
        throw new Error('Graph named a next page on another host.');
      const page: { value: Item[]; '@odata.nextLink'?: string } = await this.send('GET', next);
      items.push(...page.value);
      next = page['@odata.nextLink'];
    }
    return items;
  }

  /** Undefined in a dry run. */
  async write<Item>(what: string, method: 'POST' | 'PATCH', path: string, body: object): Promise<Item | undefined> {
    const answer = this.isDryRun ? undefined : await this.send<Item>(method, `${this.url}/${path}`, body);
    this.changes.push(what);
    return answer;
  }

  private async send<Answer>(method: string, url: string, body?: object): Promise<Answer> {
    const response = await fetch(url, {
      method,
      headers: { Authorization: `Bearer ${this.token}`, ...(body && { 'Content-Type': 'application/json' }) },
      body: body && JSON.stringify(body),
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch(() => {
      throw new Error(`${new URL(url).origin} did not answer. Check the connection, and run this again.`);
    });
    const answer = await response.json().catch(() => ({}));
    if (response.ok) return answer as Answer;
    const remedy =
      response.status === 403
        ? 'This needs the directory role Cloud Application Administrator.'
        : 'What was done stays. A new registration takes a minute to spread, so run this again.';
    const words = Object(Object(answer).error).message ?? '';
    throw new Error(`Graph answered ${response.status} to ${method} ${new URL(url).pathname}: "${words}" ${remedy}`);
  }
}
