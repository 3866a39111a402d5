/** Large commits that have more to do on the main thread than a plain load has. */
import assert from 'node:assert/strict';
import { ipv4FromNumber } from '#dist/common/address.js';
import { interfaces } from '../../../igp/xml.js';
import { SIDS } from '../../../support/sr-xml.js';
import { range, WORKLOADS } from '../../edits/workloads.js';
import { figure } from '../../report.js';
import { PATIENCE_MS } from '../../serve.js';
import { startNode } from '../network.js';

const IETF = 'urn:ietf:params:xml:ns:yang:ietf';
const { mappings, segments } = WORKLOADS;
const ON_CHANGE =
  `<establish-subscription xmlns="${IETF}-subscribed-notifications">` +
  `<datastore xmlns="${IETF}-yang-push" xmlns:ds="${IETF}-datastores">ds:running</datastore>` +
  `<on-change xmlns="${IETF}-yang-push"><sync-on-start>false</sync-on-start></on-change></establish-subscription>`;

const addressOf = (name) => ipv4FromNumber(0x0a000000 + Number(name.slice(2)));
const ipv4 = (name) =>
  `<ipv4 xmlns="${IETF}-ip"><address><ip>${addressOf(name)}</ip><prefix-length>32</prefix-length></address></ipv4>`;

/** Each sets a node up, and gives the `work` and the `check` of its result. */
const COMMITS = {
  async 'mapping entries with a YANG-Push patch'(node, size) {
    // With one there already, each of the others is an edit of the patch.
    await node.client.editConfig(mappings.entries([size]));
    const [xml, subscriber] = [mappings.entries(range(0, size)), await node.login()];
    await subscriber.rpc(ON_CHANGE);
    const patch = subscriber.notifications.next('push-change-update', { timeout: PATIENCE_MS });
    return {
      work: () => Promise.all([node.client.editConfig(xml), patch]),
      check: async () => assert.equal((await patch).xml.split('<edit-id>').length - 1, size),
    };
  },
  async 'segments while conflicts are refused'({ client }, size) {
    await client.editConfig(`<sids ${SIDS}><on-conflict>refuse</on-conflict></sids>`);
    const xml = segments.entries(range(0, size));
    return {
      work: () => client.editConfig(xml),
      check: async () => assert.match((await client.get(segments.byKey(size - 1))).xml, /<status[^>]*>used</),
    };
  },
  'interfaces with addresses'({ client }, size) {
    const xml = interfaces(Object.fromEntries(range(0, size).map((at) => [`lo${at}`, 'softwareLoopback'])), ipv4);
    const last = `lo${size - 1}`;
    return {
      work: () => client.editConfig(xml),
      check: async () => assert.match((await client.get(`/interfaces/interface[name='${last}']`)).xml, /<oper-status>/),
    };
  },
};

export async function run(bench) {
  for (const [title, setUp] of Object.entries(COMMITS)) {
    const results = [];
    for (const size of [10_000, 100_000].map(bench.scaled)) {
      const node = await startNode();
      const { work, check } = await setUp(node, size);
      results.push(await bench.during(`Load ${figure(size)} ${title}`, node, work));
      await check();
      await node.close();
    }
    bench.growth(`Load of ${title}`, ...results);
  }
}
