/**
 * A lab that changes. A request alters the ledger (requests.ts) or the file is read again, and that gives a new layout.
 * Its new nodes start, all nodes agree to their part, lab.json is written, and they merge it (followers.ts). Last, the
 * removed nodes stop. A start from a changed file takes the same steps. See docs/labs/changes.md.
 */
import { isDeepStrictEqual } from 'node:util';
import type { LabChange, LabChanges, LabWarning, ReloadOptions } from '../../agent/lab-changes.js';
import { LAB_OPTIONS } from '../../agent/options.js';
import type { Resources } from '../../agent/resources.js';
import { InputError, messageOf } from '../../common/errors.js';
import type { Logger } from '../../common/log.js';
import type { LabDirectory } from '../directory.js';
import type { LabLayout } from '../layout.js';
import type { Member } from '../member.js';
import type { Members } from '../members.js';
import { dataDirOf } from '../options.js';
import type { NodePlan } from '../plan.js';
import type { SrgbAgreement } from '../srgb-agreement.js';
import type { LabWarnings } from '../warnings.js';
import type { Field } from '../yaml.js';
import type { Followers } from './followers.js';
import { reloadOptionsIn, Requests, settingsIn } from './requests.js';
import { refuseIfUsed } from './uses.js';
import { differenceFromFile, partsChanged } from './wording.js';

interface ChangerContext {
  readonly resources: Resources;
  readonly directory: LabDirectory;
  readonly members: Members;
  readonly followers: Followers;
  readonly warnings: LabWarnings;
  readonly srgbs: SrgbAgreement;
  readonly log: Logger | undefined;
  /** The lab's file as it is now, or this text in its place. */
  readSource(yaml: string | undefined): Field;
}

export class LabChanger {
  readonly methods: LabChanges = {
    addNode: async (name, given) => {
      const settings = settingsIn(given);
      return this.amend((requests) => requests.addNode(name, settings));
    },
    addLink: async (a, b, given) => {
      const settings = settingsIn(given);
      return this.amend((requests) => requests.addLink(a, b, settings));
    },
    addLan: async (nodes, given) => {
      const [between, settings] = [Array.isArray(nodes) ? nodes.slice() : nodes, settingsIn(given)];
      return this.amend((requests) => requests.addLan(between, settings));
    },
    removeNode: (name) => this.amend((requests) => requests.removeNode(name)),
    removeLink: (a, b, name) => this.amend((requests) => requests.removeLink(a, b, name)),
    removeLan: (name) => this.amend((requests) => requests.removeLan(name)),
    reload: async (options) => this.reload(reloadOptionsIn(options)),
    warnings: () => Promise.resolve(this.context.warnings.list()),
  };
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly context: ChangerContext) {}

  /** `startAll` starts the nodes, each with the configuration that it has stored. */
  async start(startAll: () => Promise<void>): Promise<void> {
    const { directory, members, followers, srgbs, log } = this.context;
    const { layout } = members;
    this.setAside();
    const hasChanged = !directory.isNew && !directory.isFrom(layout);
    const undo = directory.admit(layout);
    followers[hasChanged ? 'upcoming' : 'current'] = layout;
    try {
      await startAll();
      if (hasChanged) {
        const reconfigured = await followers.follow(layout, () => directory.commit(layout)).catch(withWayBack);
        log?.info({ reconfigured }, 'the lab has followed its changed file');
      } else {
        directory.commit(layout);
      }
    } catch (error) {
      await members.close();
      undo();
      throw error;
    }
    followers.upcoming = undefined;
    this.setAside();
    this.noteDifference();
    srgbs.resume(layout.plan, followers.engines);
  }

  /** Lets the change that is under way finish. */
  async close(): Promise<void> {
    await this.last;
  }

  private amend(request: (requests: Requests) => void): Promise<LabChange> {
    return this.inTurn(() => {
      const { layout } = this.context.members;
      const { ledger } = this.context.directory;
      request(new Requests(layout.plan, ledger));
      return this.change(layout.amended(ledger, (plan) => refuseIfUsed(layout.plan, plan)));
    });
  }

  private reload({ yaml, reset }: ReloadOptions): Promise<LabChange> {
    return this.inTurn(async () => {
      const { layout } = this.context.members;
      const { ledger } = this.context.directory;
      const source = this.context.readSource(yaml);
      if (dataDirOf(source, layout.circumstances) !== dataDirOf(layout.source, layout.circumstances))
        throw new InputError('data-dir cannot change while the lab runs; stop the lab, and start it again');
      if (reset) new Requests(layout.plan, ledger).reset();
      const change = await this.change(layout.reloaded(source, ledger));
      this.noteDifference();
      return change;
    });
  }

  private inTurn(task: () => Promise<Omit<LabChange, 'warnings'>>): Promise<LabChange> {
    const result = this.last.then(async () => {
      if (this.context.resources.closed) throw new InputError('the lab has stopped');
      const warnings: LabWarning[] = [];
      const stopListening = this.context.warnings.raised.on((warning) => warnings.push(structuredClone(warning)));
      return { ...(await task().finally(stopListening)), warnings };
    });
    this.last = result.catch(() => undefined);
    return result;
  }

  private async change(next: LabLayout): Promise<Omit<LabChange, 'warnings'>> {
    const { directory, members, followers, warnings, srgbs, log } = this.context;
    const old = members.layout.plan;
    const isNew = ({ name }: Pick<NodePlan, 'name'>): boolean => !old.nodes.some((node) => node.name === name);
    this.setAside();
    const undo = directory.admit(next);
    const arriving = next.plan.nodes.filter(isNew).map((node) => members.create(node));
    let leaving: Member[] = [];
    let reconfigured: string[];
    followers.upcoming = next;
    srgbs.pause();
    try {
      await members.startAll((member) => member.start(), arriving);
      reconfigured = await followers.follow(next, () => {
        directory.commit(next);
        leaving = members.adopt(next, arriving);
      });
    } catch (error) {
      await members.retire(arriving);
      undo();
      throw error;
    } finally {
      followers.upcoming = undefined;
      srgbs.resume(members.layout.plan, followers.engines);
    }
    await members.retire(leaving);
    for (const { plan } of leaving) warnings.end('node-behind', plan.name);
    this.setAside();
    for (const node of old.nodes) this.noteNewOptions(node);
    const change = { ...partsChanged(old, next.plan), reconfigured: reconfigured.filter((name) => !isNew({ name })) };
    log?.info(change, 'the lab has changed');
    return change;
  }

  /** The change has been made by now, so a failure is only reported, and it is tried again with the next. */
  private setAside(): void {
    const { directory, warnings } = this.context;
    for (const name of directory.leaving) {
      const note = (text: string): void =>
        warnings.note({ kind: 'data-set-aside', nodes: [name], message: `node ${name} was removed, ${text}` });
      try {
        const place = directory.setAside(name);
        if (place)
          note(
            `and its data is kept in ${place}; rename that to ${name} before the node comes back, and it has its edits again`,
          );
      } catch (error) {
        note(`but its data is not set aside: ${messageOf(error)}`);
      }
    }
  }

  private noteDifference(): void {
    const warning = differenceFromFile(this.context.members.layout.ledger);
    if (warning) this.context.warnings.note(warning);
  }

  private noteNewOptions(old: NodePlan): void {
    const member = [...this.context.members].find(({ plan }) => plan.name === old.name);
    if (!member?.running) return;
    const optionsOf = ({ options, host, port }: NodePlan): Record<string, unknown> => ({
      ...options,
      listen: host,
      port,
    });
    const [before, after] = [optionsOf(old), optionsOf(member.plan)];
    const names = Object.keys({ ...before, ...after }).filter((name) => !isDeepStrictEqual(before[name], after[name]));
    const changed = names.map((name) => LAB_OPTIONS.find((option) => option.name === name)?.key ?? name);
    if (changed.length === 0) return;
    const message = `node ${old.name} takes the change of ${changed.join(', ')} at its next start`;
    this.context.warnings.note({ kind: 'needs-restart', nodes: [old.name], message });
  }
}

function withWayBack(error: unknown): never {
  if (!(error instanceof InputError)) throw error;
  const way = 'change the file, or start the lab with the file as it was and edit the node';
  throw new InputError(`${error.message}. The stored lab is as it was: ${way}`);
}
