/** Brings the nodes' configurations to what a layout has for them: one node at its start, and all together in a change. */
import type { LabCollision } from '../../agent/lab-changes.js';
import type { StartingNode } from '../../agent/node.js';
import { InputError, messageOf } from '../../common/errors.js';
import type { Datastore, MergeRequest } from '../../datastore/index.js';
import type { Engine } from '../../engine/index.js';
import { RpcError } from '../../yang/index.js';
import type { Given } from '../baseline.js';
import { blame, configure } from '../configure.js';
import type { LabDirectory } from '../directory.js';
import type { LabLayout } from '../layout.js';
import type { NodePlan } from '../plan.js';
import type { SrgbAgreement } from '../srgb-agreement.js';
import type { LabWarnings } from '../warnings.js';
import { collisionWarning } from './wording.js';

/** Half of one label block, or of one path, and half of another would be what nobody asked for. */
const WHOLE_LISTS = ['srgb', 'srlb', 'segment', 'explicit-route'];

interface Follower extends StartingNode {
  /** Resolves when what its start began is over. */
  readonly settled: Promise<unknown>;
}

/** One node's part of a change. */
interface Step {
  readonly node: NodePlan;
  readonly layout: LabLayout;
  readonly from: Given;
  readonly to: Given;
}

export class Followers {
  /** What lab.json says. Undefined while a lab starts from a file that is new or has changed. */
  current: LabLayout | undefined;
  /** What a change is heading for. The nodes that only this has get no merge before the change is made. */
  upcoming: LabLayout | undefined;
  private readonly byName = new Map<string, Follower>();
  private changing: Promise<unknown> | undefined;

  constructor(
    private readonly directory: LabDirectory,
    private readonly warnings: LabWarnings,
    private readonly srgbs: SrgbAgreement,
  ) {}

  /** Of the nodes that run, or are about to take sessions. */
  get engines(): Map<string, Engine> {
    return new Map([...this.byName].flatMap(([name, node]) => (node.datastore.isClosed ? [] : [[name, node.engine]])));
  }

  /** At each start of a node. */
  async prepare(name: string, node: StartingNode): Promise<void> {
    while (this.changing) await this.changing;
    const starting = this.bringUp(name, node);
    const follower = { ...node, settled: starting.catch(() => undefined) };
    this.byName.set(name, follower);
    void node.stopped.then(() => this.byName.get(name) === follower && this.byName.delete(name));
    await starting;
    node.datastore.committed.on(() => this.srgbs.look(name, node.engine));
    this.srgbs.look(name, node.engine);
  }

  /**
   * Every node that runs takes its part of `layout`, or none does. `commit` is called once all have agreed, and from then
   * on one that fails or is down gets its part later. Returns the nodes that have a part.
   */
  follow(layout: LabLayout, commit: () => void): Promise<string[]> {
    const following = this.followTogether(layout, commit);
    this.changing = Promise.allSettled([following]).then(() => (this.changing = undefined));
    return following;
  }

  private async bringUp(name: string, { datastore, isConfigured }: StartingNode): Promise<void> {
    const planIn = (layout: LabLayout | undefined): NodePlan | undefined =>
      layout?.plan.nodes.find((node) => node.name === name);
    const layout = planIn(this.current) ? this.current : this.upcoming;
    const node = planIn(layout);
    if (!layout || !node) throw new InputError(`node ${name} has been removed from the lab`);
    const baseline = this.directory.baselineOf(node);
    const to = layout.givenTo(node);
    const stored = isConfigured && !this.directory.isNew ? (baseline.read() ?? 'unrecorded') : {};
    // The directory has seen to it that the file is then the one that the node was configured from.
    if (stored === 'unrecorded') return baseline.write({ applied: to });
    if (!stored.applied) {
      if (!this.directory.isNew && !isConfigured) baseline.write({});
      await configure(datastore, node, layout.editsOf(node));
      return baseline.write({ applied: to });
    }
    let from = stored.applied;
    // A crash has left it open whether the node has this. To merge it twice does no harm.
    if (stored.pending) {
      const step = { node, layout, from, to: stored.pending };
      from = await this.merge(datastore, step).then(
        () => step.to,
        (error: unknown) => {
          if (!(error instanceof RpcError)) throw error;
          baseline.write({ applied: step.from });
          return step.from;
        },
      );
    }
    if (layout !== this.current || isSame(from, to)) return this.warnings.end('node-behind', name);
    await this.merge(datastore, { node, layout, from, to }).catch((error: unknown) => this.fellBehind(name, error));
  }

  private async followTogether(layout: LabLayout, commit: () => void): Promise<string[]> {
    await Promise.all(Array.from(this.byName.values(), ({ settled }) => settled));
    const steps = layout.plan.nodes.flatMap((node): Step[] => {
      const from = this.directory.baselineOf(node).read()?.applied;
      if (!from) throw new InputError(`the record of what node ${node.name} was given has gone; start the node again`);
      const to = layout.givenTo(node);
      return isSame(from, to) ? [] : [{ node, layout, from, to }];
    });

    let decide!: (isMade: boolean) => void;
    const decision = new Promise<boolean>((resolve) => (decide = resolve));
    const parts = steps.flatMap((step) => {
      const datastore = this.byName.get(step.node.name)?.datastore;
      if (!datastore || datastore.isClosed) return [];
      let agree!: () => void;
      const agreed = new Promise<void>((resolve) => (agree = resolve));
      const done = this.merge(datastore, step, async () => {
        agree();
        if (!(await decision)) throw new Error('the change was called off');
      });
      // One that is killed meanwhile is like one that was down.
      const unlessDown = (error: unknown): void => {
        if (!datastore.isClosed) throw error;
      };
      return [{ step, done: done.catch(unlessDown), vote: Promise.race([agreed, done]).catch(unlessDown) }];
    });
    const outcomes = Promise.allSettled(parts.map(({ done }) => done));
    const votes = await Promise.allSettled(parts.map(({ vote }) => vote));
    try {
      for (const [at, vote] of votes.entries()) if (vote.status === 'rejected') refuse(parts[at]!.step, vote.reason);
      commit();
    } catch (error) {
      decide(false);
      await outcomes;
      throw error;
    }
    this.current = layout;
    decide(true);
    for (const [at, outcome] of (await outcomes).entries())
      if (outcome.status === 'rejected') this.fellBehind(parts[at]!.step.node.name, outcome.reason);
    for (const node of layout.plan.nodes)
      if (!steps.some((step) => step.node === node)) this.warnings.end('node-behind', node.name);
    return steps.map(({ node }) => node.name);
  }

  private async merge(datastore: Datastore, { node, from, to }: Step, agreed?: () => Promise<void>): Promise<void> {
    const baseline = this.directory.baselineOf(node);
    // Running and startup may have the same.
    const collisions = new Map<string, LabCollision>();
    await datastore.merge(requestFor(from, to), async (findings) => {
      await agreed?.();
      for (const { collisions: found, dropped } of findings) {
        const file = dropped && baseline.keepDropped(dropped);
        for (const each of found)
          collisions.set(JSON.stringify(each), each.kept === 'planned' ? { ...each, file } : each);
      }
      baseline.write({ applied: from, pending: to });
    });
    for (const each of collisions.values()) this.warnings.note(collisionWarning(node.name, each));
    baseline.write({ applied: to });
    this.warnings.end('node-behind', node.name);
  }

  private fellBehind(name: string, error: unknown): void {
    const message =
      `node ${name} has not taken its part of a change of the lab: ${messageOf(error)}. ` +
      'It keeps the configuration that it had; mend that, and then reload the lab or start the node again';
    this.warnings.hold({ kind: 'node-behind', nodes: [name], message });
  }
}

/** For `lab --check`: gives a datastore that stores nothing what the start of a changed lab would, or throws its refusal. */
export async function tryChange(datastore: Datastore, node: NodePlan, layout: LabLayout, from: Given): Promise<void> {
  const to = layout.givenTo(node);
  if (isSame(from, to)) return;
  await datastore
    .merge(requestFor(from, to), () => Promise.resolve())
    .catch((error: unknown) => refuse({ node, layout, from, to }, error));
}

function requestFor(from: Given, to: Given): MergeRequest {
  return { before: from.edits, after: to.edits, firm: from.generated, wholeLists: WHOLE_LISTS };
}

const isSame = (a: Given, b: Given): boolean => JSON.stringify(a) === JSON.stringify(b);

function refuse({ node, layout }: Step, error: unknown): never {
  if (!(error instanceof RpcError)) throw error;
  const [{ line, tag }] = error.details;
  const edit = line === undefined ? undefined : layout.editsOf(node)[line - 1];
  if (edit) blame(error, edit.source, node);
  throw new InputError(`node ${node.name} ${tag === 'in-use' ? 'is busy' : 'refuses its part'}: ${error.message}`);
}
