/** An XML element with no prefixes in its names, and its references decoded. */
export interface XmlElement {
  name: string;
  attributes: Readonly<Record<string, string>>;
  children: readonly XmlElement[];
  text: string;
}

export type ElementFault = { path: string; message: string };

const LONGEST_VALUE = 1000;

/** A place in a document. Reading from it notes each fault with its path and goes on, so that all are found at once. */
export class Place {
  constructor(
    private readonly element: XmlElement | undefined,
    readonly path: string,
    readonly faults: ElementFault[] = [],
  ) {}

  get exists(): boolean {
    return this.element !== undefined;
  }

  get names(): string[] {
    return this.element?.children.map(({ name }) => name) ?? [];
  }

  /** Whether an element of that name stands anywhere below. */
  holds(name: string): boolean {
    const isIn = ({ children }: XmlElement): boolean => children.some((child) => child.name === name || isIn(child));
    return this.element !== undefined && isIn(this.element);
  }

  /** The same place, where what is wrong is not noted as a fault. */
  leniently(): Place {
    return new Place(this.element, this.path);
  }

  all(name: string): Place[] {
    const found = this.element?.children.filter((child) => child.name === name) ?? [];
    const pathOf = (at: number): string => `${this.path}/${name}${found.length > 1 ? `[${at + 1}]` : ''}`;
    return found.map((child, at) => new Place(child, pathOf(at), this.faults));
  }

  atLeastOne(name: string): Place[] {
    const found = this.all(name);
    if (found.length === 0) this.lacks(name);
    return found;
  }

  /** The element at a path such as `A/B`. The first step may be absent; the others are mandatory under it. */
  maybe(path: string): Place {
    const [name = '', ...rest] = path.split('/');
    const [first, second] = this.all(name);
    second?.refuse('Only one is allowed here. Remove the others');
    const place = first ?? new Place(undefined, `${this.path}/${name}`, this.faults);
    return rest.length > 0 ? place.one(rest.join('/')) : place;
  }

  one(path: string): Place {
    const name = path.replace(/\/.*/, '');
    if (!this.names.includes(name)) this.lacks(name);
    return this.maybe(path);
  }

  attribute(name: string): string | null {
    return this.element?.attributes[name]?.trim() || null;
  }

  requiredAttribute(name: string): string {
    const value = this.attribute(name);
    if (value === null) this.lacks(`@${name}`);
    return value ?? '';
  }

  /** With its line breaks. Senders write the word null for no value. */
  freeText(): string | null {
    if (this.names.length > 0) this.refuse('Expected text, not elements. Write < as &lt;');
    const text = this.element?.text.trim().normalize();
    return !text || text === 'null' ? null : text;
  }

  /** On one line, as the schema reads a token. */
  value(): string | null {
    const text = this.freeText()?.replace(/[ \t\r\n]+/g, ' ') ?? null;
    if (text && text.length > LONGEST_VALUE) this.refuse(`Expected at most ${LONGEST_VALUE} characters`);
    return text?.slice(0, LONGEST_VALUE) ?? null;
  }

  requiredValue(): string {
    const value = this.value();
    if (value === null && this.exists) this.refuse('This element is mandatory and empty. Give it a value');
    return value ?? '';
  }

  /** Null if the element is absent. `read` answers undefined for a value that is not `what`. */
  parsed(what: string, read: (value: string) => string | undefined): string | null {
    const value = this.requiredValue();
    const result = value ? read(value) : null;
    if (result === undefined) this.refuse(`Expected ${what}, not "${value.slice(0, 60)}"`);
    return result ?? null;
  }

  refuse(message: string): void {
    this.faults.push({ path: this.path, message });
  }

  private lacks(name: string): void {
    if (this.exists)
      this.faults.push({ path: `${this.path}/${name}`, message: 'This is mandatory and missing. Add it' });
  }
}

export function valuesOf(places: readonly Place[]): string[] {
  return places.flatMap((place) => place.value() ?? []);
}
