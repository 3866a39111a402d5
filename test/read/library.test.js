import assert from 'node:assert/strict';
import { fixture, starter } from '../support/node.js';

describe('the YANG library', () => {
  const start = starter();
  const libraryOf = async (client) => (await client.get('/yang-library | /modules-state')).data;

  it('lists each module with its features and deviations, in both forms, and get-schema has its text', async () => {
    const { client } = await start.node();
    const { 'yang-library': library, 'modules-state': legacy } = await libraryOf(client);
    const { module, 'import-only-module': imported } = library['module-set'];
    const named = (name) => module.find((each) => each.name === name);
    assert.equal(named('ietf-yang-push').feature, 'on-change');
    assert.ok([named('ietf-routing').deviation].flat().includes('sr-agent-routing-deviations'));
    for (const only of ['ietf-inet-types', 'ietf-yang-schema-mount'])
      assert.ok(imported.some(({ name }) => name === only));
    const brief = (modules, type) =>
      modules.map((each) => `${each.name}@${each.revision} ${type ?? each['conformance-type']}`);
    assert.deepEqual(brief(legacy.module).sort(), [...brief(module, 'implement'), ...brief(imported, 'import')].sort());
    for (const { name, revision } of legacy.module) {
      assert.match(await client.getSchema(name, revision), new RegExp(`module ${name} .*revision "?${revision}`, 's'));
    }
    assert.equal(legacy['module-set-id'], library['content-id']);
    assert.ok(client.capabilities.some((each) => each.endsWith(`content-id=${library['content-id']}`)));
  });

  it('has a content-id that changes with the datastores and the modules, and only so', async () => {
    const options = [{}, {}, { startup: true }, { yangDirs: [fixture('read')] }];
    const libraries = await Promise.all(
      options.map(async (each) => (await libraryOf((await start.node(each)).client))['yang-library']),
    );
    const ids = libraries.map((library) => library['content-id']);
    assert.deepEqual(
      ids.map((id) => ids.indexOf(id)),
      [0, 0, 2, 3],
    );
    assert.deepEqual(
      libraries.map(({ datastore }) => datastore.length),
      [4, 4, 5, 4],
    );
  });
});
