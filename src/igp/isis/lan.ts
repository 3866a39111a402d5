/** A broadcast circuit (ISO 10589 §8.4). Each level has its own hellos, adjacencies and election. */
import { forEveryUse } from '../../sr/topology/attributes.js';
import type { TopologyLink } from '../../sr/topology/types.js';
import { Countdown, SECOND } from '../countdown.js';
import type { Received } from '../environment.js';
import { ALL_LEVEL_ISS } from '../groups.js';
import type { AdvertisedLinks } from '../network-type.js';
import { reject, Rejection } from '../rejection.js';
import { IsisAdjacency } from './adjacency.js';
import { DisElection } from './election.js';
import { heardIn, helloSigner, ownHello, restartSignalOf } from './greeting.js';
import { decodeHello, encodeHello, offeredLevels, snpaRoom, type HeardHello, type OwnHello } from './hello.js';
import type { IsisInterface } from './interface.js';
import { LanMismatches } from './lan-mismatches.js';
import type { IsisNetworkType } from './network-type.js';
import { POINT_TO_POINT_HELLO_TYPE, snpaOf, systemOf, type Level, type Pdu } from './pdu.js';
import { MOST_PSEUDONODES, type Pseudonode } from './pseudonodes.js';
import type { RestartAcknowledgement } from './restart.js';

/** What a neighbour that is this agent can read. */
const LONGEST_HELLO = 9000;
/** RFC 8706 §3.2.1 b: so that the helpers of a LAN do not all answer at once. */
const LONGEST_ANSWER_DELAY = SECOND / 25;

export class IsisLan implements IsisNetworkType {
  readonly isLan = true;
  readonly acknowledges = false;
  readonly elections: Readonly<Record<Level, DisElection>>;
  private readonly mismatches: LanMismatches;
  /** The interface's own timer has the slower level's pace. */
  private readonly extraHellos: Readonly<Record<Level, Countdown>>;
  /** When we began to listen. */
  private since: number | undefined;

  constructor(private readonly iface: IsisInterface) {
    const extraHello = (level: Level): Countdown => new Countdown(iface.environment.clock, () => this.sendHello(level));
    this.elections = { 1: new DisElection(iface, 1), 2: new DisElection(iface, 2) };
    this.extraHellos = { 1: extraHello(1), 2: extraHello(2) };
    this.mismatches = new LanMismatches(iface);
  }

  get symptom(): string | undefined {
    for (const level of this.iface.config.levels) {
      const { symptom, lanId, abstains, adjacencies } = this.elections[level];
      if (abstains && adjacencies.length > 0) {
        const why = this.iface.process.identity.sure
          ? `are DIS of ${MOST_PSEUDONODES} LANs already`
          : 'have a duplicate id';
        return `we would win the election in level ${level}, but ${why}; give another router a priority above 0`;
      }
      if (symptom !== undefined) return symptom;
      if (lanId !== undefined && this.iface.floodingIn(level)?.synchronized === false) {
        return `the database of level ${level} is not yet in step with that of the DIS, ${systemOf(lanId)}`;
      }
    }
    return undefined;
  }

  farEnd(neighborId: string): string {
    return `${this.iface.name} ${neighborId}`;
  }

  destination(level: Level): string {
    return ALL_LEVEL_ISS[level];
  }

  /** While the DIS restarts, the router that helps it keeps the LAN's databases in step. */
  sendsCsnps(level: Level): boolean {
    const election = this.elections[level];
    return election.won || (election.dis?.restarting === true && election.helpsRestarts);
  }

  senderOf({ source }: Received, level: Level): IsisAdjacency | undefined {
    for (const each of this.iface.adjacencies)
      if (each.levels[0] === level && (source ?? each.snpa) === each.snpa) return each;
    return undefined;
  }

  links(level: Level): AdvertisedLinks {
    const { lanId } = this.elections[level];
    if (lanId === undefined) return [];
    const { name, config, ipv4Address } = this.iface;
    const toEach = this.membersIn(level).map((each) => each.link(0));
    const usable = toEach.filter(({ families }) => families!.length > 0);
    const ids = new Set(toEach.map(({ to }) => to));
    const addresses = usable.flatMap(({ to, remoteAddress }) => (remoteAddress ? [[to, remoteAddress] as const] : []));
    const link: TopologyLink = {
      to: lanId,
      metric: config.metrics[level],
      interface: name,
      localAddress: ipv4Address,
      families: this.iface.families.filter((family) => usable.some(({ families }) => families!.includes(family))),
      adjacencySids: config.adjacencySids.filter(
        ({ lanNeighbor }) => lanNeighbor !== undefined && ids.has(lanNeighbor),
      ),
      ...(config.te && { te: forEveryUse(config.te) }),
      lanFamilies: Object.fromEntries(usable.map(({ to, families }) => [to, families!])),
      lanOtherAddresses: Object.fromEntries(usable.flatMap(({ to, otherAddress: at }) => (at ? [[to, at]] : []))),
      // A link with two ends needs no address to tell its neighbour by.
      lanAddresses:
        config.mac === undefined && addresses.length < usable.length ? undefined : Object.fromEntries(addresses),
    };
    return [[name, link]];
  }

  pseudonode(level: Level): Pseudonode | undefined {
    const { won, lanId } = this.elections[level];
    if (!won) return undefined;
    return { lanId: lanId!, members: new Set([this.iface.process.id, ...this.membersIn(level).map(({ id }) => id)]) };
  }

  /** Any router of the network proper would have won the election, so it may be the one that does not fit. */
  isCutOff(level: Level): boolean {
    const { config, diagnosis } = this.iface;
    const isOfOther = (source: string): boolean =>
      config.levels.some((each) => each !== level && source.includes(`level ${each}`));
    return this.elections[level].isByDefault && !diagnosis.misfits.sources.every(isOfOther);
  }

  adjacencyMoved({ levels: [level], up }: IsisAdjacency): void {
    this.elections[level!].request();
    if (up) this.iface.floodingIn(level!)?.describeSoon();
  }

  /** RFC 8706 §3.2.3: a DIS that is away for long must not hold up the flooding of news. */
  lspChanged(level: Level, key: string): void {
    const { dis } = this.elections[level];
    if (dis?.restarting && systemOf(key) !== dis.id) dis.restart.curtail();
  }

  halt(): void {
    this.since = undefined;
    this.mismatches.clear();
    for (const each of Object.values(this.elections)) each.stop();
    for (const each of Object.values(this.extraHellos)) each.cancel();
  }

  checkPduType(type: number): void {
    if (type !== POINT_TO_POINT_HELLO_TYPE) return;
    reject(
      'network-type-mismatch',
      "a point-to-point hello on a broadcast interface; set interface-type to point-to-point, or make the neighbor's end broadcast",
    );
  }

  /** The other routers may well run a level that we do not. */
  concerns(pdu: Pdu, packet: Received): boolean {
    const { levels } = this.iface.config;
    this.mismatches.see(pdu, packet);
    if (levels.includes(pdu.level)) return true;
    if (pdu.kind === 'lan-iih' && !offeredLevels(pdu).some((level) => levels.includes(level))) {
      reject('level-mismatch', `a router runs level ${pdu.level} here, and we do not`);
    }
    this.mismatches.accept(pdu, packet);
    return false;
  }

  accepted(pdu: Pdu, packet: Received): void {
    this.mismatches.accept(pdu, packet);
  }

  sendHellos(): void {
    const { iface } = this;
    if (this.since === undefined) for (const level of iface.config.levels) this.elections[level].start();
    this.since ??= iface.environment.clock.now();
    for (const level of iface.config.levels) {
      // Our priority, or whether we can serve, may have changed.
      this.elections[level].request();
      this.sendHello(level);
    }
  }

  receiveHello(pdu: Pdu, packet: Received): void {
    const { iface } = this;
    const { level } = pdu;
    const { hello, malformed } = decodeHello(pdu);
    if (malformed) iface.drop(new Rejection('malformed-tlv', `a TLV of a hello has ${malformed.message}`), packet);
    const snpa = packet.source ?? snpaOf(hello.systemId);
    this.checkSender(hello, snpa);
    let known = this.senderOf(packet, level);
    if (known && known.id !== hello.systemId) {
      known.reset('another router took its place');
      known = undefined;
    }
    // RFC 8706 §3.2.1, §3.3.1: nothing else in the hello of a restarting router counts, not even its LAN ID.
    if (known?.up && restartSignalOf(iface, hello)?.requested) return this.help(known, hello, true);
    const { priority, lanId, neighbors } = hello.lan!;
    if (malformed && known?.up) {
      // What is missing from a damaged hello may be what the adjacency rests on, so only its header counts.
      if (restartSignalOf(iface, hello)) this.help(known, hello, true);
      else known.holdFor(hello.holdTime);
      return this.hearVote(known, priority, lanId);
    }
    const heard = heardIn(iface, hello, pdu, snpa);
    if (!this.sharesArea(hello, level, known)) return;
    if (iface.isBfdDown(hello.systemId)) return known?.reset('its BFD session is down');
    if (!known) this.checkRoom(level);

    const adjacency = known ?? new IsisAdjacency(iface, hello.systemId, [level], undefined);
    const hearsUs = neighbors.includes(iface.snpa);
    this.help(adjacency, hello, adjacency.up && hearsUs);
    this.hearVote(adjacency, priority, restartSignalOf(iface, hello)?.requested ? undefined : lanId);
    const reason = hearsUs ? `it hears us in level ${level}` : `it does not hear us in level ${level}`;
    adjacency.hear(heard, hearsUs ? 'up' : 'init', reason);
    this.mismatches.review(adjacency, hello, this.paddedLength);
  }

  /** §8.4.2: to the MTU, so that routers that differ in it do not become adjacent. */
  private get paddedLength(): number {
    return this.iface.config.padHellos ? Math.min(this.iface.longestPdu, LONGEST_HELLO) : 0;
  }

  /** The neighbours that may be advertised and used. */
  private membersIn(level: Level): IsisAdjacency[] {
    return this.elections[level].adjacencies.filter(({ up, restart }) => up && !restart.suppressed);
  }

  private help(adjacency: IsisAdjacency, hello: HeardHello, staysUp: boolean): void {
    const { hello: timer, environment } = this.iface;
    adjacency.holdAfter(restartSignalOf(this.iface, hello), hello.holdTime, staysUp);
    if (adjacency.restart.awaitsAnswer) timer.within((LONGEST_ANSWER_DELAY * (1 + 3 * environment.random())) / 4);
  }

  private hearVote(adjacency: IsisAdjacency, priority: number, lanId: string | undefined): void {
    if (adjacency.priority === priority && adjacency.lanId === lanId) return;
    Object.assign(adjacency, { priority, lanId });
    this.elections[adjacency.levels[0]!].request();
  }

  private helloOf(level: Level, neighbors: readonly string[], answer?: RestartAcknowledgement): OwnHello {
    const { priority, lanId } = this.elections[level];
    return { ...ownHello(this.iface, level, answer), lan: { level, priority, lanId, neighbors } };
  }

  private sendHello(level: Level): void {
    const { iface } = this;
    const { helloInterval } = iface.termsOf(level);
    if (helloInterval < iface.config.helloInterval) {
      this.extraHellos[level].start(helloInterval * SECOND * (1 - iface.environment.random() / 4));
    }
    const signer = helloSigner(iface, level);
    if (!signer) return;
    const { adjacencies, abstains, helpsRestarts } = this.elections[level];
    const neighbors = abstains ? [] : adjacencies.map(({ snpa }) => snpa!);
    // A hello has one Restart TLV, so each router that waits for an answer gets a hello.
    const answers = adjacencies.flatMap(({ restart }) => restart.takeAnswer() ?? []);
    for (const answer of answers.length > 0 ? answers : [undefined]) {
      iface.send('lan-iih', level, encodeHello(this.helloOf(level, neighbors, answer), signer.key, this.paddedLength));
    }
    const isAsked = answers.some(({ flag }) => flag === 'RA') && adjacencies.some(({ restarting }) => restarting);
    if (isAsked && helpsRestarts) iface.floodingIn(level)?.resynchronize();
  }

  private checkSender({ systemId, holdTime }: HeardHello, snpa: string): void {
    const { process, environment } = this.iface;
    if (systemId !== process.id) return;
    const twin = process.config.interfaces.find(({ mac }) => mac === snpa);
    if (twin)
      reject('duplicate-id', `our own hello from ${twin.name}; only one of our interfaces may be active on a LAN`);
    // The neighbours would take the two of us for one router that keeps moving, so the newcomer gives way at once.
    const isNew = this.since === undefined || environment.clock.now() - this.since < holdTime * SECOND;
    if (isNew && this.iface.config.mac !== undefined) process.identity.yieldToNeighbor();
    process.rivalry.hearOwnId('neighbor', systemId, holdTime);
    reject('duplicate-id', `duplicate system id: the neighbor has ours, ${systemId}`);
  }

  /** §8.4.2.2: level 1 needs an area in common. Between routers that share level 2, another area is no mistake. */
  private sharesArea({ systemId, levels, areas }: HeardHello, level: Level, known: IsisAdjacency | undefined): boolean {
    const { config, process } = this.iface;
    if (level === 2 || areas.some((area) => process.config.areas.includes(area))) return true;
    known?.reset('it no longer shares an area with us');
    if (levels.includes(2) && config.levels.includes(2)) return false;
    return reject('area-mismatch', `${systemId} is in no area of ours, which level 1 needs`);
  }

  private checkRoom(level: Level): void {
    const { iface } = this;
    const longest = this.helloOf(level, [], { flag: 'RA', remainingTime: 0, neighborId: iface.process.id });
    const most = snpaRoom(iface.longestPdu - encodeHello(longest, helloSigner(iface, level)?.key, 0).length);
    if (this.elections[level].adjacencies.length < most) return;
    reject('too-many-neighbors', `more routers than the ${most} that our hello has room for`);
  }
}
