import assert from 'node:assert/strict';
import { starter } from '../support/node.js';
import { chunked, hello, IETF, NC, RawSession, routerId, routerIdOf, rpc } from './support.js';

describe('the NETCONF protocol', () => {
  const start = starter(after);
  let node, client;
  before(async () => ({ client } = node = await start.node()));
  const statistics = async () => (await client.get('/netconf-state/statistics')).all('netconf-state/statistics')[0];

  describe('hello', () => {
    it('offers the capabilities that work, and no others', () => {
      const offered = client.capabilities.flatMap(
        (uri) => /^urn:ietf:params:netconf:(?:capability:)?([^?]+)/.exec(uri)?.[1] ?? [],
      );
      assert.deepEqual(offered.sort(), [
        ...['base:1.0', 'base:1.1', 'candidate:1.0', 'confirmed-commit:1.0', 'confirmed-commit:1.1', 'interleave:1.0'],
        ...['notification:1.0', 'rollback-on-error:1.0', 'validate:1.0', 'validate:1.1', 'with-defaults:1.0'],
        ...[
          'with-operational-defaults:1.0',
          'writable-running:1.0',
          'xpath:1.0',
          'yang-library:1.0',
          'yang-library:1.1',
        ],
      ]);
      assert.ok(
        client.capabilities.includes(
          `${IETF}ietf-netconf-monitoring?module=ietf-netconf-monitoring&revision=2010-10-04`,
        ),
      );
    });

    it('leaves YANG 1.1 modules to yang-library and netconf-state/schemas', async () => {
      assert.ok(!client.capabilities.some((uri) => uri.includes('module=ietf-segment-routing-mpls')));
      const reply = await client.get('/yang-library | /modules-state | /netconf-state/schemas');
      for (const path of [
        'yang-library/module-set/module/name',
        'modules-state/module/name',
        'netconf-state/schemas/schema/identifier',
      ]) {
        assert.ok(reply.texts(path).includes('ietf-segment-routing-mpls'), path);
      }
      const library = 'urn:ietf:params:netconf:capability:yang-library';
      assert.ok(
        client.capabilities.includes(
          `${library}:1.1?revision=2019-01-04&content-id=${reply.text('yang-library/content-id')}`,
        ),
      );
      assert.ok(
        client.capabilities.includes(
          `${library}:1.0?revision=2019-01-04&module-set-id=${reply.text('modules-state/module-set-id')}`,
        ),
      );
    });

    const edit = rpc(
      `<edit-config><target><running/></target><config>${routerId('192.0.2.66')}</config></edit-config>`,
    );
    for (const [what, first, complaint] of [
      ['a request before it', edit, /must be <hello>, not <rpc>/],
      ['a session-id in it', hello('1.0', '<session-id>4</session-id>'), /must not have a <session-id>/],
      ['no version in common', hello('2.0'), /offers neither/],
      ['ill-formed XML', '<hello><oops></hello>', /ill-formed XML at line 1/],
    ]) {
      it(`ends the session on ${what}, and runs nothing`, async () => {
        const before = await statistics();
        const session = await RawSession.open(node);
        session.write(`${first}]]>]]>${edit}]]>]]>`);
        await session.ended();
        assert.match(session.complaint, complaint);
        assert.equal(session.unread, '');
        assert.equal(await routerIdOf(client), undefined);
        assert.equal((await statistics())['in-bad-hellos'] - before['in-bad-hellos'], 1);
      });
    }
  });

  describe('a message that cannot be read', () => {
    for (const [what, message, cause] of [
      ['a tag that is not closed', rpc('\n<get>\n</got>'), /line 3, column 6/],
      ['a DOCTYPE', `<!DOCTYPE rpc [<!ENTITY a "b">]>${rpc('<get/>')}`, /DOCTYPE/],
      ['an undeclared prefix', rpc('<x:get/>'), /prefix/],
      ['an unknown entity', rpc('<get><filter>&a;</filter></get>'), /entity/],
      ['a NUL', rpc('<get><filter>\0</filter></get>'), /character/],
      ['two roots', rpc('<get/>') + rpc('<get/>'), /root/],
      [
        'another encoding',
        `<?xml version="1.0" encoding="ISO-8859-1"?>${rpc('<get><filter><a>é</a></filter></get>')}`,
        /UTF-8/,
      ],
    ]) {
      it(`gets malformed-message for ${what}, and the session goes on`, async () => {
        await assert.rejects(client.send(message), {
          type: 'rpc',
          tag: 'malformed-message',
          message: cause,
          xml: /message-id="1"/,
        });
        await client.discardChanges();
      });
    }

    it('gets a tag that base:1.0 knows on such a session', async () => {
      const session = await RawSession.open(node, '1.0');
      session.write(`<rpc>]]>]]>${rpc('<discard-changes/>')}]]>]]>`);
      assert.equal((await session.next()).text('rpc-error/error-tag'), 'operation-failed');
      assert.deepEqual((await session.next()).data, { ok: '' });
    });

    it('ends the session if the framing is lost, and says why', async () => {
      const session = await RawSession.open(node, '1.1');
      session.write(`${rpc('<get/>')}]]>]]>`);
      await session.ended();
      assert.match(session.complaint, /expected a chunk header/);
      assert.equal(session.status, 1);
    });

    it('is not run if the input ends inside it', async () => {
      const session = await RawSession.open(node, '1.0');
      session.stream.end(
        rpc(`<edit-config><target><running/></target><config>${routerId('192.0.2.66')}</config></edit-config>`),
      );
      await session.ended();
      assert.match(session.complaint, /ends inside a message/);
      assert.equal(await routerIdOf(client), undefined);
    });
  });

  describe('rpc', () => {
    it('returns every attribute of the request (RFC 6241 section 4.2)', async () => {
      const { root } = await client.send(
        `<rpc message-id="a&quot;&lt;&#10;" xmlns="${NC}" xmlns:ex="http://example.net/content/1.0" ex:user-id="fred"><discard-changes/></rpc>`,
      );
      const attributes = root.attributes
        .filter(({ name }) => !name.startsWith('xmlns'))
        .map(({ uri, local, value }) => [uri, local, value]);
      assert.deepEqual(attributes, [
        ['', 'message-id', 'a"<\n'],
        ['http://example.net/content/1.0', 'user-id', 'fred'],
      ]);
    });

    it('needs a message-id (RFC 6241 section 4.3)', () =>
      assert.rejects(client.send(`<rpc xmlns="${NC}"><get/></rpc>`), {
        type: 'rpc',
        tag: 'missing-attribute',
        info: { 'bad-attribute': 'message-id', 'bad-element': 'rpc' },
      }));

    for (const [operation, tag, element] of [
      ['', 'missing-element', 'rpc'],
      ['<get/><get/>', 'unknown-element', 'get'],
      ['<reboot/>', 'operation-not-supported'],
      ['<get xmlns="urn:example"/>', 'operation-not-supported'],
      ['<constructor/>', 'operation-not-supported'],
      ['<get><colour/></get>', 'unknown-element', 'colour'],
      ['<get><filter xmlns="urn:example"/></get>', 'unknown-namespace', 'filter'],
      ['<get><filter/><filter/></get>', 'bad-element', 'filter'],
      ['<get><filter type="regex"/></get>', 'bad-attribute', 'filter'],
      ['<get><filter type="xpath"/></get>', 'missing-attribute', 'filter'],
      [
        `<get><with-defaults xmlns="${IETF}ietf-netconf-with-defaults">all</with-defaults></get>`,
        'invalid-value',
        'with-defaults',
      ],
      ['<get-config/>', 'missing-element', 'source'],
      ['<get-config><source/></get-config>', 'missing-element', 'source'],
      ['<get-config><source><running/><candidate/></source></get-config>', 'bad-element', 'candidate'],
      ['<get-config><source><startup/></source></get-config>', 'invalid-value'],
      ['<edit-config><target><running/></target></edit-config>', 'missing-element', 'config'],
      ['<edit-config><target><running/></target><url>file:///a</url></edit-config>', 'operation-not-supported'],
      ['<copy-config><target><running/></target><source><running/></source></copy-config>', 'invalid-value'],
      ['<delete-config><target><running/></target></delete-config>', 'invalid-value'],
      ['<commit><confirmed/><confirm-timeout>0</confirm-timeout></commit>', 'invalid-value', 'confirm-timeout'],
      ['<kill-session><session-id>4000000</session-id></kill-session>', 'invalid-value', 'session-id'],
    ]) {
      it(`answers ${operation || 'no operation'} with ${tag}`, () =>
        assert.rejects(client.rpc(operation), (error) => {
          assert.deepEqual([error.tag, error.info['bad-element']], [tag, element]);
          return true;
        }));
    }

    it('answers requests in their order, and none after close-session', async () => {
      const session = await RawSession.open(node, '1.1');
      const operations = ['<get/>', '<reboot/>', '<discard-changes/>', '<close-session/>', '<get/>'];
      session.write(operations.map((operation, id) => chunked(rpc(operation, id))).join(''));
      await session.ended();
      for (const id of [0, 1, 2, 3])
        assert.match((await session.next()).xml, new RegExp(`^<rpc-reply [^>]*message-id="${id}"`));
      assert.deepEqual([session.unread, session.status], ['', 0]);
    });
  });

  describe('ietf-netconf-monitoring', () => {
    it('shows sessions with their counters, and locks with their holders', async () => {
      const other = await node.connect();
      await other.lock('candidate');
      await assert.rejects(other.rpc('<reboot/>'));
      await assert.rejects(other.send('<rpc'));
      const state = await client.get('/netconf-state');
      const {
        'login-time': since,
        transport,
        ...session
      } = state.all('netconf-state/sessions/session').find((each) => each['session-id'] === String(other.sessionId));
      assert.deepEqual(session, {
        ...{ 'session-id': String(other.sessionId), username: 'admin', 'source-host': '127.0.0.1' },
        ...{ 'in-rpcs': '2', 'in-bad-rpcs': '1', 'out-rpc-errors': '2', 'out-notifications': '0' },
      });
      assert.match(transport, /netconf-ssh$/);
      assert.ok(Date.parse(since) <= Date.now());
      const holders = state
        .all('netconf-state/datastores/datastore')
        .map(({ name, locks }) => [name, locks?.['global-lock']['locked-by-session']]);
      assert.deepEqual(Object.fromEntries(holders), { running: undefined, candidate: String(other.sessionId) });
      assert.deepEqual(state.texts('netconf-state/capabilities/capability').sort(), client.capabilities.toSorted());
      await other.close();
    });

    it('serves every schema that it lists, and all that those import', async () => {
      const schemas = (await client.get('/netconf-state/schemas')).all('netconf-state/schemas/schema');
      const names = schemas.map(({ identifier }) => identifier);
      for (const { identifier, version } of schemas) {
        const text = await client.getSchema(identifier, version);
        assert.match(text, new RegExp(`^\\s*(sub)?module ${identifier}\\b`, 'm'));
        for (const [, imported] of text.matchAll(/^ {2,5}(?:import|include) ([\w-]+)\s*[{;]/gm))
          assert.ok(names.includes(imported), imported);
      }
    });

    it('refuses a schema, a version or a format that it does not have', async () => {
      await assert.rejects(client.getSchema('../../etc/passwd'), { tag: 'invalid-value' });
      await assert.rejects(client.getSchema('ietf-routing', '1999-01-01'), {
        tag: 'invalid-value',
        message: /2018-03-13/,
      });
      const yin = `<get-schema xmlns="${IETF}ietf-netconf-monitoring"><identifier>ietf-routing</identifier><format>yin</format></get-schema>`;
      await assert.rejects(client.rpc(yin), { tag: 'invalid-value' });
    });
  });
});
