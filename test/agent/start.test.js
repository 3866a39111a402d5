import assert from 'node:assert/strict';
import { starter } from '../support/node.js';

describe('an agent without configuration', () => {
  const start = starter();

  for (const models of ['rfc', 'draft']) {
    it(`starts with the ${models} models, and gives all its state`, async () => {
      const { client } = await start.node({ models });
      const modules = (await client.get()).all('modules-state/module');
      const { revision } = modules.find(({ name }) => name === 'ietf-segment-routing');
      assert.equal(revision, models === 'rfc' ? '2021-05-26' : '2015-02-27');
    });
  }
});
