/**
 * A node listens to FRR routers with planted faults while dumpcap captures, and both must give one audit.
 *
 *     a (the agent) --- b --- c --- d --- e
 *
 * Each link is a LAN, as FRR has it by default. c has the index of b, and e one that fits no SRGB but its own.
 */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { auditCaptures } from '#dist/agent/index.js';
import { commandLine } from '../cli/support.js';
import { interfaces, isis, ospf, routerId } from '../igp/xml.js';
import { run } from '../support/child.js';
import { Network } from '../support/namespaces.js';
import { CLI, PASSWORD, starter } from '../support/node.js';
import { capture, startFrr } from '../support/peers.js';
import { rfc } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';

const NAMES = [...'abcde'];
const INDEXES = { b: 2, c: 2, d: 4, e: 9000 };
const numberOf = (name) => NAMES.indexOf(name) + 1;
const linksOf = (name) =>
  NAMES.filter((far) => Math.abs(numberOf(far) - numberOf(name)) === 1).map((far) => `to-${far}`);
const eventually = (check) => until(check, { timeout: 90_000, interval: 500 });

const segmentRouting = (name) => `
  segment-routing on
  ${name === 'e' ? 'segment-routing global-block 16000 25999' : ''}
  segment-routing prefix 192.0.2.${numberOf(name)}/32 index ${INDEXES[name]}`;

/** Only timers are shortened. So IS-IS runs in both levels, of which the agent takes both too. */
const FRR = {
  isis: (name) => `
    router isis 1
     lsp-gen-interval 1
     spf-interval 1
     net 49.0001.0000.0000.000${numberOf(name)}.00
     ${segmentRouting(name)}
    interface lo
     ip router isis 1
     isis passive
    ${linksOf(name)
      .map(
        (link) =>
          `interface ${link}\n ip router isis 1\n isis hello-interval 1\n isis hello-multiplier 4\n isis csnp-interval 1\n isis psnp-interval 1`,
      )
      .join('\n')}`,
  ospf: (name) => `
    interface lo
     ip ospf area 0
    ${linksOf(name)
      .map(
        (link) =>
          `interface ${link}\n ip ospf area 0\n ip ospf hello-interval 1\n ip ospf dead-interval 4\n ip ospf retransmit-interval 1`,
      )
      .join('\n')}
    router ospf
     ospf router-id 192.0.2.${numberOf(name)}
     timers throttle lsa all 0
     timers lsa min-arrival 0
     capability opaque
     router-info area
     ${segmentRouting(name)}`,
};

const listenerOf = (xml) =>
  interfaces({ 'to-b': 'ethernetCsmacd' }) +
  routerId('192.0.2.1') +
  rfc.wrap(rfc.srgb([16000, 16999]), rfc.srlb([15000, 15999])) +
  xml.instance(xml.interfaces(`<interface><name>to-b</name>${xml.fast}</interface>`) + xml.sr());

/** Without what a source is called, and how it was seen. */
function essenceOf({ ok, coverage: { routers, sids, scopes, blind }, findings }) {
  const sizes = scopes.map(({ protocol, scope, routers, sids, partial }) => ({
    protocol,
    scope,
    routers,
    sids,
    partial,
  }));
  return JSON.parse(JSON.stringify({ ok, routers, sids, blind, scopes: sizes, findings }));
}

const kindsOf = ({ findings }) => new Set(findings.map(({ kind }) => kind));

describe('the audit of an FRR network, live and from a capture', function () {
  this.timeout(200_000);
  const [start, network, cli] = [starter(after), new Network(), commandLine()];
  after(() => network.close());

  async function startDomain(igp) {
    const hosts = await network.hosts(...NAMES);
    for (const [at, host] of hosts.slice(1).entries()) {
      network.link(hosts[at], host, [`10.0.${at}.1/24`], [`10.0.${at}.2/24`]);
      host.sh(`ip address add 192.0.2.${numberOf(host.name)}/32 dev lo`);
    }
    // On the side of FRR, whose LLC frames go out with their length for a type.
    const [wire, cooked, agent] = await Promise.all([
      capture(hosts[0], 'to-b'),
      capture(hosts[1], 'any'),
      start.process({ host: hosts[0] }),
      ...hosts.slice(1).map((host) => startFrr(host, { [`${igp}d`]: FRR[igp](host.name) })),
    ]);
    await agent.client.editConfig(listenerOf({ isis, ospf }[igp]));
    const reportOf = async (...args) => {
      const env = { ...cli.env, SR_AGENT_PASSWORD: PASSWORD };
      return JSON.parse((await run([...CLI, 'audit', '--json', ...args], { env })).stdout);
    };
    const live = () => reportOf('--host', '127.0.0.1', '--port', `${agent.login.port}`, '--accept-new');

    /** Waits for the capture to pass `check`, and then for the node to say the same. */
    async function agree(check) {
      await eventually(async () => check(await auditCaptures([wire.file])));
      return eventually(async () => {
        const [ofNode, ofWire, ofAny] = await Promise.all([live(), reportOf(wire.file), auditCaptures([cooked.file])]);
        check(ofWire);
        for (const report of [ofWire, ofAny]) assert.deepEqual(essenceOf(report), essenceOf(ofNode));
        return ofWire;
      });
    }
    return { wire, cooked, agree, e: hosts.at(-1) };
  }

  let domains;
  const onBoth = (test) => Promise.all(domains.map(test));
  before(async () => (domains = await Promise.all(['isis', 'ospf'].map(startDomain))));

  it('agrees on the coverage and on the planted faults', () =>
    onBoth(({ agree }) =>
      agree((report) => {
        const { routers, sids, blind } = report.coverage;
        assert.deepEqual([report.ok, routers, sids, blind], [false, 5, 4, []]);
        assert.ok(['collision', 'out-of-range', 'broken-label-path'].every((kind) => kindsOf(report).has(kind)));
      }),
    ));

  it('agrees that a router which is cut off raises nothing, though its LSP or LSAs are still there', () =>
    onBoth(async ({ agree, e }) => {
      e.sh('ip link set to-d down');
      const report = await agree((each) => {
        const { routers, sids, blind } = each.coverage;
        assert.deepEqual([routers, sids, blind, kindsOf(each).has('collision')], [4, 3, [], true]);
        assert.doesNotMatch(JSON.stringify(each.findings), /9000|192\.0\.2\.5/);
      });
      assert.match(report.coverage.unseen.join('\n'), /cut off, and are not judged: (e|192\.0\.2\.5)$/m);
    }));

  it("is the same from what Wireshark's tools make of the captures", async () => {
    const directory = tempDir();
    const inside = (name) => path.join(directory, name);
    const tool = async (...argv) => assert.equal((await run(argv)).status, 0);
    await onBoth(({ wire, cooked }) => Promise.all([wire.stop(), cooked.stop()]));
    const files = domains.flatMap(({ wire, cooked }) => [wire.file, cooked.file]);
    const parts = tempDir();
    await Promise.all([
      tool('mergecap', '-I', 'none', '-w', inside('merged'), ...files),
      ...['nsecpcap', 'modpcap'].map((format) => tool('editcap', '-F', format, files[0], inside(format))),
      tool('editcap', '-c', '20', files[2], path.join(parts, 'part')),
      tool('editcap', '-s', '100', files[0], inside('snapped')),
    ]);
    const audited = async (...inputs) => essenceOf(await auditCaptures(inputs));
    assert.deepEqual(await audited(inside('merged')), await audited(files[0], files[2]));
    for (const format of ['nsecpcap', 'modpcap'])
      assert.deepEqual(await audited(inside(format)), await audited(files[0]));
    const backwards = fs
      .readdirSync(parts)
      .map((name) => path.join(parts, name))
      .reverse();
    assert.deepEqual(await audited(...backwards), await audited(files[2]));
    assert.match(
      (await audited(inside('snapped'))).blind[0],
      /^the capture is partial: the snap length cut \d+ packets$/,
    );
  });
});
