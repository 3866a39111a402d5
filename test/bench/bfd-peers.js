/** The implementations that bfd.js compares, behind one interface, each in a pair of hosts that both run it. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import koffi from 'koffi';
import { bfd, group, hop, interfaceXml, reflector, sbfd, summaryOf } from '../bfd/netconf.js';
import { Network } from '../support/namespaces.js';
import { spawnNode } from '../support/node.js';
import { startBird, startFrr } from '../support/peers.js';
import { until } from '../support/until.js';

const [PIDFD_OPEN, PIDFD_GETFD, SOL_SOCKET, SO_RCVBUFFORCE] = [434, 438, 1, 33];
const libc = koffi.load('libc.so.6');
const syscall = libc.func('int syscall(long, long, long, long)');
const setsockopt = libc.func('int setsockopt(int, int, int, void *, int)');

/** Gives a peer that we started the receive buffers that the agent asks for. With the default, BIRD flaps early. */
function enlargeBuffers(pid) {
  const handle = syscall(PIDFD_OPEN, pid, 0, 0);
  for (const name of fs.readdirSync(`/proc/${pid}/fd`)) {
    const fd = syscall(PIDFD_GETFD, handle, Number(name), 0);
    assert.ok(fd >= 0 || !fs.existsSync(`/proc/${pid}/fd/${name}`), "cannot reach the peer's sockets");
    if (fd < 0) continue;
    setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, Int32Array.of(4 * 2 ** 20), 4);
    fs.closeSync(fd);
  }
  fs.closeSync(handle);
}

const count = (text, pattern) => text.match(pattern)?.length ?? 0;

/**
 * Each takes a host, `[source, destination]` pairs, an interval in ms and, for single-hop sessions, their interface. It
 * gives `pid`, `up()` and `falls()`.
 */
export const IMPLEMENTATIONS = {
  async 'sr-agent'(host, pairs, ms, device) {
    const { child, client } = await spawnNode({ host });
    const timers = { 'local-multiplier': 3, 'min-interval': ms * 1000 };
    const singleHop = device && pairs.map(([from, to]) => hop(device, to, { 'source-addr': from, ...timers }));
    await client.editConfig(
      device
        ? interfaceXml(device) + bfd({ singleHop })
        : bfd({ multihop: pairs.map((pair) => group(...pair, timers)) }),
    );
    const falls = () => count(child.stderr, /control-expiry|neighbor-down/g);
    return { pid: child.pid, up: async () => (await summaryOf(client))[1], falls };
  },

  /** Host `a` has the initiators, and `b` only a reflector. */
  async 'S-BFD'(host, pairs, ms) {
    const { child, client } = await spawnNode({ host });
    const settings = { 'local-multiplier': 3, 'min-interval': ms * 1000, ...sbfd(1) };
    await client.editConfig(
      host.name === 'a'
        ? bfd({ multihop: pairs.map((pair) => group(...pair, settings)) })
        : reflector({ discriminator: 1, address: pairs[0][0], 'allowed-source': '10.1.0.0/16', 'rate-limit': 1e6 }),
    );
    const falls = () => count(child.stderr, /control-expiry/g);
    return { pid: child.pid, up: async () => (await summaryOf(client))[1], falls };
  },

  async BIRD(host, pairs, ms, device) {
    const kind = device ? `interface "${device}"` : 'multihop';
    const way = (source) => (device ? `dev "${device}" local ${source}` : `local ${source} multihop`);
    const neighbors = pairs.map(([source, destination]) => `neighbor ${destination} ${way(source)};`);
    const { child } = await startBird(
      host,
      `log stderr all; router id ${pairs[0][0]}; protocol device {}
      protocol bfd { debug { events }; ${kind} { interval ${ms} ms; multiplier 3; }; ${neighbors.join('\n')} }`,
    );
    enlargeBuffers(child.pid);
    const falls = () => count(child.stderr, /from Up to Down/g);
    return { pid: child.pid, up: () => count(child.stderr, / to Up/g) - falls(), falls };
  },

  async FRR(host, pairs, ms, device) {
    const way = device ? `interface ${device}` : 'multihop';
    const peers = pairs.map(([from, to]) => `peer ${to} ${way} local-address ${from}\nprofile p\nexit`);
    const bfdd = `bfd\nprofile p\nreceive-interval ${ms}\ntransmit-interval ${ms}\nexit\n${peers.join('\n')}`;
    const frr = await startFrr(host, { bfdd });
    const { pid } = frr.daemons.bfdd;
    enlargeBuffers(pid);
    return {
      pid,
      up: () => count(frr.vtysh('show bfd peers brief'), /\bup\b/g),
      falls: () => frr.json('show bfd peers counters').reduce((sum, peer) => sum + peer['session-down'], 0),
    };
  },
};

const address = (side, i) => `10.${side}.${Math.floor(i / 250)}.${(i % 250) + 1}`;

const macOf = (host, device) => JSON.parse(host.run(['ip', '-j', 'link', 'show', device]))[0].address;

/** The neighbours are fixed, since all namespaces share room for 1,024 that are learned. */
function putOnLink(host, device, pairs, mac) {
  const commands = pairs.flatMap(([own, other]) => [
    `address add ${own} peer ${other} dev ${device}`,
    `neighbor add ${other} lladdr ${mac} dev ${device}`,
  ]);
  host.run(['ip', '-batch', '-'], { input: `${commands.join('\n')}\n` });
}

/**
 * Brings `size` sessions Up between two hosts, and calls `measure`. Every session has addresses of its own at both ends,
 * as BIRD needs, unless all go to `oneAddress`. Returns undefined if they do not all come Up.
 */
export async function withSessions(name, size, ms, measure, { singleHop = false, oneAddress = false } = {}) {
  const network = new Network();
  try {
    const hosts = await network.hosts('a', 'b');
    network.link(...hosts, ['10.0.0.1/24'], ['10.0.0.2/24']);
    const starts = hosts.map((host, i) => {
      const [own, other] = [1 + i, 2 - i];
      const end = (side, n) => address(side, oneAddress && side === 2 ? 0 : n);
      const pairs = Array.from({ length: size }, (_, n) => [end(own, n), end(other, n)]);
      const device = singleHop ? `to-${hosts[1 - i].name}` : undefined;
      if (device) putOnLink(host, device, pairs, macOf(hosts[1 - i], `to-${host.name}`));
      else host.sh(`ip route add local 10.${own}.0.0/16 dev lo; ip route add 10.${other}.0.0/16 via 10.0.0.${other}`);
      return IMPLEMENTATIONS[name](host, pairs, ms, device);
    });
    const ends = await Promise.all(starts);
    const allUp = () => until(async () => assert.equal(await ends[0].up(), size), { timeout: 12_000, interval: 250 });
    const cameUp = await allUp().then(
      () => true,
      () => false,
    );
    return cameUp
      ? await measure({ size, hosts, ends, allUp, falls: () => ends[0].falls() + ends[1].falls() })
      : undefined;
  } finally {
    await network.close();
  }
}
