import { describe, expect, test } from 'vitest';
import { edited, mapped, SAMPLE, withLines } from '../support/orders.ts';

const plain = await mapped(SAMPLE);
const declaring = (encoding) => edited(SAMPLE, ['UTF-8', encoding]);
const bare = SAMPLE.replace(/<\?xml.*\n/, '');
const soap = (payload) =>
  `<s:Envelope xmlns:s="urn:soap"><s:Header/><s:Body><outboundData><xmlPayload>${payload}</xmlPayload></outboundData></s:Body></s:Envelope>`;
const withText = (text) => edited(SAMPLE, [/Tor 2 für[^<]*/, () => text]);
const refusal = (xml) =>
  mapped(xml).then(
    () => 'accepted',
    ({ status, code, message, particulars }) => ({
      status,
      code,
      message,
      paths: particulars.errors?.map(({ path }) => path),
    }),
  );

describe('the same order, however it is saved', () => {
  test.each([
    ['UTF-8 with a byte-order mark', `\ufeff${SAMPLE}`],
    ['Latin-1', Buffer.from(declaring('ISO-8859-1'), 'latin1')],
    ['UTF-16LE with a mark', Buffer.from(`\ufeff${declaring('UTF-16')}`, 'utf16le')],
    ['UTF-16BE without one', Buffer.from(declaring('UTF-16'), 'utf16le').swap16()],
    ['UTF-16 that still declares UTF-8', Buffer.from(`\ufeff${SAMPLE}`, 'utf16le')],
    ['UTF-8 that declares UTF-16', declaring('utf-16')],
    ['numeric character references', edited(SAMPLE, [/ü/g, '&#252;'], [/Ö/g, '&#xD6;'])],
    ['decomposed letters', SAMPLE.normalize('NFD')],
    ['CRLF', SAMPLE.replaceAll('\n', '\r\n')],
    ['CR', SAMPLE.replaceAll('\n', '\r')],
    ['one line', SAMPLE.replace(/\n */g, '')],
    ['values on lines of their own', SAMPLE.replace(/>([^<\s][^<]*)</g, '>\n\t$1\n<')],
    ['a blank line first', `\n${SAMPLE}`],
    ['no declaration and no namespace', edited(bare, [/ xmlns="[^"]*"/, ''])],
    ['prefixes', edited(SAMPLE, [/<(\/?)(?=[A-Z])/g, '<$1ces:'], ['xmlns=', 'xmlns:ces='])],
    ['a bare DOCTYPE', `<!DOCTYPE OrderCreate SYSTEM "Order[2].dtd">${bare}`],
    ['a PUBLIC DOCTYPE', `<!DOCTYPE OrderCreate PUBLIC "-//CIDX//DTD" "o.dtd">${bare}`],
    ['comments and instructions inside values', edited(SAMPLE, ['22000', '22<!-- <a> -->0<?pi x?>00'])],
    ['apostrophes in instructions', edited(SAMPLE, [/<OrderCreateProductLineItem>/g, "<?note buyer's line?>$&"])],
    ['single quotes', SAMPLE.replaceAll('"', "'")],
    ['a SOAP wrapper', soap(bare)],
    ['a SOAP wrapper with CDATA', soap(`<![CDATA[${SAMPLE}]]>`)],
    ['a SOAP wrapper with escaped text', soap(SAMPLE.replaceAll('&', '&amp;').replaceAll('<', '&lt;'))],
  ])('%s', async (_, xml) => expect(await mapped(xml)).toEqual(plain));

  test('its digest is the one that stored orders have', () =>
    expect(plain.digest).toBe('b9a5123cba1e9c7fb5ce812e6a62d4195229a82b31761c63183b2df10ebd6cf1'));
  test('a changed quantity is other content', async () =>
    expect((await mapped(edited(SAMPLE, ['22000', '22001']))).digest).not.toBe(plain.digest));
});

describe('text stays text', () => {
  test.each(['0090003707', '12E3', '0E68', '4.10', '+4930123456', 'true', '0x1F'])('the identifier %s', async (id) => {
    const { salesOrder, items } = await mapped(edited(SAMPLE, ['0045001207', id], ['>P2<', `>${id}<`]));
    expect([salesOrder.PurchaseOrderByCustomer, items[2].Material]).toEqual([id, id]);
  });

  test.each([
    ['A <![CDATA[& <b>]]> B', 'A & <b> B'],
    ['<![CDATA[&amp; &#252;]]>', '&amp; &#252;'],
    ['&amp;#252; &amp;amp; &lt;&gt;&quot;&apos;', `&#252; &amp; <>"'`],
    ['&#x1F6E2; first\r\nsecond', '🛢 first\nsecond'],
    ['&amp;'.repeat(3000), '&'.repeat(3000)],
  ])('free text %#', async (written, meant) =>
    expect((await mapped(withText(written))).salesOrder.to_Text.results[0].LongText).toBe(meant),
  );

  test('Windows-1252 keeps its euro sign', async () => {
    const bytes = Buffer.from(withText('5 \x80').replace('UTF-8', 'windows-1252'), 'latin1');
    expect((await mapped(bytes)).salesOrder.to_Text.results[0].LongText).toBe('5 €');
  });

  test.each([1, 2, 40])('%i lines are that many items', async (count) =>
    expect((await mapped(withLines(SAMPLE, count))).items).toHaveLength(count),
  );
});

describe('refusals', () => {
  test('a file cut at any point', async () => {
    for (let length = 0; length < SAMPLE.length - 2; length += 37) {
      expect(await refusal(SAMPLE.slice(0, length))).toMatchObject({ status: 400, code: 'INVALID_XML' });
    }
    expect((await refusal(SAMPLE.slice(0, SAMPLE.indexOf('22000')))).paths[0]).toMatch(
      /LineItem\/ProductQuantity\/Measurement\/MeasurementValue$/,
    );
  });

  test.each([
    ['an entity declaration', `<!DOCTYPE OrderCreate [<!ENTITY a "b">]>${bare}`, /declares entities/],
    [
      'an external entity',
      `<!DOCTYPE x [<!ENTITY a SYSTEM "secret.txt">]>${withText('&a;').slice(39)}`,
      /declares entities/,
    ],
    ['an undeclared entity', withText('&nbsp;'), /line \d+.*undefined entity/],
    ['an empty reference', withText('&#;'), /not well-formed/],
    ['a control character', withText('\x01'), /not well-formed/],
    ['a wrong closing tag', edited(SAMPLE, ['</Header>', '</Head>']), /not well-formed/],
    ['a second root', `${SAMPLE}<b/>`, /not well-formed/],
    ['text after the root', `${SAMPLE}junk`, /not well-formed/],
    ['JSON', '{"order": 1}', /not well-formed/],
    ['another message', '<ShipNotice/>', /ShipNotice with no OrderCreate/],
    ['two orders in one wrapper', soap(bare + bare), /several/],
    ['a name that JavaScript reserves', soap(`<__proto__/>${bare}`), /cannot be read/],
    ['Latin-1 that declares UTF-8', Buffer.from(SAMPLE, 'latin1'), /cannot be read as UTF-8/],
    ['UTF-8 that declares Latin-1', declaring('ISO-8859-1'), /its bytes are UTF-8/],
    ['an unknown encoding', declaring('EBCDIC'), /cannot be read as EBCDIC/],
  ])('%s', async (_, xml, words) =>
    expect(await refusal(xml)).toMatchObject({
      status: 400,
      code: 'INVALID_XML',
      message: expect.stringMatching(words),
    }),
  );

  test('the limits on depth and size', async () => {
    const nested = (levels) => '<a>'.repeat(levels) + bare + '</a>'.repeat(levels);
    expect(await refusal(nested(43))).toBe('accepted');
    expect(await refusal(nested(44))).toMatchObject({ status: 422, code: 'XML_TOO_DEEP' });
    expect(await refusal(`<a>${'<b/>'.repeat(500_000)}</a>`)).toMatchObject({ status: 422, code: 'XML_TOO_LARGE' });
  });

  test('every missing, doubled or malformed element at once, by its path', async () => {
    const xml = edited(
      SAMPLE,
      [/<CurrencyCode>.*\n/, '$&$&'],
      ['0045001207', 'null'],
      ['22000.000', '22,000'],
      ['<MeasurementValue>6', '<MeasurementValue>7</MeasurementValue><MeasurementValue>6'],
      ['2027-03-01', '2027-02-30'],
      ['>1.5<', '>0<'],
      [' Agency="SCAC"', ''],
    );
    const { code, paths } = await refusal(xml);
    const line = (at, path) => `OrderCreateDetails/OrderCreateProductLineItem[${at}]/${path}`;
    expect([code, ...paths.map((path) => path.replace('/OrderCreate/OrderCreateBody/', ''))]).toEqual([
      'INVALID_ORDER',
      'OrderCreateProperties/PurchaseOrderNumber/DocumentIdentifier',
      'OrderCreatePartners/OtherPartner/PartnerInformation/PartnerIdentifier/@Agency',
      'OrderCreateProperties/CurrencyCode[2]',
      line(1, 'ProductQuantity/Measurement/MeasurementValue'),
      line(2, 'ProductQuantity/Measurement/MeasurementValue[2]'),
      line(2, 'ScheduleDateTimeInformation/DateTimeInformation/DateTime'),
      line(3, 'ProductQuantity/Measurement/MeasurementValue'),
    ]);
  });
});
