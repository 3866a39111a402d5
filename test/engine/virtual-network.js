/** Whole engines on virtual time. Their IGPs talk over links that take no socket, and their audits share a pool. */
import { limitsWith } from '#dist/common/limits.js';
import { Signal } from '#dist/common/signal.js';
import { atOnce } from '#dist/common/steps.js';
import { Engine } from '#dist/engine/index.js';
import { UNNAMED } from '#dist/engine/routing/index.js';
import { OWN } from '#dist/engine/sids/index.js';
import { labelRange } from '#dist/sr/index.js';
import { recordingLogger } from '../support/recording-logger.js';
import { VirtualClock } from '../support/virtual-clock.js';

export const SECOND = 1_000_000;

const origin = () => '';
const EDIT = { occasion: 'edit', remember() {}, recall: () => new Map() };
const NO_SIDS = { srgbs: new Map(), bindings: [], interfaceSids: [], segments: new Map() };
const SR = { enabled: true, advertised: true, policies: true, receiveBindings: true, srgb: [] };
const SCOPES = { isis: ['2', '1'], ospf: ['0.0.0.0', '0.0.0.1'] };

const blockOf = (block, lower, upper) => [{ ...labelRange(lower, upper), block, origin }];

class Node {
  /** By interface: the node at the far end, and whether the link is outside the backbone. */
  links = new Map();
  arrivals = new Signal();
  /** All that its audit has told. */
  told = [];

  constructor(network, name, number, options) {
    Object.assign(this, { network, name, number, options, address: `192.0.2.${number}`, log: recordingLogger() });
    const channel = (service) => ({
      events: service === 'igp' ? this.arrivals : new Signal(),
      send: (command) => service === 'igp' && command.kind === 'send' && this.send(command),
    });
    const dataplane = { faultChanged: new Signal(), started: false, channel };
    this.engine = new Engine({ clock: network.clock, log: this.log, limits: limitsWith(options.limits), dataplane });
    this.audit = this.engine.audit;
    this.audit.judged.on((judged) => this.told.push(judged));
  }

  send(command) {
    const link = this.links.get(command.interface);
    if (link.isCut) return;
    const packet = { ...command, kind: 'packet', interface: this.name, source: link.address, lost: 0 };
    this.network.clock.after(500, () => link.far.arrivals.emit(packet));
  }

  commit(intent) {
    atOnce(atOnce(this.engine.prepare(intent, EDIT))());
    this.engine.settle();
  }

  /** Each is `[prefix, index, more]`. Without an index it is deleted. */
  bind(...all) {
    const bindings = all.map(([target, sid, { instance = UNNAMED, ...more } = {}]) => {
      const binding =
        sid === undefined ? undefined : { target, algorithm: 0, sid, count: 1, type: 'prefix-sid', ...more };
      return { instance, key: OWN + target, binding, origin };
    });
    this.commit({ sids: { ...NO_SIDS, bindings } });
  }

  setSrgb(lower, upper) {
    this.commit({ sids: { ...NO_SIDS, srgbs: new Map([[UNNAMED, blockOf('SRGB', lower, upper)]]) } });
  }

  setAudit({ holdTime, ...acknowledgements }) {
    const named = Object.entries(acknowledgements).map(([name, each]) => [
      name,
      each && { name, reason: name, ...each },
    ]);
    this.commit({ audit: { holdTime, acknowledgements: new Map(named) } });
  }

  configure() {
    const link = ({ address, far, port }) => ({
      kind: 'point-to-point',
      addresses: [`${address}/30`],
      link: { kind: 'udp', localAddress: address, remoteAddress: far.address, localPort: port, remotePort: port },
    });
    const all = [['lo', { kind: 'loopback', addresses: [`${this.address}/32`] }]];
    for (const [name, each] of this.links) all.push([name, link(each)]);
    const common = { enabled: true, disabledFamilies: [], linkOrigin: origin };
    const interfaces = new Map(all.map(([name, each]) => [name, { name, ...common, ...each }]));
    this.commit({
      interfaces: { interfaces, ingress: new Map(), egress: new Map() },
      routing: { instances: new Map([[UNNAMED, { routerId: this.address }]]), protocols: new Map(), origin },
      sids: { ...NO_SIDS, srlb: blockOf('SRLB', 15000, 15999) },
    });
    this.setSrgb(16000, 23999);
    this.bind([`${this.address}/32`, this.number, { node: true }]);
    if (this.links.size > 0) this.runIgp();
  }

  runIgp({ enabled = true, ...sr } = {}) {
    const { protocol } = this.network;
    const scopeOf = ({ isOuter }) => SCOPES[protocol][Number(isOuter)];
    const scopes = [...new Set(Array.from(this.links.values(), scopeOf))].sort();
    const iface = (name, scope) => ({
      ...{ name, enabled: true, passive: false, origin, networkTypeOrigin: origin, networkType: 'point-to-point' },
      ...{ helloInterval: 1, holdTime: 3, retransmitInterval: 1, adjacency: { sids: [], groups: [], dual: false } },
      ...{ levels: [Number(scope)], metrics: { 1: 10, 2: 10 }, padHellos: false, csnpInterval: 10, lspPacing: 33 },
      ...{ areaId: scope, transmitDelay: 1, ignoreMtu: false },
    });
    const interfaces = [
      iface('lo', scopes[0]),
      ...Array.from(this.links, ([name, link]) => iface(name, scopeOf(link))),
    ];
    const isis = { levels: scopes.map(Number), areas: ['490001'], lspMtu: 1492, lspLifetime: 1200, lspRefresh: 900 };
    const ospf = { stubRouter: false, areas: scopes.map((id) => ({ id, type: 'normal' })) };
    const own = protocol === 'isis' ? { ...isis, keys: {}, topologies: [] } : ospf;
    const intent = { protocol, enabled, sr: { ...SR, ...sr }, interfaces, ...own };
    const borderRouter = scopes.length > 1 ? { level2To1: { prefixes: [] } } : undefined;
    const settings = { hostname: this.name, transit: !this.options.isListener, borderRouter };
    const instance = { routingInstance: UNNAMED, protocol, name: 'core' };
    this.commit({ igp: { instances: [{ instance, origin, intent }], settings, bindingFlags: new Map() } });
  }

  /** As the command waits for it. `took` is in seconds. */
  async verdict(seconds = 60) {
    const { clock } = this.network;
    const start = clock.now();
    let answer;
    void this.audit.awaitVerdict(seconds * SECOND).then(([isReached]) => (answer = { isReached }));
    for (await null; !answer; await null) clock.advance(SECOND / 20);
    const { report, ...rest } = await this.audit.verdict();
    return { ...report, ...rest, ...answer, took: (clock.now() - start) / SECOND };
  }

  /** Each finding that was ever confirmed. */
  get raised() {
    return [...new Set(this.told.flatMap(({ findings }) => findings.map(({ id }) => id)))];
  }
}

export class VirtualNetwork {
  clock = new VirtualClock();
  nodes = {};

  /**
   * `A-B` is a link in the backbone, `B~C` one in level 1 or area 1, and `A` a node alone. The nth node by name has
   * 192.0.2.n/32 with index n. `options` has, by name, `isListener` and `limits`. With `isLab`, they share a pool.
   */
  constructor(protocol, links, { isLab = false, ...options } = {}) {
    this.protocol = protocol;
    const names = [...new Set(links.split(/[-~ ]/))].sort();
    for (const [at, name] of names.entries()) this.nodes[name] = new Node(this, name, at + 1, options[name] ?? {});
    for (const [at, link] of links.split(' ').entries()) {
      const ends = link.split(/[-~]/).map((name) => this.nodes[name]);
      for (const [side, near] of ends.length > 1 ? ends.entries() : []) {
        const [far, address] = [ends[1 - side], `10.0.${at}.${side + 1}`];
        near.links.set(far.name, { far, address, port: 7000 + at, isOuter: link.includes('~') });
      }
    }
    let pool;
    for (const node of Object.values(this.nodes)) {
      if (isLab) pool = node.audit.join(pool);
      node.configure();
    }
  }

  run(seconds) {
    this.clock.advance(seconds * SECOND);
    return this.nodes;
  }

  cut(a, b, isCut = true) {
    this.nodes[a].links.get(b).isCut = this.nodes[b].links.get(a).isCut = isCut;
  }
}
