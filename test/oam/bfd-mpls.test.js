import assert from 'node:assert/strict';
import { starter } from '../support/node.js';
import { until } from '../support/until.js';
import { assertHas, becomes, edit, egressSessions, list, notified, oam, setEnabled, subscribe } from './support.js';

const IETF = 'urn:ietf:params:xml:ns:yang:ietf';
const TYPE = `<type xmlns:t="${IETF}-bfd-types">t:bfdv1</type>`;
const mpls = (xml) => `
  <routing xmlns="${IETF}-routing"><control-plane-protocols><control-plane-protocol>
    ${TYPE}<name>bfd</name>
    <bfd xmlns="${IETF}-bfd"><mpls xmlns="${IETF}-bfd-mpls">${xml}</mpls></bfd>
  </control-plane-protocol></control-plane-protocols></routing>`;
const chain = (secret, algorithm = 'sha-1') => `
  <key-chains xmlns="${IETF}-key-chain"><key-chain><name>k</name>
    <key><key-id>1</key-id><crypto-algorithm>${algorithm}</crypto-algorithm><key-string><keystring>${secret}</keystring></key-string></key>
  </key-chain></key-chains>`;
const AUTHENTICATION = '<authentication><key-chain>k</key-chain><meticulous>true</meticulous></authentication>';
const TIMERS = '<local-multiplier>10</local-multiplier><min-interval>50000</min-interval>';

describe('ietf-bfd-mpls', () => {
  const start = starter(after);
  let lab, a, c, events;
  const group = (xml, attributes = '') =>
    mpls(
      `<session-groups><session-group ${attributes}><mpls-fec>${lab.node('C').routerId}/32</mpls-fec>${xml}</session-group></session-groups>`,
    );
  const bfdOf = async (client) =>
    (await (await client).get('/routing')).all('routing/control-plane-protocols/control-plane-protocol/bfd')[0];
  const sessions = async () => list((await bfdOf(a)).mpls['session-groups']['session-group'].sessions);
  const both = (running) => becomes(sessions, Array(2).fill({ 'session-running': running }));

  before(async () => {
    lab = await start.lab('{ nodes: [A, B, C, D], links: [[A, B], [B, C], [A, D], [D, C]] }');
    [a, c] = [lab.client('A'), lab.client('C')];
    events = await subscribe(a);
    await edit(c, oam('<egress><enabled>false</enabled></egress>') + chain('sesame'));
    await edit(c, mpls(`<egress><enabled>true</enabled>${TIMERS}${AUTHENTICATION}</egress>`));
    await edit(a, chain('sesame') + group(TIMERS + AUTHENTICATION));
  });

  it('has an authenticated session on each of the equal paths to a prefix', async () => {
    const [first, second] = await both({
      'local-state': 'up',
      'remote-authentication-type': 'meticulous-keyed-sha1',
      'detection-time': '500000',
    });
    assertHas(first, { 'ip-encapsulation': 'true', 'dest-port': '3784', 'remote-multiplier': '10' });
    assert.match(first['mpls-dest-address'], /^127\./);
    assert.notEqual(first['mpls-dest-address'], second['mpls-dest-address']);
    await notified(events, 'mpls-notification', { 'new-state': 'up', 'local-discr': first['local-discriminator'] });
    const summary = { 'number-of-sessions': '2', 'number-of-sessions-up': '2' };
    for (const client of [a, c]) await becomes(() => bfdOf(client), { summary, mpls: { summary } });
  });

  it('refuses timers and keys that a session cannot use', async () => {
    await assert.rejects(edit(a, group('<min-interval>50</min-interval>')), /intervals are in microseconds/);
    await assert.rejects(edit(a, chain('sesame', 'hmac-sha-256')), /cannot be used/);
  });

  it('follows the key chain', async () => {
    await edit(a, chain('changed'));
    await both({ 'local-state': 'down' });
    await edit(c, chain('changed'));
    await both({ 'local-state': 'up' });
  });

  it('follows demand-enabled and admin-down', async () => {
    // A new session at the egress has new sequence numbers, which count only after two Detection Times of silence.
    const none = '<authentication nc:operation="delete"/>';
    await Promise.all([edit(a, group(none)), edit(c, mpls(`<egress>${none}</egress>`))]);
    await edit(a, group('<demand-enabled>true</demand-enabled>'));
    await both({ 'detection-mode': 'demand-without-echo' });
    await edit(a, group('<admin-down>true</admin-down><demand-enabled>false</demand-enabled>'));
    await both({ 'local-state': 'adminDown' });
    await becomes(() => egressSessions(c), []);
    await edit(a, group('<admin-down>false</admin-down>'));
    await both({ 'local-state': 'up' });
  });

  it('pushes changes of state after the protocol instance is renamed', async () => {
    const rename = (from, to) => {
      const old = `<control-plane-protocol nc:operation="delete">${TYPE}<name>${from}</name></control-plane-protocol>`;
      const renamed = group(TIMERS).replace('<name>bfd<', `<name>${to}<`);
      return edit(a, renamed.replace('<control-plane-protocols>', `$&${old}`));
    };
    await rename('bfd', 'renamed');
    await both({ 'local-state': 'up' });
    const watcher = await lab.node('A').connect();
    await watcher.rpc(`
      <establish-subscription xmlns="${IETF}-subscribed-notifications" xmlns:yp="${IETF}-yang-push">
        <yp:datastore xmlns:ds="${IETF}-datastores">ds:operational</yp:datastore>
        <yp:datastore-xpath-filter>//session-running/local-state</yp:datastore-xpath-filter><yp:on-change/>
      </establish-subscription>`);
    await watcher.notifications.next('push-update');
    await edit(c, mpls('<egress><enabled>false</enabled></egress>'));
    assert.match(JSON.stringify((await watcher.notifications.next('push-change-update')).data), /"local-state":"down"/);
    await edit(c, mpls('<egress><enabled>true</enabled></egress>'));
    await rename('renamed', 'bfd');
    await both({ 'local-state': 'up' });
  });

  it('drops the session of a next hop that is gone, and all with their group', async () => {
    await setEnabled(a, 'to-B', false);
    await until(async () => assert.equal((await sessions()).length, 1));
    await edit(a, group('', 'nc:operation="delete"'));
    await until(async () => assert.ok((await egressSessions(c)).every((each) => each['session-state'] !== 'up')));
  });
});
