import assert from 'node:assert/strict';
import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { IllFormedXml, XmlParser } from '#dist/common/xml-parser.js';
import { check } from '../support/property.js';

/** Long enough for the parser to begin learning. */
const PADDING = `<!--${' '.repeat(2100)}-->`;
const STARTS = ['a', 'b', 'a ', 'p:a', 'b xmlns:p="urn:1"', 'b xmlns:p="urn:2"', 'a x="1>2"', 'a\nx="1"', 'é p:x="😀"'];
const TEXTS = ['', '', '', 'one', '\n  ', '\t', '\r\n', '&amp;', ']', '>', '😀', '<!--<a>-->', '<![CDATA[<a>]]>'];
const FAULTS = [']]>', '\x01', '\uFFFE', '&', '<', '</a>', '</b>', '<a>', '<a x="1" x="1"/>', '<q:a/>', '<!DOCTYPE a>'];

const { element } = fc.letrec((tie) => ({
  content: fc.oneof({ maxDepth: 3 }, fc.constantFrom(...TEXTS), tie('element'), tie('element')),
  element: fc
    .tuple(fc.constantFrom(...STARTS), fc.array(tie('content'), { maxLength: 3 }), fc.boolean())
    .map(([start, content, isShort]) =>
      content.length === 0 && isShort ? `<${start}/>` : `<${start}>${content.join('')}</${start.split(/\s/)[0]}>`,
    ),
}));

/** A few elements that come again and again, perhaps with one fault, in pieces. */
const pieces = fc
  .record({
    elements: fc.array(element, { minLength: 1, maxLength: 3 }),
    order: fc.array(fc.nat(), { minLength: 4, maxLength: 12 }),
    fault: fc.option(fc.tuple(fc.nat(), fc.constantFrom(...FAULTS)), { freq: 2 }),
    cuts: fc.array(fc.nat(300), { maxLength: 4 }),
    isWrapped: fc.boolean(),
  })
  .map(({ elements, order, fault, cuts, isWrapped }) => {
    let text = order.map((at) => elements[at % elements.length]).join('');
    if (isWrapped) text = `<r xmlns:p="urn:0">${text}</r>`;
    if (fault) text = text.slice(0, fault[0] % text.length) + fault[1] + text.slice(fault[0] % text.length);
    const ends = [0, ...cuts.toSorted((a, b) => a - b), Infinity];
    return [PADDING, ...ends.slice(1).map((end, at) => text.slice(ends[at], end))];
  });

function bySaxes(options, texts) {
  const parser = new SaxesParser(options);
  const events = [];
  let tagLine;
  parser.on('opentagstart', () => (tagLine = parser.line - Number(parser.column === 0)));
  parser.on('opentag', (tag) => events.push([JSON.stringify(tag), parser.position, tagLine, parser.column]));
  parser.on('closetag', () => events.push([parser.position, parser.line, parser.column]));
  for (const kind of ['text', 'cdata']) parser.on(kind, (text) => events.push([text, parser.line]));
  try {
    // saxes reports text outside the root where its piece ends, so it gets the pieces that ours gives it.
    for (const text of texts.flatMap((each) => each.split(/(?<=>)/))) parser.write(text);
    parser.close();
  } catch (error) {
    events.push(error.message);
  }
  return events;
}

function byOurs(options, texts) {
  const events = [];
  const parser = new XmlParser(options, {
    open: ({ tag }) => events.push([JSON.stringify(tag), parser.position, parser.tagLine, parser.column]),
    close: () => events.push([parser.position, parser.line, parser.column]),
    text: (text) => events.push([text, parser.line]),
  });
  try {
    for (const text of texts) parser.write(text);
    parser.end();
  } catch (error) {
    if (!(error instanceof IllFormedXml)) throw error;
    events.push(`${parser.line}:${parser.column}: ${error.message}`);
  }
  return events;
}

describe('the XML parser', () => {
  for (const options of [{ xmlns: true }, { fragment: true }])
    it(`gives the events, places and errors of saxes with ${JSON.stringify(options)} (fuzz)`, () =>
      check(fc.property(pieces, (texts) => assert.deepEqual(byOurs(options, texts), bySaxes(options, texts)))));

  function distinctTags(xml) {
    const tags = new Set();
    const parser = new XmlParser({ xmlns: true }, { open: ({ tag }) => tags.add(tag), close() {}, text() {} });
    parser.write(`${PADDING}<list>${xml}</list>`);
    parser.end();
    return tags.size;
  }
  const entries = (count, entry) => Array.from({ length: count }, (_, at) => entry(at)).join('\n');

  it('has saxes read each start tag of a list once', () =>
    assert.equal(
      distinctTags(entries(1000, (at) => `<e><k>${at}</k>${at % 3 ? '<v x="1"/>' : '<w>&lt;</w>'}</e>`)),
      5,
    ));

  it('forgets what it knows when tags keep differing, and learns again', () => {
    const differing = entries(2500, (at) => `<e at="${at}"/>`);
    assert.equal(distinctTags(`<a/>${differing}${entries(100, () => '<a/>')}`), 2503);
  });
});
