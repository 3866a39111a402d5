import assert from 'node:assert/strict';
import path from 'node:path';
import { reportOfNode } from '#dist/cli/audit/node.js';
import { reportLines } from '#dist/cli/audit/text.js';
import { connectAs, IETF } from '../netconf/support.js';
import { topology } from '../paths/netconf.js';
import { codeBlocks } from '../support/docs.js';
import { starter } from '../support/node.js';
import { draft, rfc } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';
import { commandLine } from './support.js';

const NETWORK = 'nodes: { A: { index: 1 }, B: { index: 2 }, C: { index: 3 } }\nlinks: [[A, B], [B, C]]\n';
const audit = (content) => `<audit xmlns="urn:sr-agent:yang:sr-agent-audit">${content}</audit>`;
const textOf = async (client, seconds = 30) => [...reportLines(await reportOfNode(client, seconds))].join('\n');

describe('sr-agent audit', () => {
  const start = starter();
  const { json, output, fails } = commandLine();

  it('is right when a lab is just ready, right after an edit of another node, and after an acknowledgement', async () => {
    const dataDir = tempDir();
    const lab = await start.lab(`igp: isis\n${NETWORK}`, { dataDir });
    const [a, c, atA] = [await lab.client('A'), await lab.client('C'), ['--data-dir', path.join(dataDir, 'A')]];
    const scope = { source: 'isis:isis', protocol: 'isis', via: 'igp', scope: 'level-2', partial: false };
    const coverage = { routers: 3, sids: 3, scopes: [{ ...scope, routers: 3, sids: 3 }], blind: [], unseen: [] };
    assert.deepEqual(await json(['audit', ...atA]), { ok: true, coverage, findings: [], omitted: [], pending: 0 });
    assert.match(await output(['show', 'conflicts', ...atA]), /^No conflicts\.\nThat covers 3 routers and 3 SIDs/);

    await a.editConfig(audit('<hold-time>200</hold-time>'));
    await a.rpc(`
      <establish-subscription xmlns="${IETF}ietf-subscribed-notifications" xmlns:yp="${IETF}ietf-yang-push">
        <yp:datastore xmlns:ds="${IETF}ietf-datastores">ds:operational</yp:datastore>
        <yp:datastore-xpath-filter>/audit/findings</yp:datastore-xpath-filter><yp:on-change/>
      </establish-subscription>`);
    await c.editConfig(rfc.wrap(rfc.connected('198.51.100.9/32', 2)));
    await fails(['audit', ...atA], 1, /^Audited 3 routers and 4 SIDs\.\n[^]*\nerror collision: C, B\n[^]*errors?\.\n$/);
    assert.match((await a.notifications.next('push-change-update')).xml, /<kind>collision</);

    const stale = '<acknowledgement><name>old</name><id>x</id><reason>y</reason></acknowledgement></audit>';
    await a.editConfig(codeBlocks('docs/audit.md', 'xml')[0].replace('</audit>', stale));
    const { ok, findings } = await reportOfNode(a, 30);
    assert.deepEqual(
      [ok, findings.map(({ reason }) => reason)],
      [true, ['Renumbered on Friday', 'Renumbered on Friday']],
    );
    const text = await textOf(a);
    assert.match(text, /\nacknowledged error collision: C, B\n[^]*\nUnused: .* old\n/);
    assert.deepEqual(
      text.split('\n').filter(({ length }) => length > 80),
      [],
    );
  });

  it('judges a static topology, and prints no control character of a name', async () => {
    const client = await (await start.lab(NETWORK)).client('A');
    assert.match(await textOf(client), /\nNo findings in 3 routers and 3 SIDs\.$/);
    const prefix = { prefix: '198.51.100.9/32', index: 2 };
    await client.editConfig(topology({ node: { name: 'D\u009b2J', 'router-id': '198.51.100.9', prefix } }));
    assert.match(await textOf(client), /\nerror collision: D\\u009b2J, B\n/);
    await client.editConfig(topology({ node: { name: 'B', srgb: { 'lower-bound': 30000, 'upper-bound': 30999 } } }));
    assert.doesNotMatch(await textOf(client), /[^\P{Cc}\n]/u);
  });

  it('is blind on an empty node, as show conflicts says too, and gives no all-clear for what it may not read', async () => {
    const node = await start.node({ dataDir: tempDir() });
    assert.match(
      await textOf(node.client),
      /^Audited 0 routers and 0 SIDs\.\nBlind: this node has no SIDs[^]*No all-clear/,
    );
    const shown = await output(['show', 'conflicts', '--data-dir', node.dataDir]);
    assert.match(shown, /^No conflicts\.\nthe audit is blind: this node has no SIDs/);

    const clash = rfc.mappings(rfc.entry('198.51.100.1/32', 1), rfc.entry('198.51.100.2/32', 1));
    const hidden = '<path xmlns:a="urn:sr-agent:yang:sr-agent-audit">/a:audit/a:findings</path><action>deny</action>';
    const nacm = `<nacm xmlns="${IETF}ietf-netconf-acm"><exec-default>deny</exec-default>
      <groups><group><name>g</name><user-name>noc</user-name></group></groups>
      <rule-list><name>l</name><group>g</group><rule><name>hide</name>${hidden}</rule>
      <rule><name>get</name><rpc-name>get</rpc-name><action>permit</action></rule></rule-list></nacm>`;
    await node.client.editConfig(rfc.wrap(rfc.srgb([16000, 23999]), clash) + nacm);
    const noc = await connectAs(node, 'noc');
    assert.match(await textOf(noc), /Blind: this account may not read all findings[^]*No all-clear/);
    await node.client.editConfig(nacm.replace('a:findings<', 'a:findings/a:finding/a:remedy<'));
    assert.match(await textOf(noc), /\n {2}Fix: This account may not read it\.\n[^]*\n1 error\./);
    await noc.close();
  });

  it('judges each routing instance of the draft models', async () => {
    const srgb = draft.srgb([16000, 23999]);
    const [first, second] = [draft.entry('198.51.100.1/32', 1), draft.entry('198.51.100.2/32', 1)];
    const { client } = await start.node({ models: 'draft', config: draft.wrap(srgb, draft.mappings(first)) });
    assert.match(await textOf(client), /\nNo findings in this node's own configuration\. No network was audited\.$/);
    assert.match((await reportOfNode(client, 30)).coverage.unseen.join(), /^all other routers: /);
    await client.editConfig(draft.instance('blue', srgb, draft.mappings(first, second)));
    const { ok, coverage, findings } = await reportOfNode(client, 30);
    assert.deepEqual([ok, coverage.sids, findings.length], [false, 3, 1]);
    assert.match(findings[0].message, /^In the routing instance blue: .* both claim index 1/);
  });
});
