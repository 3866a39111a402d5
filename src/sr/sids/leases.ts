/**
 * Labels of the SRLB for what comes and goes between commits, such as the neighbours on a LAN. Nothing is stored: a label
 * follows from its owner's name, so it is the same after a restart unless two names meet. Configuration always wins.
 */
import { crc32 } from 'node:zlib';
import { sidIndex, type Label } from '../../common/units.js';
import { indexOf, labelAt, sizeOf, type LabelBlock } from './label-block.js';

/** Neighbours can be made up, so only so many that are gone keep a claim to their label. */
const MOST_REMEMBERED = 1024;

/** The labels that commits have granted. */
interface Granted {
  readonly srlb: LabelBlock;
  readonly owners: ReadonlyMap<Label, string>;
}

export class Leases {
  readonly owners = new Map<Label, string>();
  /** Undefined while there is no label to be had. */
  private readonly labels = new Map<string, Label | undefined>();
  /** Packets with a label that was given back may still come, so another owner gets it last. */
  private readonly former = new Map<string, Label>();

  constructor(private readonly granted: Granted) {}

  labelOf(owner: string): Label | undefined {
    return this.labels.get(owner);
  }

  /** Returns the owners whose labels changed. */
  change(come: Iterable<string>, gone: Iterable<string>): string[] {
    const moved: string[] = [];
    for (const owner of gone) if (this.giveBack(owner)) moved.push(owner);
    for (const owner of come) if (!this.labels.has(owner)) this.labels.set(owner, undefined);
    return [...moved, ...this.review()];
  }

  /** Moves those whose labels a commit has taken, and serves those that have none. Returns the owners that it changed. */
  review(): string[] {
    const unsettled = [...this.labels].filter(([, label]) => label === undefined || !this.isGrantable(label));
    for (const [, label] of unsettled) if (label !== undefined) this.owners.delete(label);
    const spared = new Set(unsettled.length > 0 ? this.former.values() : []);
    return unsettled.flatMap(([owner, before]) => {
      const label = this.choose(owner, spared);
      this.labels.set(owner, label);
      if (label !== undefined) this.owners.set(label, owner);
      return label === before ? [] : owner;
    });
  }

  private giveBack(owner: string): boolean {
    const label = this.labels.get(owner);
    this.labels.delete(owner);
    if (label === undefined) return false;
    this.owners.delete(label);
    this.former.set(owner, label);
    if (this.former.size > MOST_REMEMBERED) this.former.delete(this.former.keys().next().value!);
    return true;
  }

  private isGrantable(label: Label): boolean {
    return !this.granted.owners.has(label) && indexOf(this.granted.srlb, label) !== undefined;
  }

  private choose(owner: string, spared: ReadonlySet<Label>): Label | undefined {
    const { srlb, owners } = this.granted;
    const size = sizeOf(srlb);
    if (owners.size + this.owners.size >= size) return undefined;
    const isFree = (label: Label): boolean => !this.owners.has(label) && this.isGrantable(label);
    const former = this.former.get(owner);
    this.former.delete(owner);
    if (former !== undefined && isFree(former)) return former;
    let lastResort: Label | undefined;
    for (let step = 0, start = crc32(owner); step < size; step++) {
      const label = labelAt(srlb, sidIndex((start + step) % size))!;
      if (!isFree(label)) continue;
      if (!spared.has(label)) return label;
      lastResort ??= label;
    }
    return lastResort;
  }
}
