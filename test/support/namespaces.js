/**
 * Hosts for a test: network namespaces, joined by veths and with no route out. Needs root. Each namespace lives as
 * long as a process of ours holds it, so nothing is left behind, even by a test run that is killed.
 *
 *     const network = new Network();
 *     afterEach(() => network.close());
 *     const [a, b] = await network.hosts('a', 'b');
 *     network.link(a, b, ['10.0.0.1/24'], ['10.0.0.2/24']);   // interfaces to-b and to-a
 */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { Child } from './child.js';
import { RELAY, relayTo } from './relay.js';
import { tempDir } from './temp-dir.js';

export class Host {
  #holder;
  #children = [];
  /** Run, last first, before the host's processes are stopped. */
  cleanups = [];

  constructor(name, holder) {
    this.name = name;
    this.#holder = holder;
  }

  get pid() {
    return this.#holder.pid;
  }

  /** A command line that runs `argv` on this host. */
  wrap(argv) {
    return ['nsenter', `--net=/proc/${this.pid}/ns/net`, '--', ...argv];
  }

  /** Runs a program to its end and returns its output. Throws if it fails. */
  run(argv, options = {}) {
    const [program, ...args] = this.wrap(argv);
    return execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28, ...options });
  }

  sh(script) {
    return this.run(['sh', '-ec', script]);
  }

  /** Starts a program, which is stopped with the host. */
  start(argv, options) {
    const child = new Child(this.wrap(argv), options);
    this.#children.push(child);
    return child;
  }

  /** Returns a port of this process's loopback that leads to a TCP port of the host's. A socket file joins the two. */
  async forward(port) {
    const file = path.join(tempDir(), 'relay');
    const relay = this.start([process.execPath, RELAY, file, String(port)]);
    await relay.printed(/ready/);
    const server = relayTo({ path: file }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    this.cleanups.push(() => server.close());
    return server.address().port;
  }

  async close() {
    for (const cleanup of this.cleanups.splice(0).reverse()) await cleanup();
    await Promise.all(this.#children.map((child) => child.stop('SIGKILL')));
    this.#holder.stdin.end();
  }
}

export class Network {
  #hosts = [];

  async host(name) {
    const script = 'ip link set lo up; echo 0 >/proc/sys/net/ipv6/conf/default/accept_dad; echo ready; exec cat';
    const holder = spawn('unshare', ['--net', 'sh', '-ec', script], { stdio: ['pipe', 'pipe', 'inherit'] });
    const [first] = await Promise.race([once(holder.stdout, 'data'), once(holder, 'exit')]);
    if (!Buffer.isBuffer(first)) throw new Error('cannot make a network namespace; these tests need root and iproute2');
    const host = new Host(name, holder);
    this.#hosts.push(host);
    return host;
  }

  hosts(...names) {
    return Promise.all(names.map((name) => this.host(name)));
  }

  /** A veth pair, with the addresses of each end. On host X the interface to Y is `to-Y`, unless `names` differ. */
  link(a, b, addressesOfA = [], addressesOfB = [], names = [`to-${b.name}`, `to-${a.name}`]) {
    a.sh(`ip link add ${names[0]} type veth peer name ${names[1]} netns ${b.pid}`);
    for (const [host, name, addresses] of [
      [a, names[0], addressesOfA],
      [b, names[1], addressesOfB],
    ]) {
      const additions = addresses.map((address) => `ip address add ${address} dev ${name};`).join(' ');
      // With offload on, a veth leaves checksums unfinished, and whoever reads raw frames sees them so.
      host.sh(`${additions} ethtool -K ${name} tx off rx off; ip link set ${name} up`);
    }
  }

  /** A bridge on a host of its own, which is returned. Each member is `[host, addresses]`, and calls its end `name`. */
  async lan(members, name = 'lan') {
    const bridge = await this.host('bridge');
    bridge.sh('ip link add bridge0 type bridge mcast_snooping 0; ip link set bridge0 up');
    for (const [host, addresses] of members) {
      this.link(bridge, host, [], addresses, [`to-${host.name}`, name]);
      bridge.sh(`ip link set to-${host.name} master bridge0`);
    }
    return bridge;
  }

  async close() {
    await Promise.all(this.#hosts.splice(0).map((host) => host.close()));
  }
}

/** Drops all that an interface sends and receives while its carrier stays up. Returns the function that mends it. */
export function cut(host, name) {
  const chain = (hook) => `chain ${hook} { type filter hook ${hook} device "${name}" priority 0; policy drop; }`;
  host.run(['nft', '-f', '-'], { input: `table netdev cut-${name} { ${chain('ingress')}\n ${chain('egress')}\n }` });
  return () => host.sh(`nft delete table netdev cut-${name}`);
}
