/** GoBGP as a route reflector between a lab's speaker and a listener, all on loopback. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { auditOf, bgpLs, freePort, heardSids, NO_HOLD, sessionOf, topologyOf } from '../bgp-ls/support.js';
import { Child, run } from '../support/child.js';
import { codeBlocks } from '../support/docs.js';
import { starter } from '../support/node.js';
import { capture } from '../support/peers.js';
import { rfc, rows } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';

const LISTENER = '127.0.0.2';

const passive = (address, { as = 65000, family = 'ls', password } = {}) => `
  [[neighbors]]
  config = { neighbor-address = "${address}", peer-as = ${as}${password ? `, auth-password = "${password}"` : ''} }
  transport.config = { passive-mode = true }
  route-reflector.config = { route-reflector-client = ${as === 65000} }
  afi-safis = [{ config = { afi-safi-name = "${family}" } }]`;

const reflector = (port, ...neighbors) => `
  [global.config]
  as = 65000
  router-id = "192.0.2.1"
  port = ${port}
  local-address-list = ["127.0.0.1", "::1"]
  ${neighbors.join('\n')}`;

describe('BGP-LS with GoBGP', function () {
  this.timeout(120_000);
  const start = starter();
  const daemons = [];
  afterEach(() => Promise.all(daemons.splice(0).map((child) => child.stop('SIGKILL'))));

  async function startGobgp(config) {
    const directory = tempDir();
    const [file, api] = [path.join(directory, 'gobgpd.toml'), `unix://${directory}/api`];
    fs.writeFileSync(file, config);
    const child = new Child(['gobgpd', '-f', file, '--api-hosts', api, '--pprof-disable']);
    daemons.push(child);
    await child.printed(/Add a peer/);
    const ask = async (...words) => JSON.parse((await run(['gobgp', '--target', api, '-j', ...words])).stdout);
    return { child, rib: () => ask('global', 'rib', '-a', 'ls') };
  }

  const speaker = (port, more = '') =>
    `bgp-ls: { local-as: 65000, neighbor: [{ address: 127.0.0.1, port: ${port}, remote-as: 65000, send: true${more} }] }`;
  const listener = (port, peer, settings) =>
    start.node({
      config:
        bgpLs({ 'local-address': LISTENER, ...settings }, { address: '127.0.0.1', port, 'quiet-time': 1, ...peer }) +
        NO_HOLD,
    });

  /** A line of A, B and C, in which the border router B speaks. */
  const NETWORKS = {
    static: (key) => `nodes: { A: , B: { ${key} }, C: }\nlinks: [[A, B], [B, C]]`,
    isis: (key) =>
      `igp: isis\nnodes: { A: { level: 1 }, B: { level: both, leak: true, ${key} }, C: }\nlinks: [[A, B], [B, C]]`,
    ospf: (key) =>
      `igp: ospf\nareas: { 1: stub }\nnodes: { A: , B: { ${key} }, C: }\nlinks: [[A, B], { between: [B, C], area: 1 }]`,
  };

  async function throughReflector([igp, yaml]) {
    const port = await freePort();
    const lab = await start.lab(yaml(speaker(port, ', password: secret')), { ready: false });
    const [a, b, c] = lab.nodes.map(({ routerId }) => routerId);
    const gobgp = await startGobgp(reflector(port, passive(b, { password: 'secret' }), passive(LISTENER)));
    const { client } = await listener(port);
    await lab.ready();
    const sids = [`${a}/32 1`, `${b}/32 2`, `${c}/32 3`];
    const sound = { routers: 3, sids: 3, blind: [], kinds: [] };
    await until(async () => assert.deepEqual(await heardSids(client), sids, igp));
    await until(async () => assert.deepEqual(await auditOf(client), sound));
    assert.deepEqual(await topologyOf(client), { A: ['B 10'], B: ['A 10', 'C 10'], C: ['B 10'] });

    const rib = Object.keys(await gobgp.rib());
    const shown = (pattern) => [...new Set(rib.flatMap((name) => pattern.exec(name)?.slice(1).join(' ') ?? []))].sort();
    const nodes = shown(/ NODE \{ AS:65000 BGP-LS ID:\d+ (\S+)/);
    const links = ['01', '10', '12', '21'].map(([from, to]) => `${nodes[from]} ${nodes[to]}`);
    assert.equal(nodes.length, 3);
    assert.deepEqual(shown(/LINK \{ LOCAL_NODE: (\S+) REMOTE_NODE: (\S+)/), links);
    assert.deepEqual(shown(/PREFIXv4 .*\[(\S+)\/32\]/), [a, b, c]);

    // GoBGP would end the session on the default route of the stub area.
    const { sent } = await sessionOf(await lab.client('B'));
    assert.equal(sent.withheld, igp === 'ospf' ? '1' : '0');

    // The static topology has only what the speaker is configured with.
    const planter = await lab.client(igp === 'static' ? 'B' : 'A');
    const config = /<data[^>]*>(.*)<\/data>/s.exec((await planter.getConfig()).xml)[1];
    await planter.editConfig(
      `<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces"><interface><name>lo</name>` +
        `<ipv4 xmlns="urn:ietf:params:xml:ns:yang:ietf-ip"><address><ip>10.9.9.9</ip><prefix-length>32</prefix-length></address></ipv4>` +
        `</interface></interfaces>${rfc.wrap(rfc.connected('10.9.9.9/32', 3))}`,
    );
    await until(async () => assert.ok((await auditOf(client)).kinds.includes('collision'), igp));
    assert.ok((await rows(client, 'sids/conflicts/conflict')).some(({ kind }) => kind === 'collision'));
    await planter.copyConfig(config, 'running');
    await until(async () => assert.deepEqual(await heardSids(client), sids));
    await until(async () => assert.deepEqual(await auditOf(client), sound));
    assert.equal((await sessionOf(client))['established-count'], '1');

    await lab.close();
    await until(async () => assert.match((await auditOf(client)).blind.join(), /tells of no router/));
    assert.deepEqual(await heardSids(client), []);
  }

  it('shows our nodes, links and prefixes, and a listener behind it finds a collision and sees it clear', async () => {
    await Promise.all(Object.entries(NETWORKS).map(throughReflector));
  });

  it('runs as the manual has it, a node of a second lab listens, and tshark reads the session', async () => {
    const port = await freePort();
    const [toml, yaml] = ['toml', 'yaml'].map((kind) =>
      codeBlocks('docs/bgp-ls.md', kind)[0].replace(/\b1179\b/, port),
    );
    const here = {
      start: (argv, options) => daemons[daemons.push(new Child(argv, options)) - 1],
      run: ([program, ...args]) => execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe' }),
    };
    const [wire] = await Promise.all([capture(here, 'lo', `tcp port ${port}`), startGobgp(toml)]);
    const { routerId } = (await start.lab(yaml)).node('A');
    const second = await start.lab(`nodes: { L: { ${speaker(port).replace(', send: true', '')} } }`);
    assert.deepEqual(await auditOf(await second.client('L')), { routers: 3, sids: 3, blind: [], kinds: [] });

    const sent = wire.tshark('-d', `tcp.port==${port},bgp`, '-Y', `bgp && ip.src==${routerId}`, '-T', 'pdml');
    const valuesOf = (field) =>
      [
        ...new Set(
          Array.from(sent.matchAll(RegExp(`name="bgp.${field}"[^>]* show="([^"]*)"`, 'g')), ([, value]) => value),
        ),
      ].sort();
    assert.deepEqual(sent.match(/Malformed Packet[^"]*|Expert Info \(Error[^"]*/g), null);
    assert.deepEqual(
      ['cap.mp.afi', 'cap.4as', 'ls.sr.tlv.capabilities.sid.label', 'ls.sr.tlv.prefix.sid.index'].map(valuesOf),
      [['16388'], ['65000'], ['16000'], ['1', '2', '3']],
    );
  });

  it('is an external peer over IPv6 with a password, and is refused without BGP-LS or in another AS', async () => {
    const port = await freePort();
    const external = passive('::1', { as: 4_200_000_000, password: 'secret' });
    await startGobgp(reflector(port, external, passive(LISTENER, { family: 'ipv4-unicast' }), passive('127.0.0.3')));
    const [signed, other, wrong] = await Promise.all([
      listener(port, { address: '::1', password: 'secret' }, { 'local-as': 4_200_000_000, 'router-id': '192.0.2.2' }),
      listener(port),
      listener(port, { 'local-address': '127.0.0.3' }, { 'local-as': 65001 }),
    ]);
    const says = ({ client }, leaf, pattern) =>
      until(async () => assert.match((await sessionOf(client))[leaf], pattern));
    await Promise.all([
      says(signed, 'session-state', /established/),
      says(other, 'last-error', /sent unsupported capability \(2\/7\): it does not offer BGP-LS/),
      says(wrong, 'last-error', /received bad peer AS \(2\/2\)/),
    ]);
  });
});
