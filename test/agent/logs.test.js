import assert from 'node:assert/strict';
import { PassThrough } from 'node:stream';
import fc from 'fast-check';
import { createLogger } from '#dist/agent/logs.js';
import { check } from '../support/property.js';

describe('logs', () => {
  for (const format of ['text', 'json']) {
    it(`keep a user's text on its line and away from the terminal, as ${format}`, () => {
      const stream = new PassThrough({ encoding: 'utf8' });
      const log = createLogger({ level: 'info', format }, stream);
      log.debug({}, 'left out');
      log.child({ node: 'A' }).warn({ user: 'x\nINFO \u001b[2J\u009b' }, 'login');
      const line = stream.read();
      assert.match(line, /^[ -~]+\n$/);
      assert.ok(line.includes(String.raw`"x\nINFO \u001b[2J\u009b"`), line);
    });

    function lineOf(fields, inherited = {}) {
      const stream = new PassThrough({ encoding: 'utf8' });
      createLogger({ level: 'info', format }, stream).child(inherited).warn(fields, 'the event');
      const line = stream.read();
      assert.ok(Buffer.byteLength(line) <= 16384, `${Buffer.byteLength(line)} bytes`);
      assert.match(line, /^[^\p{Cc}\p{Bidi_Control}]*the event[^\p{Cc}\p{Bidi_Control}]*\n$/u);
      if (format === 'json') assert.equal(JSON.parse(line).level, 'warn');
      return line;
    }

    it(`shorten a long text wherever it is, and keep its ends and the other fields, as ${format}`, () => {
      const name = `first${'x'.repeat(5_000_000)}last`;
      const err = new Error(name, { cause: new Error(name) });
      for (const line of [
        lineOf({ name, status: 'down' }),
        lineOf({ status: 'down' }, { name }),
        lineOf({ deep: [{ name }], status: 'down' }),
        lineOf({ deep: { [name]: 1 }, status: 'down' }),
        lineOf({ err, status: 'down' }),
      ]) {
        assert.match(line, /firstx+\[\d+ characters left out\]x+last.*status\W+down/);
      }
      assert.match(lineOf({ err }), /at .*logs\.test\.js/);
    });

    it(`bound a line of many items, or of characters that grow when escaped, as ${format}`, () => {
      const many = Array.from({ length: 20_000 }, (_, i) => `item-${i}`);
      assert.match(lineOf({ many }), /"item-0".*"\[\d+ more\]"/);
      lineOf({ many: Object.fromEntries(many.map((name) => [name, name])) });
      lineOf({ many: Array(20).fill('\u009b\u200f\r語'.repeat(400)) });
      check(
        fc.property(
          fc.jsonValue({ size: 'large', maxDepth: 2, stringUnit: 'binary' }),
          (value) => void lineOf({ value }),
        ),
        30,
      );
    });
  }

  it('drop lines that nobody reads, and say how many', async () => {
    const stream = new PassThrough({ encoding: 'utf8' });
    const log = createLogger({ level: 'info', format: 'json' }, stream);
    const filler = Array(8).fill('x'.repeat(1024));
    for (let line = 0; line < 2500; line++) log.info({ filler }, 'large');
    let text = '';
    stream.on('data', (piece) => (text += piece));
    await new Promise((resolve) => stream.once('drain', resolve));
    log.info({}, 'again');
    await new Promise((resolve) => stream.end().once('end', resolve));
    assert.equal(text.match(/"large"/g).length + JSON.parse(text.trimEnd().split('\n').at(-1)).lines, 2500);
  });
});
