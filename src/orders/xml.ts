import { messageOf, Problem } from '../platform/http/problem.ts';
import type { XmlElement } from '../rules/index.ts';
import { decodeXml, unreadableXml } from './encoding.ts';

export const LARGEST_XML_MB: number = 10;
const MOST_LEVELS = 50;
/** Ten megabytes of real order lines have about 300,000. */
const MOST_NODES = 500_000;
const ROOTS = ['OrderCreate', 'OrderChange'];
const EITHER = ROOTS.join(' or ');
/** Comments, instructions and the DOCTYPE. After an apostrophe in an instruction, fast-xml-parser skips elements. */
const ASIDES = /(<!\[CDATA\[.*?\]\]>)|<!--.*?-->|<\?.*?\?>|<!DOCTYPE[^"'>]*(?:(?:"[^"]*"|'[^']*')[^"'>]*)*>/gs;
const PREDEFINED: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** A node as fast-xml-parser gives it when it keeps the order: its name, and `:@` for its attributes. */
type ParsedNode = Record<string, unknown>;

/** The OrderCreate or OrderChange element of a document, bare or in a wrapper that holds it as elements or as text. */
export async function orderElementOf(bytes: Uint8Array): Promise<XmlElement> {
  const root = await parse(decodeXml(bytes));
  const [holder, another] = holdersIn(root);
  if (!holder)
    throw unreadableXml(`The document is a ${root.name} with no ${EITHER} in it. Send one of those.`, `/${root.name}`);
  if (another) throw unreadableXml(`The document holds several orders. Send each on its own.`, `/${root.name}`);
  const order = ROOTS.includes(holder.name) ? holder : await parse(holder.text);
  if (!ROOTS.includes(order.name))
    throw unreadableXml(`${holder.name} holds a ${order.name}. Send an ${EITHER}.`, `/${root.name}`);
  return order;
}

function holdersIn(element: XmlElement): XmlElement[] {
  const holdsOne = ROOTS.includes(element.name) || /<([\w.-]+:)?Order(Create|Change)[\s>]/.test(element.text);
  return holdsOne ? [element] : element.children.flatMap(holdersIn);
}

async function parse(given: string): Promise<XmlElement> {
  const text = given.trimStart();
  const elements = await countWellFormed(text);
  const { XMLParser } = await import('fast-xml-parser');
  const parser = new XMLParser({
    ...{ preserveOrder: true, removeNSPrefix: true, ignoreAttributes: false, attributeNamePrefix: '' },
    ...{ cdataPropName: '#cdata', jPath: false },
    // Its defaults would turn 12E3 into 12000, drop the spaces around CDATA and leave &#252; undecoded.
    ...{ parseTagValue: false, trimValues: false, processEntities: false },
  });
  try {
    const [root] = elementOf('', {}, parser.parse(text.replace(ASIDES, '$1'))).children;
    if (!root || countOf(root) !== elements) throw new Error('two parsers read it differently');
    return root;
  } catch (error) {
    throw unreadableXml(`The XML cannot be read: ${messageOf(error).slice(0, 200)}. Correct it and send it again.`);
  }
}

/** fast-xml-parser takes half a file for a whole one, and its validator has gaps, so a strict parser looks first. */
async function countWellFormed(text: string): Promise<number> {
  const { SaxesParser } = await import('saxes');
  const parser = new SaxesParser();
  const open: string[] = [];
  let [nodes, elements] = [0, 0];
  const count = (): void => {
    if (++nodes <= MOST_NODES) return;
    throw new Problem(422, 'XML_TOO_LARGE', `The XML has over ${MOST_NODES} elements and attributes. Split the order.`);
  };
  parser.on('opentagstart', ({ name }) => {
    count();
    elements += 1;
    if (open.push(name.replace(/.*:/, '').slice(0, 100)) <= MOST_LEVELS) return;
    throw new Problem(
      422,
      'XML_TOO_DEEP',
      `The XML nests over ${MOST_LEVELS} levels, which no order does. Check the file.`,
    );
  });
  parser.on('attribute', count);
  parser.on('closetag', () => open.pop());
  parser.on('doctype', (doctype) => {
    if (!/\[\s*[^\s\]]/.test(doctype.replace(/"[^"]*"|'[^']*'/g, ''))) return;
    throw unreadableXml('The DOCTYPE declares entities or defaults, which are not read. Remove its part in [ ].', '/');
  });
  parser.on('error', ({ message }) => {
    const what = message.slice(0, 200).replace(/^(\d+):(\d+): (.*?)\.?$/, 'at line $1, column $2: $3');
    throw unreadableXml(
      `The XML is cut short or not well-formed ${what}. Send the whole, corrected file.`,
      `/${open.join('/')}`,
    );
  });
  parser.write(text).close();
  return elements;
}

function countOf({ children }: XmlElement): number {
  return children.reduce((count, child) => count + countOf(child), 1);
}

function elementOf(name: string, attributes: Record<string, string>, nodes: readonly ParsedNode[]): XmlElement {
  const children: XmlElement[] = [];
  let text = '';
  for (const { ':@': given = {}, ...node } of nodes) {
    const [kind = '', content] = Object.entries(node)[0] ?? [];
    if (kind === '#text') text += withReferencesDecoded(String(content));
    else if (kind === '#cdata') text += (content as ParsedNode[]).map((part) => part['#text']).join('');
    else {
      const decoded = Object.entries(Object(given)).map(([key, value]) => [key, withReferencesDecoded(String(value))]);
      children.push(elementOf(kind, Object.fromEntries(decoded), content as ParsedNode[]));
    }
  }
  return { name, attributes, children, text };
}

/** In one pass, so that &amp;#252; stays the text it is. The strict parser has refused every other reference. */
function withReferencesDecoded(text: string): string {
  return text.replace(/&(?:#(x?)(\w+)|(\w+));/g, (whole, hex: string, digits?: string, name?: string) =>
    digits ? String.fromCodePoint(Number.parseInt(digits, hex ? 16 : 10)) : (PREDEFINED[name ?? ''] ?? whole),
  );
}
