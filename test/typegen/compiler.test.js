/** What the compiler refuses, once it has the generated types. */
import assert from 'node:assert/strict';
import path from 'node:path';
import { run } from '../support/child.js';
import { ROOT } from '../support/docs.js';

const TSC = [process.execPath, path.join(ROOT, 'node_modules/typescript/bin/tsc'), '--pretty', 'false'];

describe('the compiler', function () {
  this.timeout(300_000);

  it('takes a binding that fits the modules, and refuses each mistake in one', async () => {
    const { stdout, status } = await run([...TSC, '-p', 'test/typegen'], { cwd: ROOT });
    assert.equal(status, 0, stdout);
  });
});
