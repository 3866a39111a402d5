import assert from 'node:assert/strict';
import fc from 'fast-check';
import { DEFAULT_LIMITS } from '#dist/common/limits.js';
import { Deframer, END_OF_MESSAGE, FramingError, RequestInbox } from '#dist/netconf/index.js';
import { check } from '../support/property.js';
import { chunked, rpc } from './support.js';

const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 8 });
const awkward = fc.constantFrom('\n##\n', '\n#1\n', ']]>', ']]>]]', ']', '#', '\n', 'é', '€', '😀', 'a', '<', '&');
const text = fc.array(awkward, { maxLength: 12 }).map((parts) => parts.join(''));

/** Cuts bytes into pieces whose sizes repeat those given. */
function cut(bytes, lengths) {
  const pieces = [];
  for (let at = 0; at < bytes.length; at += pieces.at(-1).length) {
    pieces.push(bytes.subarray(at, at + lengths[pieces.length % lengths.length]));
  }
  return pieces;
}

/** RFC 6242 §4.2 and §4.3. */
function encode(framing, message, lengths) {
  if (framing === 'end-of-message') return Buffer.from(`${message}]]>]]>`);
  const chunks = cut(Buffer.from(message), lengths).flatMap((chunk) => [Buffer.from(`\n#${chunk.length}\n`), chunk]);
  return Buffer.concat([...chunks, Buffer.from('\n##\n')]);
}

function deframe(framing, pieces) {
  const deframer = Object.assign(new Deframer(), { framing });
  const messages = [[]];
  for (const piece of pieces) {
    deframer.push(Buffer.from(piece));
    for (let next; (next = deframer.next());) {
      if (next === END_OF_MESSAGE) messages.push([]);
      else messages.at(-1).push(next);
    }
  }
  return messages.slice(0, -1).map((parts) => Buffer.concat(parts).toString());
}

function receive(framing, pieces, limits) {
  const intake = { isPayload: (name) => name === 'config', unfinishedBytes: 0 };
  const inbox = new RequestInbox({ ...DEFAULT_LIMITS, ...limits }, intake);
  inbox.deframer.framing = framing;
  const messages = [];
  for (const piece of pieces) {
    inbox.deframer.push(Buffer.from(piece));
    for (let message; (message = inbox.next());) messages.push(message);
  }
  return messages;
}

describe('NETCONF framing', () => {
  const framings = fc.constantFrom('chunked', 'end-of-message');

  it('reads the example of RFC 6242 section 4.2', () => {
    const wire =
      '\n#4\n<rpc\n#18\n message-id="102"\n\n#79\n     xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">\n' +
      '  <close-session/>\n</rpc>\n##\n';
    const [message] = receive('chunked', [wire]);
    assert.deepEqual([message.name, message.children[0].name], ['rpc', 'close-session']);
  });

  it('gives the same messages under any split of the bytes (fuzz)', () =>
    check(
      fc.property(
        framings,
        fc.array(text),
        sizes,
        sizes,
        fc.constantFrom('', '\n', ' \r\n'),
        (framing, bodies, chunks, reads, gap) => {
          const messages = bodies
            .map((body) => `<${body}/>`)
            .filter((each) => framing === 'chunked' || !each.includes(']]>]]>'));
          const wire = Buffer.concat(
            messages.flatMap((message) => [encode(framing, message, chunks), Buffer.from(gap)]),
          );
          assert.deepEqual(deframe(framing, cut(wire, reads)), messages);
        },
      ),
    ));

  it('gives the same envelope and payload under any split of the bytes (fuzz)', () =>
    check(
      fc.property(framings, text, sizes, sizes, (framing, value, chunks, reads) => {
        const escaped = value.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
        const payload = `\r\n<a b="/>"><config/><!-- </config> -->${escaped}</a>`;
        const message = `\uFEFF<?xml version="1.0"?>\r\n${rpc(`<op><v>x${escaped}</v><config\r\n>${payload}</config\r\n><w/></op>`)}`;
        const [{ children }] = receive(framing, cut(encode(framing, message, chunks), reads));
        const [before, config, after] = children[0].children;
        assert.deepEqual([before.text, config.source.inner, after.name], [`x${value}`, payload, 'w']);
      }),
    ));

  it('answers damaged XML with an error, and reads the message after it (fuzz)', () => {
    const sound = Buffer.from(
      rpc('<edit-config><target a="&lt;"/><config><x:y xmlns:x="u"><![CDATA[é]]></x:y></config></edit-config>'),
    );
    const damage = fc.array(fc.tuple(fc.nat(sound.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 });
    return check(
      fc.property(damage, sizes, (changes, reads) => {
        const damaged = Buffer.from(sound);
        for (const [at, byte] of changes) damaged[at] = byte;
        const wire = Buffer.concat([
          Buffer.from(`\n#${damaged.length}\n`),
          damaged,
          Buffer.from(`\n##\n${chunked('<next/>')}`),
        ]);
        const [first, second] = receive('chunked', cut(wire, reads));
        assert.ok(first.name ?? first.error.details[0].tag === 'malformed-message');
        assert.equal(second.name, 'next');
      }),
    );
  });

  it('throws only FramingErrors on any bytes (fuzz)', () =>
    check(
      fc.property(fc.array(fc.oneof(awkward, fc.nat().map(String), fc.uint8Array({ maxLength: 4 }))), (pieces) => {
        try {
          receive('chunked', pieces);
        } catch (error) {
          assert.ok(error instanceof FramingError, error);
        }
      }),
    ));

  for (const header of ['\n#0\n', '\n#01\n', '\n#4294967296\n', '\n#-1\n', '\n#1 \n', '\n#\n', '<rpc/>]]>]]>']) {
    it(`refuses the chunk header ${JSON.stringify(header)}`, () => {
      assert.throws(() => deframe('chunked', [header]), FramingError);
    });
  }

  it('refuses a chunk that is past the limit before its bytes arrive', () => {
    const [{ error }] = receive('chunked', ['\n#4294967295\n<rpc message-id="1">']);
    assert.match(error.message, /message-bytes=67108864/);
  });

  it('keeps elements named like the members of an object', () => {
    const [root] = receive('chunked', [chunked('<a><constructor>1</constructor><_>2</_><__proto__>3</__proto__></a>')]);
    assert.deepEqual(
      root.children.map(({ name, text }) => name + text),
      ['constructor1', '_2', '__proto__3'],
    );
  });
});
