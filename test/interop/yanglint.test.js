/** Debian's yanglint judges the modules, as get-schema serves them, and what the agent says in them. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { net, READINGS } from '../datastore/union-cases.js';
import { withEveryLsa } from '../igp/ospfv3-neighbor.js';
import { run } from '../support/child.js';
import { CLI, fixture, starter } from '../support/node.js';
import { rows } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';
import { schemaFixtures } from '../support/schema-fixtures.js';
import { until } from '../support/until.js';

/**
 * Gives a function that runs yanglint with the modules and features of a node's yang-library, on documents by their file
 * names. It judges each by itself, and loading the modules is most of a run.
 */
async function judgeFor(client) {
  const directory = tempDir();
  const [set] = (await client.get('/yang-library')).all('yang-library/module-set');
  const fileOf = ({ name }) => path.join(directory, `${name}.yang`);
  for (const module of [...set.module, ...set['import-only-module']]) {
    for (const each of [module, module.submodule ?? []].flat())
      fs.writeFileSync(fileOf(each), await client.getSchema(each.name, each.revision));
  }
  const features = set.module.flatMap(({ name, feature = [] }) => ['-F', `${name}:${[feature].flat().join()}`]);
  return async (args = [], documents = {}) => {
    const [folder, files] = [tempDir(), set.module.map(fileOf)];
    for (const [name, data] of Object.entries(documents)) {
      files.push(path.join(folder, name));
      fs.writeFileSync(files.at(-1), data);
    }
    const { status, stderr } = await run(['yanglint', '-D', '-p', directory, ...features, ...args, ...files]);
    assert.equal(status, 0, stderr);
  };
}

/** An IGP originates a moment after its commit. What it then shows of its database must be judged too. */
const untilOriginated = (client) =>
  until(async () => {
    for (const { fault, 'database-entries': entries } of await rows(client, 'igp/instances/instance'))
      assert.ok(fault !== undefined || Number(entries) > 0);
  });

describe('yanglint', function () {
  this.timeout(180_000);
  const start = starter();

  for (const models of ['rfc', 'draft']) {
    it(`accepts the ${models} modules, and every configuration node with the state that it brings`, async () => {
      const { client, dataDir } = await start.node({ models });
      const judge = await judgeFor(client);
      await judge();
      const state = (await client.get()).dataXml;
      const faulty = state.replace(/<content-id>.*<.content-id>/, '');
      await assert.rejects(judge(['-t', 'data'], { 'a.xml': state, 'b.xml': faulty, 'c.xml': state }), /content-id/);
      const documents = { data: {}, get: {}, config: {} };
      for (const [name, config] of schemaFixtures(models)) {
        await client.copyConfig(config, 'running');
        await untilOriginated(client);
        documents.data[`${name}.xml`] = (await client.get()).dataXml;
        documents.get[`${name}.xml`] = (await client.getData(undefined, { withOrigin: true })).dataXml;
        documents.config[`${name}.json`] = (await run([...CLI, 'export', '--json', '--data-dir', dataDir])).stdout;
      }
      for (const [type, all] of Object.entries(documents)) await judge(['-t', type], all);
    });
  }

  it('accepts an OSPFv3 database with every type of LSA', () =>
    Promise.all(
      ['normal', 'nssa'].map((type, at) =>
        withEveryLsa(start, `127.164.${at}`, type, async (client) => {
          const judge = await judgeFor(client);
          await judge(['-t', 'data'], { 'state.xml': (await client.get()).dataXml });
        }),
      ),
    ));

  it('reads unions with references as the tests of the datastore expect', async () => {
    const [module, file] = [fixture('yang/unions/unions.yang'), path.join(tempDir(), 'data.xml')];
    for (const [inside, expected] of READINGS) {
      fs.writeFileSync(file, net(inside));
      const { stdout, stderr } = await run(['yanglint', '-t', 'config', '-f', 'json', module, file]);
      const data = stdout && JSON.parse(stdout)['unions:net'];
      if (expected) assert.deepEqual(data, { ...data, ...expected }, inside);
      else assert.match(stderr, /Invalid union value/, inside);
    }
  });

  for (const name of fs.readdirSync(fixture('labs'))) {
    it(`accepts a full <get> from the nodes of the lab ${name}`, async () => {
      const lab = await start.lab(name);
      const clients = await Promise.all(lab.nodes.slice(0, 3).map((node) => lab.client(node.name)));
      const judge = await judgeFor(clients[0]);
      const states = clients.map(async (client, at) => [`${lab.nodes[at].name}.xml`, (await client.get()).dataXml]);
      await judge(['-t', 'data'], Object.fromEntries(await Promise.all(states)));
    });
  }
});
