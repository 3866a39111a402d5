import assert from 'node:assert/strict';
import fs from 'node:fs';
import { Accounts } from '#dist/management/accounts/index.js';
import { tempDir } from '../support/temp-dir.js';

describe('the password of admin, hashed while the node starts', () => {
  it('is stored only when the start has succeeded', async () => {
    const dataDir = tempDir();
    const accounts = new Accounts(dataDir);
    accounts.prepareAdmin('of a start that fails');
    const setUp = accounts.prepareAdmin('given');
    assert.equal(await accounts.hasPassword('admin', 'given'), false);
    assert.deepEqual(fs.readdirSync(dataDir), []);
    assert.equal(await setUp(), undefined);
    assert.equal(await new Accounts(dataDir).hasPassword('admin', 'given'), true);
  });

  it('is not made up if the account has got one meanwhile', async () => {
    const dataDir = tempDir();
    const setUp = new Accounts(dataDir).prepareAdmin(undefined);
    await new Accounts(dataDir).setPassword('admin', 'chosen');
    assert.equal(await setUp(), undefined);
    assert.equal(await new Accounts(dataDir).hasPassword('admin', 'chosen'), true);
  });

  it('is refused at the end if it is empty', () =>
    assert.rejects(new Accounts(tempDir()).prepareAdmin('')(), /must not be empty/));
});
