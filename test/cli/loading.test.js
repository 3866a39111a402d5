import assert from 'node:assert/strict';
import fs from 'node:fs';

const DIST = new URL('../../dist/', import.meta.url).href;

/** The files of dist/ that load with these, and the packages. What is imported lazily is not among them. */
function loadedWith(...entries) {
  const loaded = new Set(entries.map((entry) => DIST + entry));
  for (const file of loaded) {
    if (!file.startsWith(DIST)) continue;
    for (const [, name] of fs.readFileSync(new URL(file), 'utf8').matchAll(/^(?:import|export) .*from '(.*)';$/gm))
      loaded.add(name.startsWith('.') ? new URL(name, file).href : name);
  }
  return [...loaded].map((file) => file.replace(DIST, ''));
}

const SERVER = /^(datastore\/|management\/(?!accounts\/)|netconf\/(server|session)|ssh\/(server|connection))/;

describe('what a command loads', () => {
  it('is nothing of the server for a client', () => {
    const loaded = loadedWith('cli/index.js', 'netconf/client/index.js', 'ssh/client/index.js', 'ssh/account-keys.js');
    assert.ok(loaded.includes('ssh2'));
    assert.deepEqual(
      loaded.filter((file) => SERVER.test(file)),
      [],
    );
  });

  it('is nothing of the client for the server', () => {
    const loaded = loadedWith('management/index.js', 'netconf/index.js', 'ssh/index.js');
    assert.deepEqual(
      loaded.filter((file) => /\/client\/|^xml2js$/.test(file)),
      [],
    );
  });
});
