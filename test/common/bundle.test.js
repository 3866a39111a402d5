import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { bytecodeFile, loadScript } from '#dist/common/bundle.js';
import { run } from '../support/child.js';
import { tempDir } from '../support/temp-dir.js';

/** In a process of its own: V8 remembers what it has compiled, and a test may have changed its flags. */
async function inNode(script, ...args) {
  const imports = `
    import { bundleFile, loadScript } from '${import.meta.resolve('#dist/common/bundle.js')}';
    import { keepBytecode } from '${import.meta.resolve('#dist/bundler/bytecode.js')}';`;
  const { status, stdout, stderr } = await run([
    process.execPath,
    '--input-type=module',
    '-e',
    imports + script,
    ...args,
  ]);
  assert.equal(status, 0, stderr);
  return stdout.trim();
}

describe('the bytecode of a bundle', () => {
  let file, sealed;
  before(async () => {
    file = path.join(tempDir(), 'answer.js');
    fs.writeFileSync(file, '(() => 41)()');
    await inNode('keepBytecode(process.argv[1], "answer.js")', file);
    sealed = fs.readFileSync(bytecodeFile(file));
  });

  function outcome(source, bytecode) {
    fs.writeFileSync(file, source);
    if (bytecode) fs.writeFileSync(bytecodeFile(file), bytecode);
    else fs.rmSync(bytecodeFile(file));
    const script = loadScript(file);
    return { value: script.runInThisContext(), offered: script.cachedDataRejected !== undefined };
  }

  it('is taken by V8 for the commands, their packages and the datastore thread', async () => {
    const script = 'console.log(process.argv.slice(1).map((name) => loadScript(bundleFile(name)).cachedDataRejected))';
    assert.equal(
      await inNode(script, 'commands', 'audit', 'packages', 'small-packages', 'datastore-thread'),
      '[ false, false, false, false, false ]',
    );
  });

  it('is passed over for other code of the same length, which V8 would not notice', () => {
    assert.deepEqual(outcome('(() => 41)()', sealed), { value: 41, offered: true });
    assert.deepEqual(outcome('(() => 42)()', sealed), { value: 42, offered: false });
  });

  it('is passed over if it is damaged or missing', () => {
    const flipped = sealed.map((byte, at) => (at === sealed.length - 9 ? byte ^ 1 : byte));
    for (const bytecode of [flipped, sealed.subarray(0, -1), Buffer.alloc(0), undefined])
      assert.deepEqual(outcome('(() => 41)()', bytecode), { value: 41, offered: false });
  });
});
