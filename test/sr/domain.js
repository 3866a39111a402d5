/** A network of control planes without sockets, and a model of forwarding that follows a packet down every branch. */
import assert from 'node:assert/strict';
import { Scheduler } from '#dist/engine/index.js';
import { ControlPlane, SidDatabase } from '#dist/sr/index.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { routerId, routersOf } from './graphs.js';

export const SRGB = [{ first: 16000, size: 8000 }];
export const loopback = (number) => `${routerId(number)}/32`;
export const node = (number) => ({ type: 'node', node: String(number) });
export const link = (name, more) => ({ type: 'adjacency', link: String(name), ...more });

/** Router N has the node SID N, and its interface I the adjacency SID 15000 + I. The topology SIDs are 901 and 902. */
export class Domain {
  clock = new VirtualClock();
  #members = new Map();

  /** `attributes(N)` may also give `lastHop`, `anycast: [prefix, index]` and `protected`. */
  constructor(rows, attributes = () => ({}), protocol = 'static') {
    this.protocol = protocol;
    this.routers = routersOf(rows, (number) => ({ srgb: SRGB, ...attributes(number) }));
    for (const [number, router] of this.routers) {
      const sids = [[loopback(number), number], ...(router.anycast ? [router.anycast] : [])];
      router.prefixes = sids.map(([prefix, index]) => ({ prefix, index, metric: 0, lastHop: router.lastHop }));
      for (const each of router.links) {
        each.adjacencySids = [{ label: 15000 + Number(each.interface), backup: router.protected }];
      }
    }
  }

  at(number) {
    if (!this.#members.has(number)) this.#members.set(number, new Member(this, number));
    return this.#members.get(number);
  }

  /** Gives a router its topology and its SIDs. */
  inform(member, number) {
    member.source = member.plane.directory.topology.source('test', this.protocol);
    for (const [id, router] of this.routers) {
      member.source.setRouter(String(id), { ...router, local: id === number });
      for (const { prefix, index } of router.prefixes) member.bind(prefix, index, `${id} ${prefix}`);
    }
  }

  /** The router at the other end of a link, and its interface there. */
  across(number, name) {
    const { links } = this.routers.get(number);
    const to = Number(links[name].to);
    const rank = links.slice(0, name).filter((each) => Number(each.to) === to).length;
    return [to, this.routers.get(to).links.filter((each) => Number(each.to) === number)[rank].interface];
  }

  /**
   * Every trail of routers that a packet can take from a route. Fails at a loop, an unknown label or a dead end.
   * `isCut(router, interface)` is what the forwarding plane knows of failures, and the control plane does not.
   */
  trails(from, route, isCut = () => false, below = [], trail = [from]) {
    assert.ok(trail.length < 4 * this.routers.size, `a loop: ${trail}`);
    const usable = (hops = []) => hops.filter((hop) => !isCut(from, hop.interface));
    const hops = usable(route.nextHops).length > 0 ? usable(route.nextHops) : usable(route.backups);
    assert.ok(hops.length > 0, `a dead end: ${trail}`);
    return hops.flatMap((hop) => {
      const [to] = this.across(from, Number(hop.interface));
      return this.#receive(to, [...hop.labels, ...below], isCut, [...trail, to]);
    });
  }

  #receive(at, [top, ...below], isCut, trail, topology) {
    if (top === undefined) return [trail];
    if ([0, 2, 'entropy'].includes(top)) return this.#receive(at, below, isCut, trail);
    const member = this.at(at);
    const entry = member.label(top, topology) ?? member.label(top);
    assert.ok(entry, `${at} does not know the label ${top}: ${trail}`);
    if (entry.action === 'pop') return this.#receive(at, below, isCut, trail, entry.topology);
    assert.equal(entry, member.label(top, topology), `${at} left the tree: ${trail}`);
    return this.trails(at, entry, isCut, below, trail);
  }
}

const keyOf = ({ kind, topology = 0, label, prefix, name }) => `${kind} ${topology} ${label ?? prefix ?? name}`;

class Member {
  fib = new Map();
  /** Every change that the forwarding plane was handed, and every event. */
  changes = [];
  events = [];
  segments = new Map();
  sids = new SidDatabase();

  constructor(domain, number) {
    const { routers, clock } = domain;
    const segments = { get: (name) => this.segments.get(name), labelOf: (segment) => segment.label };
    const update = (changes) => {
      for (const change of changes) {
        this.changes.push(change);
        if (change.entry) this.fib.set(keyOf(change), change.entry);
        else this.fib.delete(keyOf(change));
      }
    };
    // Virtual time stands still while it computes, so only a slice of 0 ends.
    const tasks = new Scheduler(clock, 0);
    this.plane = new ControlPlane({ clock, tasks, sids: this.sids, segments, fib: { update } });
    this.plane.settled.on((news) => {
      for (const event of [...news.tunnelEvents, ...news.policyEvents]) this.events.push(event);
    });
    this.paths = this.plane.service;
    const { directory } = this.plane;
    const { links, prefixes, ...attributes } = routers.get(number);
    directory.setLocal(attributes);
    this.sids.setSrgb(attributes.srgb);
    for (const { prefix } of prefixes) directory.claimPrefix(prefix, 1);
    for (const each of links) directory.setLinkUp(each.interface, true);
    domain.inform(this, number);
    this.bind('topology:red', 901);
    this.bind('topology:blue', 902);
    this.settle();
  }

  /** Undefined unbinds. */
  bind(target, sid, key = target, count = 1) {
    const source = { protocol: 'test', routerId: '0.0.0.0' };
    this.sids.set(
      key,
      sid === undefined ? undefined : { target, algorithm: 0, sid, count, type: 'prefix-sid', source },
    );
  }

  settle() {
    this.sids.flush();
    this.plane.settle();
  }

  setLink(name, up) {
    this.plane.directory.setLinkUp(String(name), up);
    this.settle();
  }

  label(label, topology) {
    return this.fib.get(keyOf({ kind: 'label', label, topology }));
  }

  entry(kind, name, topology) {
    return this.fib.get(keyOf({ kind, name, topology }));
  }

  /** Keeps a path, and returns what it resolves to. */
  resolve(segments, options) {
    this.plane.paths.set('test', { segments, ...options });
    return this.paths.resolution('test');
  }

  takeEvents() {
    return this.events.splice(0);
  }
}

/** As `interface:label,label`. */
export const hops = (list = []) => list.map((hop) => `${hop.interface}:${hop.labels}`).sort();
