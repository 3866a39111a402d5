import assert from 'node:assert/strict';
import { starter } from '../support/node.js';
import { rfc } from '../support/sr-xml.js';
import {
  chunked,
  EVENTS,
  hello,
  IETF,
  interfaces,
  loopback,
  NC,
  RawSession,
  routerId,
  routerIdOf,
  rpc,
} from './support.js';

describe('what real clients send', () => {
  const start = starter(after);
  let node, client;
  before(async () => ({ client } = node = await start.node()));
  beforeEach(() => client.copyConfig(routerId('192.0.2.1') + rfc.wrap(rfc.srgb([16000, 23999])), 'running'));

  /** As ncclient writes it: the prefix nc, and no default namespace. */
  const send = (operation, session = client) =>
    session.send(
      `<?xml version="1.0" encoding="UTF-8"?><nc:rpc xmlns:nc="${NC}" message-id="urn:uuid:1">${operation}</nc:rpc>`,
    );
  const edit = (config) =>
    send(`<nc:edit-config><nc:target><nc:running/></nc:target><nc:config>${config}</nc:config></nc:edit-config>`);

  it('takes config, filter and source in no namespace', async () => {
    await send(
      `<nc:edit-config><nc:target><nc:running/></nc:target><config>${routerId('192.0.2.2')}</config></nc:edit-config>`,
    );
    const reply = await send(
      `<nc:get-config><source><running/></source><filter>${routerId('')}</filter></nc:get-config>`,
    );
    assert.deepEqual(reply.data, { routing: { 'router-id': '192.0.2.2' } });
  });

  for (const [how, attributes] of Object.entries({
    'no prefixes and a leading space': 'select=" /routing/segment-routing"',
    'declared prefixes': `xmlns:a="${IETF}ietf-routing" xmlns:b="${IETF}ietf-segment-routing" select="/a:routing/b:segment-routing"`,
    "the modules' prefixes": 'select="/rt:routing/sr:segment-routing"',
    "the modules' names": 'select="/ietf-routing:routing/ietf-segment-routing:segment-routing"',
  })) {
    it(`takes an XPath filter with ${how}`, async () => {
      const reply = await send(`<nc:get><nc:filter type="xpath" ${attributes}/></nc:get>`);
      assert.deepEqual(Object.keys(reply.data.routing), ['segment-routing']);
      assert.equal(reply.text('routing/segment-routing/sr-mpls/srgb/srgb/lower-bound'), '16000');
    });
  }

  it('resolves data in no namespace against the schema', async () => {
    await edit('<routing><router-id nc:operation="merge">192.0.2.3</router-id></routing>');
    assert.equal(await routerIdOf(client), '192.0.2.3');
    await edit('<routing><router-id nc:operation="delete"/></routing>');
    assert.equal(await routerIdOf(client), undefined);
  });

  it("resolves children that were left in their parent's namespace", async () => {
    await edit(
      `<routing xmlns="${IETF}ietf-routing"><segment-routing><sr-mpls>${rfc.srlb([15000, 15999])}</sr-mpls></segment-routing></routing>`,
    );
    assert.equal((await client.getConfig()).text('routing/segment-routing/sr-mpls/srlb/srlb/upper-bound'), '15999');
  });

  for (const [what, wrap] of Object.entries({
    'a config inside config': (xml) => `<nc:config>${xml}</nc:config>`,
    'a saved data reply': (xml) => `<data xmlns="${NC}">${xml}</data>`,
    'a saved rpc-reply': (xml) => `<rpc-reply xmlns="${NC}" message-id="3"><data>${xml}</data></rpc-reply>`,
  })) {
    it(`unwraps ${what}`, async () => {
      await edit(wrap(routerId('192.0.2.4')));
      assert.equal(await routerIdOf(client), '192.0.2.4');
    });
  }

  it("takes a filter in NETCONF's namespace inside create-subscription", async () => {
    const subscriber = await node.connect();
    const filter = `<nc:filter type="subtree"><netconf-config-change xmlns="${IETF}ietf-netconf-notifications"/></nc:filter>`;
    await send(`<create-subscription ${EVENTS}>${filter}</create-subscription>`, subscriber);
    await (await node.connect()).editConfig(routerId('192.0.2.5'));
    assert.equal((await subscriber.notifications.next()).name, 'netconf-config-change');
  });

  it('answers every request that came in one read with the hello and the end of input, and exits with 0', async () => {
    const session = await RawSession.open(node);
    session.stream.end(
      `${hello('1.1')}]]>]]>${[1, 2, 3].map((id) => chunked(rpc('<get-config><source><running/></source></get-config>', id))).join('')}`,
    );
    await session.ended();
    for (const id of [1, 2, 3]) assert.match((await session.next()).xml, new RegExp(`message-id="${id}".*192.0.2.1`));
    assert.equal(session.status, 0);
  });

  it('takes a line feed or a byte order mark before the declaration, utf-8 in lower case, and blank space between messages', async () => {
    const session = await RawSession.open(node);
    const declaration = '<?xml version="1.0" encoding="utf-8"?>';
    session.write(
      `\n${declaration}${hello('1.0')}]]>]]>\r\n \n\uFEFF${declaration}\n${rpc('<discard-changes/>')}\n]]>]]>\n`,
    );
    assert.deepEqual((await session.next()).data, { ok: '' });
  });

  it('takes a hello in chunks', async () => {
    const session = await RawSession.open(node);
    session.write(chunked(hello('1.1')));
    assert.deepEqual((await session.ask(rpc('<discard-changes/>'))).data, { ok: '' });
  });

  it('takes the parameters of an operation in any order', async () => {
    await client.rpc(
      `<edit-config><config>${routerId('192.0.2.6')}</config><default-operation>merge</default-operation><target><running/></target></edit-config>`,
    );
    assert.equal(await routerIdOf(client), '192.0.2.6');
  });

  it('trims numbers, addresses, enumerations and identities, but not strings', async () => {
    const indent = (value) => `\n      ${value}\n    `;
    const entry = `<interface><name>lo9</name><description>  two  </description><type xmlns:t="${IETF}iana-if-type">${indent('t:softwareLoopback')}</type></interface>`;
    const sid = rfc.connected(indent('192.0.2.7/32'), indent(7), `<value-type>${indent('index')}</value-type>`);
    await client.editConfig(routerId(indent('192.0.2.7')) + interfaces(entry) + rfc.wrap(sid), {
      defaultOperation: indent('merge'),
    });
    const reply = await client.getConfig();
    const [stored] = reply.all(
      'routing/segment-routing/sr-mpls/bindings/connected-prefix-sid-map/connected-prefix-sid',
    );
    assert.deepEqual([stored.prefix, stored['start-sid'], stored['value-type']], ['192.0.2.7/32', '7', 'index']);
    assert.equal(reply.text('routing/router-id'), '192.0.2.7');
    assert.equal(reply.text('interfaces/interface/description'), '  two  ');
  });

  it('resolves an identity whose prefix is declared on the rpc, and declares it in replies', async () => {
    const config = interfaces('<interface><name>lo8</name><type>far:softwareLoopback</type></interface>');
    await client.send(
      `<rpc xmlns="${NC}" xmlns:far="${IETF}iana-if-type" message-id="1"><edit-config><target><running/></target><config>${config}</config></edit-config></rpc>`,
    );
    const type = (await client.getConfig('/interfaces/interface/type')).root.children[0].children[0].children[0]
      .children[1];
    const [prefix, name] = type.text.split(':');
    assert.deepEqual([type.namespaces[prefix], name], [`${IETF}iana-if-type`, 'softwareLoopback']);
  });

  it('keeps a value that looks like framing, in a message sent a byte at a time', async () => {
    const session = await RawSession.open(node, '1.1');
    const config = interfaces(loopback('lo7', 'é€😀\n##\n]]&gt;]]&gt;'));
    for (const byte of Buffer.from(
      chunked(rpc(`<edit-config><target><running/></target><config>${config}</config></edit-config>`)),
    )) {
      session.write(Buffer.of(byte));
    }
    assert.deepEqual((await session.next()).data, { ok: '' });
    for (const version of ['1.0', '1.1']) {
      const reader = await RawSession.open(node, version);
      const request = rpc('<get-config><source><running/></source></get-config>');
      reader.write(version === '1.1' ? chunked(request) : `${request}]]>]]>`);
      assert.equal((await reader.next()).text('interfaces/interface/description'), 'é€😀\n##\n]]>]]>');
    }
  });
});
