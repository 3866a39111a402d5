import assert from 'node:assert/strict';
import { Progress } from '#dist/libyang-wasm/build/index.js';

function shown(onTerminal, use) {
  let text = '';
  use(new Progress({ columns: 30, write: (more) => (text += more) }, onTerminal));
  return text;
}

function compile(progress) {
  for (let number = 1; number <= 100; number++) progress.count('compiling', number, 100, 'libyang/src/tree_schema.c');
  progress.step('linking');
  progress.clear();
}

describe("the build's progress", () => {
  it('is a few lines in a log', () => {
    const lines = ['compiling: 1/100', 'compiling: 26/100', 'compiling: 51/100', 'compiling: 76/100', 'linking'];
    assert.equal(shown(false, compile), `${lines.join('\n')}\n`);
  });

  it('is one line on a terminal, which fits it and is gone at the end', () => {
    const updates = shown(true, compile).split('\r\x1b[K');
    assert.equal(updates[7], 'compiling: 7/100 libyang/src/');
    assert.deepEqual(updates.slice(-2), ['linking', '']);
    assert.ok(updates.every((line) => line.length < 30 && !line.includes('\n')));
  });

  it('keeps a warning on a line of its own', () => {
    const text = shown(true, (progress) => (progress.step('linking'), progress.line('warning')));
    assert.equal(text, '\r\x1b[Klinking\r\x1b[Kwarning\n');
  });
});
