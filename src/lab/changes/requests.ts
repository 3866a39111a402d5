/** What each method of a changing lab writes into the ledger. The planning then checks it as it does a file. */
import { inspect } from 'node:util';
import type { LabSettings, ReloadOptions } from '../../agent/lab-changes.js';
import { InputError } from '../../common/errors.js';
import { findLink } from '../faults/directions.js';
import { isPresent, lanNameOf, pairOf, type LanEntry, type Ledger, type LedgerEntry } from '../ledger.js';
import type { LabPlan } from '../plan.js';

export class Requests {
  /** `ledger` is a copy of the one that `plan` was made with. */
  constructor(
    private readonly plan: LabPlan,
    private readonly ledger: Ledger,
  ) {}

  addNode(name: string, settings: LabSettings | undefined): void {
    // Or it would be taken for the file's.
    if (this.plan.nodes.some((node) => node.name === name)) throw new InputError(`there is already a node ${name}`);
    this.ledger.nodes.push({ standing: 'added', name: nameIn(name), settings });
  }

  removeNode(name: string): void {
    const present = this.ledger.nodes.filter(isPresent);
    const entry = present.find((node) => node.name === name);
    const names = present.map((node) => node.name);
    if (!entry) throw new InputError(`the lab has no node ${quoted(name)}, only ${names.join(', ')}`);
    entry.standing = 'removed';
  }

  addLink(a: string, b: string, settings: LabSettings | undefined): void {
    const between = [nameIn(a), nameIn(b)];
    const [lan, node] = this.lanNamed(b) ? [this.lanNamed(b), a] : [this.lanNamed(a), b];
    if (!lan) return void this.ledger.links.push({ standing: 'added', between, ...described(settings) });
    if (lan.members.some((member) => member.name === node && isPresent(member)))
      throw new InputError(`${node} is on ${lanNameOf(lan)} already`);
    lan.members.push({ standing: 'added', name: node, settings });
  }

  removeLink(a: string, b: string, name: string | undefined): void {
    const { nodes } = this.plan;
    // A LAN that two nodes share does not make their one link ambiguous.
    const direct = nodes.find((node) => node.name === a)?.links.filter(({ neighbor }) => neighbor.name === b) ?? [];
    const { forth, hasCarrier } = findLink(
      nodes,
      a,
      b,
      name ?? (direct.length === 1 ? direct[0]!.interface : undefined),
    );
    if (!hasCarrier)
      throw new InputError(
        `${a} and ${b} meet on the LAN ${forth.name}; remove the link of one of them to ${forth.name}`,
      );
    const lane = direct.find((end) => end.interface === forth.name)?.lane;
    const entries: LedgerEntry[] =
      lane === undefined
        ? this.lanNamed(forth.name)!.members.filter((member) => member.name === a || member.name === b)
        : this.ledger.links.filter((link) => link.lane === lane && pairOf(link.between) === pairOf([a, b]));
    for (const entry of entries) entry.standing = 'removed';
  }

  addLan(nodes: readonly string[], settings: LabSettings | undefined): void {
    if (!Array.isArray(nodes)) throw new InputError(`a LAN takes a list of nodes, not ${inspect(nodes)}`);
    this.ledger.lans.push({ standing: 'added', between: nodes.map(nameIn), members: [], ...described(settings) });
  }

  removeLan(name: string): void {
    const lan = this.lanNamed(name);
    const names = this.plan.lans.map((each) => each.name).join(', ');
    if (!lan) throw new InputError(`the lab has no LAN ${quoted(name)}${names && `, only ${names}`}`);
    lan.standing = 'removed';
  }

  /** What was added stays only if the file has it too. */
  reset(): void {
    const asInFile = <Entry extends LedgerEntry>(entry: Entry): Entry => ({ ...entry, standing: 'file' });
    const { ledger } = this;
    // A node that was removed and added again is the same node, but another link between the same nodes is another.
    ledger.nodes = ledger.nodes.filter(isPresent).map(asInFile);
    ledger.links = ledger.links.map(asInFile);
    ledger.lans = ledger.lans.map((lan) => asInFile({ ...lan, members: lan.members.filter(isPresent).map(asInFile) }));
  }

  private lanNamed(name: string): LanEntry | undefined {
    return this.ledger.lans.find((lan) => isPresent(lan) && lanNameOf(lan) === name);
  }
}

const quoted = (name: unknown): string => (typeof name === 'string' ? JSON.stringify(name) : inspect(name));

function nameIn(name: unknown): string {
  if (typeof name === 'string') return name;
  throw new InputError(`a node is named by a string, not by ${inspect(name)}`);
}

function described(settings: LabSettings | undefined): { settings?: LabSettings; name?: string } {
  if (settings?.['between'] !== undefined) throw new InputError('the nodes are given already, so leave out between');
  const name = settings?.['name'];
  return { settings, name: typeof name === 'object' || name === undefined ? undefined : `${name as string}` };
}

const isPlain = (value: unknown): value is LabSettings =>
  typeof value === 'object' && !!value && [Object.prototype, null].includes(Object.getPrototypeOf(value) as null);

/** A copy, since the change may have to wait for its turn. */
export function settingsIn(settings: unknown): LabSettings | undefined {
  if (settings === undefined) return undefined;
  if (!isPlain(settings))
    throw new InputError(`settings are an object with the keys of a lab's file, not ${inspect(settings)}`);
  const holders: unknown[] = [];
  const check = (value: unknown, key: string): void => {
    if (value === undefined || value === null || Number.isFinite(value)) return;
    if (typeof value === 'string' || typeof value === 'boolean') return;
    if ((!isPlain(value) && !Array.isArray(value)) || holders.includes(value))
      throw new InputError(`the setting ${JSON.stringify(key)} is not JSON data: ${inspect(value, { depth: 0 })}`);
    holders.push(value);
    for (const [name, member] of Object.entries(value)) check(member, Array.isArray(value) ? key : name);
    holders.pop();
  };
  check(settings, '');
  return JSON.parse(JSON.stringify(settings)) as LabSettings;
}

export function reloadOptionsIn(options: unknown = {}): ReloadOptions {
  if (!isPlain(options)) throw new InputError(`reload takes an object with yaml or reset, not ${inspect(options)}`);
  const { yaml, reset, ...others } = options;
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) throw new InputError(`reload has no option ${JSON.stringify(unknown)}, only yaml, reset`);
  if (yaml !== undefined && typeof yaml !== 'string') throw new InputError(`yaml must be text, not ${inspect(yaml)}`);
  if (reset !== undefined && typeof reset !== 'boolean')
    throw new InputError(`reset must be true or false, not ${inspect(reset)}`);
  return { yaml, reset };
}
