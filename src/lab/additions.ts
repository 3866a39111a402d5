/** What a lab's file adds to a node's generated configuration: its `config`, `policies`, `tunnels` and `bgp-ls`. */
import path from 'node:path';
import { messageOf } from '../common/errors.js';
import { readTextFile } from '../common/text-file.js';
import { payloadOf, type Payload } from '../datastore/index.js';
import type { Config, DataAt, InAll } from '../yang/index.js';
import type { LabEdit } from './data.js';
import type { Horizons } from './horizon.js';
import { nodeNamed } from './links.js';
import type { NodePlan } from './plan.js';
import type { LabReflectors } from './sbfd-monitors.js';
import { reflectorConfig } from './sbfd-reflector.js';
import type { Field } from './yaml.js';

/** One edit, with the place in the file that is to blame if it is refused. */
export interface Addition {
  readonly source: Field;
  readonly payload: Payload;
}

/** From the file. The datastore checks it. */
type Data = Record<string, unknown>;

/** Data from the file, under names of our choice. */
type Members<Shape> = { -readonly [Name in keyof Shape]?: unknown };
type BgpLs = Config<'/sr-agent-bgp-ls:bgp-ls'>;
type Policy = Config<'/sr-agent-paths:policies/policy'>;
type Tunnel = Config<'/ietf-spring:tunnel'>;
type SegmentList = DataAt<Tunnel, 'sr-agent-paths:segment-list'> | DataAt<Policy, 'candidate-path/segment-list'>;
type Segment = Members<InAll<DataAt<SegmentList, 'segment'>>>;

const SEGMENTS: keyof SegmentList = 'segment';

/** As on a link, one value needs no brackets. */
const CONSTRAINT_LISTS: readonly string[] = [
  'exclude-any',
  'include-any',
  'include-all',
  'exclude-srlg',
  'exclude-node',
] satisfies (keyof DataAt<Policy, 'candidate-path/dynamic'>)[];

const TUNNEL_LEAVES_OF_IETF_SPRING: readonly string[] = [
  'ingress',
  'egress',
  'priority',
  'explicit-route',
  'path-type',
  'frr-protection-method',
] satisfies (keyof Tunnel)[];

export class Additions {
  /** The texts of the files that have been read. */
  readonly files: string[] = [];

  constructor(
    private readonly nodes: readonly NodePlan[],
    private readonly horizons: Horizons,
    /** Where the files that the lab names are looked for. */
    private readonly folder: string,
    /** By path: the files that are not to be read again. It gets the others. */
    private readonly texts = new Map<string, string>(),
    private readonly reflectors?: LabReflectors,
  ) {}

  of(node: NodePlan): Addition[] {
    const json = (source: Field, data: unknown): Addition => ({ source, payload: { json: JSON.stringify(data) } });
    const textOf = (field: Field): string => this.withAddresses(field.text(), field);
    return [
      ...(node.reflector ? [node.reflector] : []).map((field) =>
        json(field, { 'sr-agent-bfd:sbfd': { reflector: reflectorConfig(field, node, textOf) } } satisfies Members<
          LabEdit<'both'>
        >),
      ),
      ...node.config.map((field) => (field.isMap ? json(field, this.dataOf(field, node)) : this.text(field))),
      ...node.policies.map((field) =>
        json(field, {
          'sr-agent-paths:policies': { policy: [this.policy(field, node)] } satisfies Members<
            Config<'/sr-agent-paths:policies'>
          >,
        } satisfies Members<LabEdit<'both'>>),
      ),
      ...node.tunnels.map((field) =>
        json(field, { 'ietf-spring:tunnel': [this.tunnel(field, node)] } satisfies Members<LabEdit<'both'>>),
      ),
      ...(node.bgpLs ? [node.bgpLs] : []).map((field) =>
        json(field, { 'sr-agent-bgp-ls:bgp-ls': this.bgpLs(field, node) } satisfies Members<LabEdit<'both'>>),
      ),
    ];
  }

  /** Sessions come from the node's address. That is on loopback, so for a neighbour elsewhere the host chooses one. */
  private bgpLs(field: Field, node: NodePlan): Members<BgpLs> {
    const settings: Members<BgpLs> = this.membersOf(field, node);
    const items = field.entries().find(({ name }) => name === 'neighbor');
    const neighbor = items?.oneOrMore().map((item): Members<DataAt<BgpLs, 'neighbor'>> => {
      const given = this.membersOf(item, node);
      const address = this.nodes.find(({ name }) => name === given.address)?.address ?? given.address;
      const isLocal = String(address).startsWith('127.') && settings['local-address'] === undefined;
      return { 'local-address': isLocal ? node.address : undefined, ...given, address };
    });
    return { ...settings, neighbor };
  }

  /** XML in place, or the name of an XML or JSON file. */
  private text(source: Field): Addition {
    let text = source.text();
    try {
      if (!text.trimStart().startsWith('<')) {
        const file = path.resolve(this.folder, text);
        text = this.texts.get(file) ?? readTextFile(file);
        this.texts.set(file, text);
        this.files.push(text);
      }
    } catch (error) {
      source.fail(messageOf(error));
    }
    return { source, payload: payloadOf(this.withAddresses(text, source)) };
  }

  private policy(field: Field, node: NodePlan): Members<Policy> {
    const { monitoring, ...rest } = this.membersOf(field, node);
    const policy: Members<Policy> = rest;
    const endpoint = this.nodes.find(({ name }) => name === policy.endpoint)?.routerId ?? policy.endpoint;
    return { name: field.name, ...policy, endpoint, 'sr-agent-oam:monitoring': this.monitoring(field, monitoring) };
  }

  private tunnel(field: Field, node: NodePlan): Members<Tunnel> {
    const { monitoring, [SEGMENTS]: segment, ...rest } = this.membersOf(field, node);
    const last = (segment as Segment[] | undefined)?.at(-1);
    // A node beyond a border router has become its prefix. One that is written as a prefix gives no egress.
    const item = field
      .entries()
      .find(({ name }) => name === 'segments')
      ?.items()
      .at(-1);
    const written = item && !item.isMap ? item.text() : undefined;
    const tunnel: Members<Tunnel> = {
      name: field.name,
      ingress: node.index,
      egress: last?.index ?? this.nodes.find(({ name }) => name === (last?.node ?? written))?.index,
      'sr-agent-paths:segment-list': segment && { [SEGMENTS]: segment },
      'sr-agent-oam:monitoring': this.monitoring(field, monitoring),
    };
    for (const [name, value] of Object.entries(rest)) {
      Object.assign(tunnel, { [TUNNEL_LEAVES_OF_IETF_SPRING.includes(name) ? name : `sr-agent-paths:${name}`]: value });
    }
    if (typeof tunnel.egress === 'string')
      tunnel.egress = nodeNamed(field.find('egress' satisfies keyof Tunnel)!, this.nodes).index;
    return tunnel;
  }

  private monitoring(path: Field, given: unknown): unknown {
    const discriminator = this.reflectors?.toState(path);
    if (discriminator === undefined) return given;
    const { sbfd, ...rest } = given as { sbfd: Data };
    return { ...rest, sbfd: { 'remote-discriminator': discriminator, ...sbfd } };
  }

  /** RFC 7951 data, but that `segments` is short for a `segment` list, and a key without a value for `{}`. */
  private dataOf(field: Field, node: NodePlan): unknown {
    if (field.isList) return field.items().map((item) => (item.scalar === null ? null : this.dataOf(item, node)));
    if (field.isMap || field.scalar === null) return this.membersOf(field, node);
    return typeof field.scalar === 'string' ? this.withAddresses(field.scalar, field) : field.scalar;
  }

  private membersOf(field: Field, node: NodePlan): Data {
    const members = field.entries().map((entry): [string, unknown] => {
      if (field.name === 'dynamic' && CONSTRAINT_LISTS.includes(entry.name))
        return [entry.name, entry.oneOrMore().map((item) => this.dataOf(item, node))];
      if (entry.name !== 'segments') return [entry.name, this.dataOf(entry, node)];
      return [SEGMENTS, entry.items().map((item, at): Segment => ({ position: at + 1, ...this.segment(item, node) }))];
    });
    return Object.fromEntries(members);
  }

  private segment(item: Field, node: NodePlan): Segment {
    if (item.isMap) return this.membersOf(item, node);
    const text = item.text();
    const named = this.nodes.find(({ name }) => name === text);
    if (named && this.horizons.isBeyondBorder(named, node)) return { prefix: `${named.routerId}/32` };
    if (named) return { node: text };
    if (this.nodes.some(({ links }) => links.some((end) => end.interface === text))) return { adjacency: text };
    const lan = this.nodes.flatMap(({ lans }) => lans).find((end) => end.interface === text)?.lan;
    if (lan) item.fail(`${text} is a LAN; name the neighbor, as in { adjacency: ${lan.members.at(-1)!.node.name} }`);
    if (typeof item.scalar === 'number') return { index: item.scalar };
    if (text.includes('/')) return { prefix: this.withAddresses(text, item) };
    item.fail(`the segment ${JSON.stringify(text)} is no node, interface, index or prefix`);
  }

  /** `$(A)` stands for the address of node A. */
  private withAddresses(text: string, source: Field): string {
    return text.replace(/\$\(([\w-]+)\)/g, (_, name: string) => nodeNamed(source, this.nodes, name).address);
  }
}
