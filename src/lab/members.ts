/** The nodes of a running lab, and what they share. */
import type { NodeOptions, Threads } from '../agent/node.js';
import type { CommonOptions, LabFaults } from '../agent/types.js';
import { formatEndpoint } from '../common/endpoint.js';
import { InputError } from '../common/errors.js';
import type { AuditPool } from '../engine/audit/index.js';
import type { Engine } from '../engine/index.js';
import { Decodings } from '../igp/decodings.js';
import type { SharedPassword } from '../management/accounts/index.js';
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
  readonly failed: MemberContext['failed'];
  /** Call it whenever a node has come, gone, stopped or started. */
  readonly changed: MemberContext['changed'];
}

export class Members implements Iterable<Member> {
  readonly linkFaults = new LinkFaults({
    nodes: () => this.layout.plan.nodes,
    packetFault: () => this.shared.threads.packet.fault,
  });
  private readonly byName = new Map<string, Member>();
  private readonly decodings: Decodings | undefined;
  private readonly linkNames: ReturnType<typeof linkNamesOf> | undefined;
  private audits: AuditPool | undefined;

  constructor(
    readonly layout: LabLayout,
    private readonly shared: MembersOptions,
  ) {
    const { igp, nodes } = layout.plan;
    this.decodings = igp === 'static' ? undefined : new Decodings();
    this.linkNames = igp === 'static' ? undefined : linkNamesOf(nodes);
    for (const node of nodes) this.add(node);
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
  async startAll(start: (member: Member) => Promise<void>): Promise<void> {
    const failures = new Map<number, unknown>();
    const waiting = [...this].entries();
    const lane = async (): Promise<void> => {
      for (const [at, member] of waiting) {
        if (failures.size > 0) return;
        await start(member).catch((error: unknown) => failures.set(at, error));
      }
    };
    await Promise.all(Array.from({ length: STARTING_AT_ONCE }, lane));
    if (failures.size > 0) throw failures.get(Math.min(...failures.keys()));
    for (const member of this) member.alive().engine.igps.release();
  }

  /** Side by side. */
  async close(): Promise<void> {
    await Promise.all([...this].map((member) => member.close()));
  }

  private add(node: NodePlan): void {
    const { threads, failed, changed } = this.shared;
    const { linkFaults } = this;
    this.byName.set(
      node.name,
      new Member(node, { threads, linkFaults, failed, changed, optionsOf: ({ plan }) => this.optionsOf(plan) }),
    );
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
      enlist: (engine) => this.enlist(node.name, engine),
    };
  }

  private enlist(name: string, { igps, topology, audit, interfaces }: Engine): void {
    this.linkFaults.attach(name, interfaces);
    this.audits = audit.join(this.audits);
    // The IGPs wait, or the first nodes would compute their routes again for each that joins.
    igps.join(this.decodings);
    if (this.linkNames) topology.shareLinkNames(this.linkNames);
  }
}
