/**
 * What a lab knows beyond its file: what the library has added and removed, and the numbers that each part was given.
 * It is stored, so that nothing is renumbered. A number is undefined until the part is first planned.
 */
import type { LabSettings } from '../agent/lab-changes.js';

export const NODE_NAME = /^[A-Za-z0-9][\w-]{0,31}$/;

/** A part that is `removed` is still in the file. */
export type Standing = 'file' | 'added' | 'removed';

export interface LedgerEntry {
  standing: Standing;
  /** Of a part that was added. */
  settings?: LabSettings;
}

export interface NodeEntry extends LedgerEntry {
  readonly name: string;
  /** The last octet of its addresses, and its index unless it states one. */
  number?: number;
  /** The number of each prefix's interface. */
  loopbacks?: [prefix: string, number: number][];
  /** Those that the file does not state. */
  labels?: [adjacency: string, label: number][];
}

/** By these a link or a LAN is found again in a file that has changed. */
export interface Likeness {
  /** Only if it is stated. */
  name?: string;
  between: readonly string[];
  /** All that the file says of it. */
  written?: string;
}

export interface LinkEntry extends LedgerEntry, Likeness {
  /** Among the links of its two nodes, from 0. It names the interfaces. */
  ordinal?: number;
  lane?: number;
}

export interface LanEntry extends LedgerEntry, Likeness {
  /** It gives the name and the subnet, unless they are stated. */
  number?: number;
  members: MemberEntry[];
}

/** Here `file` means that the LAN's `between` names the node. */
export interface MemberEntry extends LedgerEntry {
  readonly name: string;
  /** Which address of the subnet it has, from 1. */
  host?: number;
  lane?: number;
}

export interface Ledger {
  nodes: NodeEntry[];
  links: LinkEntry[];
  lans: LanEntry[];
  /** The numbers of nodes that have gone. One that comes back has its own again. */
  former: [name: string, number: number][];
}

export const emptyLedger = (): Ledger => ({ nodes: [], links: [], lans: [], former: [] });

/** Of what was read from the disk. */
export function isLedger(ledger: Partial<Ledger> | undefined): boolean {
  const { nodes, links, lans, former } = ledger ?? {};
  return [nodes, links, lans, former].every(Array.isArray) && nodes!.every(({ name }) => NODE_NAME.test(name));
}

export const isPresent = ({ standing }: LedgerEntry): boolean => standing !== 'removed';

export const pairOf = (names: readonly string[]): string => [...names].sort().join(' ');

export const lanNameOf = ({ name, number }: LanEntry): string => name ?? `lan${number}`;

export function lowestFree(first: number, isTaken: (number: number) => boolean): number {
  let number = first;
  while (isTaken(number)) number++;
  return number;
}
