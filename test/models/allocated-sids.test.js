/** The SIDs that the agent chose stay what they were, whatever way the configuration comes back. */
import assert from 'node:assert/strict';
import { starter } from '../support/node.js';
import { rfc, rows, SIDS, SPRING } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';

const BLOCKS = rfc.wrap(rfc.srgb([16000, 16999]), rfc.srlb([15000, 15999]));
const deleted = (name) => `<segment ${SPRING} nc:operation="delete"><name>${name}</name></segment>`;

for (const scope of ['global', 'local']) {
  describe(`the SIDs of ${scope} segments`, () => {
    const start = starter();
    const segment = (name) => {
      const prefix = scope === 'global' ? `<prefix ${SIDS}>192.0.2.${name.charCodeAt(0)}/32</prefix>` : '';
      return `<segment ${SPRING}><name>${name}</name><type>node</type><scope>${scope}</scope>${prefix}</segment>`;
    };
    const sids = async ({ client }) =>
      Object.fromEntries((await rows(client, 'segment')).map(({ name, sid }) => [name, Number(sid)]));
    const FIRST = { z: 0, y: 1, x: 2 };

    /** Made one by one against the order of their names, so that a fresh allocation would differ. */
    async function nodeWithThree(options) {
      const node = await start.node({ config: BLOCKS, ...options });
      for (const name of Object.keys(FIRST)) await node.client.editConfig(segment(name));
      assert.deepEqual(await sids(node), FIRST);
      return node;
    }

    for (const [what, edits] of Object.entries({
      deleted: [deleted('x') + deleted('y') + deleted('z')],
      'deleted and made again': [deleted('x') + deleted('z'), segment('x'), segment('z')],
      'given to others': [deleted('y') + deleted('z'), segment('a'), segment('z')],
    })) {
      it(`come back when a commit is cancelled in which they were ${what}, and last`, async () => {
        const dataDir = tempDir();
        const node = await nodeWithThree({ dataDir });
        for (const edit of edits) {
          await node.client.editConfig(edit, { target: 'candidate' });
          await node.client.commit({ confirmed: true });
        }
        assert.notDeepEqual(await sids(node), FIRST);
        await node.client.cancelCommit();
        assert.deepEqual(await sids(node), FIRST);
        await node.client.editConfig(segment('b'));
        await node.close();
        assert.deepEqual(await sids(await start.node({ dataDir })), { ...FIRST, b: 3 });
      });
    }

    it('stay with startup when running loses them and something else is copied there', async () => {
      const options = { dataDir: tempDir(), startup: true };
      const node = await nodeWithThree(options);
      await node.client.copyConfig('running', 'startup');
      await node.client.editConfig(deleted('x') + deleted('z'));
      await node.client.copyConfig(BLOCKS + ['x', 'y', 'z'].map(segment).join(''), 'startup');
      await node.close();
      assert.deepEqual(await sids(await start.node(options)), FIRST);
    });
  });
}
