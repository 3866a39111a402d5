/** yanglint judges what a controller would get: the modules from get-schema, and the protocol's own messages. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { interfaces, loopback, SN } from '../netconf/support.js';
import { run } from '../support/child.js';
import { fixture, starter } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';

for (const models of ['rfc', 'draft']) {
  describe(`the ${models} modules as get-schema serves them`, () => {
    const start = starter(after);
    const directory = tempDir();
    const implemented = [];
    let node, client;

    function save(name, text) {
      fs.writeFileSync(path.join(directory, name), text);
      return name;
    }

    async function yanglint(...args) {
      const { status, stderr } = await run(['yanglint', '-p', '.', ...implemented, ...args], { cwd: directory });
      assert.equal(status, 0, stderr);
    }

    before(async () => {
      ({ client } = node = await start.node({ models }));
      for (const { identifier, version } of (await client.get('/netconf-state/schemas')).all(
        'netconf-state/schemas/schema',
      )) {
        save(`${identifier}@${version}.yang`, await client.getSchema(identifier, version));
      }
      for (const { name, revision, feature = [] } of (await client.get('/yang-library')).all(
        'yang-library/module-set/module',
      )) {
        implemented.push('-F', `${name}:${[feature].flat().join()}`, `${name}@${revision}.yang`);
      }
    });

    it('compile with the features that yang-library lists', () => yanglint());

    if (models === 'rfc')
      it("compile beside a vendor's module that builds on all of RFC 9902 and RFC 9903", async () => {
        const vendor = fixture('yang/sr-vendor/sr-vendor.yang');
        await yanglint(vendor);
        // With every feature on and no deviation, each of its augments has its place.
        const routing = implemented.find((file) => file.startsWith('ietf-routing@'));
        const tree = ['yanglint', '-i', '-i', '-p', '.', '-f', 'tree', routing, vendor];
        const { stdout, stderr } = await run(tree, { cwd: directory });
        assert.equal(stdout.match(/ v:mark\?/g)?.length, 4, stderr);
      });

    it("accept the protocol's state and notifications", async () => {
      const other = await node.connect();
      await client.rpc(
        `<establish-subscription ${SN}><stream>NETCONF</stream><replay-start-time>2001-01-01T00:00:00Z</replay-start-time></establish-subscription>`,
      );
      await other.lock('candidate');
      await other.editConfig(interfaces(loopback('lo1')), { target: 'candidate' });
      await other.commit({ confirmed: true });
      await other.commit();
      const state = await client.get('/netconf-state | /netconf | /streams | /subscriptions | /interfaces');
      await client.killSession(other.sessionId);
      client.notifications.received.push(await client.notifications.next('netconf-session-end'));
      const events = client.notifications.received.map(({ xml }, index) => save(`event-${index}.xml`, xml));
      assert.ok(events.length >= 7);
      await yanglint('-t', 'get', save('state.xml', state.dataXml));
      const operational = save('operational.xml', (await client.getConfig()).dataXml);
      // As published, this `when` looks one level too high, and so is never true.
      const base = 'ietf-netconf-notifications';
      save(
        `${base}@2012-02-06.yang`,
        (await client.getSchema(base)).replace('../confirm-event !=', 'confirm-event !='),
      );
      await yanglint('-t', 'nc-notif', '-O', operational, ...events);
    });
  });
}
