/** The nodes of a running lab, and what they share. */
import type { NodeOptions, StartingNode, Threads } from '../agent/node.js';
import type { CommonOptions, LabFaults } from '../agent/types.js';
import { formatEndpoint } from '../common/endpoint.js';
import { InputError } from '../common/errors.js';
import type { AuditPool } from '../engine/audit/index.js';
import type { Engine } from '../engine/index.js';
import { Decodings } from '../igp/decodings.js';
import type { SharedPassword } from '../management/accounts/index.js';
import type { LinkName } from '../sr/topology/types.js';
import type { LabDirectory } from './directory.js';
import { LinkFaults } from './faults/links.js';
import type { LabLayout } from './layout.js';
import { linkNamesOf } from './links.js';
import { Member, type MemberContext } from './member.js';
import type { NodePlan } from './plan.js';

/** Enough to keep the threads and the disk busy. With more, the first node would be done no sooner than the last. */
const STARTING_AT_ONCE = 8;

interface MembersOptions {
  readonly threads: Threads;
  readonly directory: LabDirectory;
  readonly options: CommonOptions;
  readonly sharedPassword: SharedPassword | undefined;
  readonly localKey: NodeOptions['localKey'];
  readonly prepare: (name: string, node: StartingNode) => Promise<void>;
  readonly warnings: MemberContext['warnings'];
  readonly failed: MemberContext['failed'];
  /** Call it whenever a node has come, gone, stopped or started. */
  readonly changed: MemberContext['changed'];
}

export class Members implements Iterable<Member> {
  readonly linkFaults = new LinkFaults({
    nodes: () => this.layout.plan.nodes,
    packetFault: () => this.shared.threads.packet.fault,
  });
  private byName = new Map<string, Member>();
  private readonly decodings = new Decodings();
  /** One table through all layouts, so that a node which is starting misses no change. */
  private readonly linkNames = new Map<string, ReadonlyMap<string, LinkName>>();
  private audits: AuditPool | undefined;

  constructor(
    public layout: LabLayout,
    private readonly shared: MembersOptions,
  ) {
    this.adopt(
      layout,
      layout.plan.nodes.map((node) => this.create(node)),
    );
  }

  [Symbol.iterator](): Iterator<Member> {
    return this.byName.values();
  }

  named(name: string): Member {
    const member = this.byName.get(name);
    if (member) return member;
    throw new InputError(`the lab has no node ${JSON.stringify(name)}, only ${[...this.byName.keys()].join(', ')}`);
  }

  down(): LabFaults['nodes'] {
    return [...this].flatMap(({ fault }) => (fault ? { ...fault } : []));
  }

  injected(): LabFaults['rpcs'] {
    return [...this].flatMap(({ plan, harness }) =>
      harness.faults.inForce.map((each) => ({ node: plan.name, ...each })),
    );
  }

  /** After a failure it lets the starts that are under way finish, so that all there is to release is known. */
  async startAll(start: (member: Member) => Promise<unknown>, members = [...this]): Promise<void> {
    const failures = new Map<number, unknown>();
    const waiting = members.entries();
    const lane = async (): Promise<void> => {
      for (const [at, member] of waiting) {
        if (failures.size > 0) return;
        await start(member).catch((error: unknown) => failures.set(at, ofNode(member, error)));
      }
    };
    await Promise.all(Array.from({ length: STARTING_AT_ONCE }, lane));
    if (failures.size > 0) throw failures.get(Math.min(...failures.keys()));
    for (const member of members) member.alive().engine.igps.release();
  }

  /** Side by side. */
  async close(): Promise<void> {
    await Promise.all([...this].map((member) => member.close()));
  }

  /** It is none of the lab's until `adopt`. */
  create(node: NodePlan): Member {
    const { threads, warnings, failed, changed } = this.shared;
    const { linkFaults } = this;
    const optionsOf = ({ plan }: Member): NodeOptions => this.optionsOf(plan);
    return new Member(node, { threads, linkFaults, warnings, failed, changed, optionsOf });
  }

  /** `arriving` are the nodes that only the new layout has. Returns those that it lacks, to `retire`. */
  adopt(layout: LabLayout, arriving: readonly Member[]): Member[] {
    const { igp, nodes } = layout.plan;
    const all = new Map([...this, ...arriving].map((member) => [member.plan.name, member]));
    this.layout = layout;
    this.byName = new Map(nodes.map((plan) => [plan.name, Object.assign(all.get(plan.name)!, { plan })]));
    this.linkNames.clear();
    for (const [node, names] of igp === 'static' ? [] : linkNamesOf(nodes)) this.linkNames.set(node, names);
    for (const { running } of this) running?.engine.topology.shareLinkNames(this.linkNames);
    return [...all.values()].filter(({ plan }) => !this.byName.has(plan.name));
  }

  /** Ends a change, with the nodes that it has removed or could not add. */
  async retire(members: readonly Member[]): Promise<void> {
    await Promise.all(members.map((member) => member.close()));
    await this.linkFaults.layoutChanged();
    this.shared.changed();
  }

  private optionsOf(node: NodePlan): NodeOptions {
    const { options, directory, sharedPassword, localKey } = this.shared;
    return {
      ...options,
      ...node.options,
      config: undefined,
      configFile: undefined,
      name: node.name,
      dataDir: directory.of(node),
      listen: formatEndpoint(node),
      models: node.models,
      sharedPassword,
      localKey,
      prepare: (starting) => this.shared.prepare(node.name, starting),
      enlist: (engine) => this.enlist(node.name, engine),
    };
  }

  private enlist(name: string, { igps, topology, audit, interfaces }: Engine): void {
    this.linkFaults.attach(name, interfaces);
    this.audits = audit.join(this.audits);
    // The IGPs wait, or the first nodes would compute their routes again for each that joins.
    igps.join(this.decodings);
    topology.shareLinkNames(this.linkNames);
  }
}

/** A fault in the choice of modules starts with its flag, and nodes may differ in that. */
function ofNode({ plan }: Member, error: unknown): unknown {
  const namesFlag = error instanceof InputError && /^--[\w-]+: /.test(error.message);
  return namesFlag ? new InputError(`node ${plan.name}: ${error.message}`) : error;
}
