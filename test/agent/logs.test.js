import assert from 'node:assert/strict';
import { PassThrough } from 'node:stream';
import { createLogger } from '#dist/agent/logs.js';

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
  }

  it('drop lines that nobody reads, and say how many', async () => {
    const stream = new PassThrough({ encoding: 'utf8' });
    const log = createLogger({ level: 'info', format: 'json' }, stream);
    const filler = 'x'.repeat(2 ** 20);
    for (let line = 0; line < 20; line++) log.info({ filler }, 'large');
    let text = '';
    stream.on('data', (piece) => (text += piece));
    await new Promise((resolve) => stream.once('drain', resolve));
    log.info({}, 'again');
    await new Promise((resolve) => stream.end().once('end', resolve));
    assert.equal(text.match(/"large"/g).length + JSON.parse(text.trimEnd().split('\n').at(-1)).lines, 20);
  });
});
