/** Finds the link that a user names: between two nodes, between a node and a LAN, or between two nodes on a LAN. */
import type { LinkFault } from '../../agent/link-faults.js';
import { InputError } from '../../common/errors.js';
import { othersOn, type LinkEnd, type NodePlan } from '../plan.js';

export type Direction = Pick<LinkFault, 'from' | 'to' | 'name'>;

export interface LinkDirections {
  readonly forth: Direction;
  readonly back: Direction;
  /** Two nodes on a LAN have a switch between them, which keeps the carrier of both. */
  readonly hasCarrier: boolean;
}

export const keyOf = ({ from, to, name }: Direction): string => JSON.stringify([from, to, name]);

export const farEndOf = ({ neighbor, localAddress, remoteAddress }: LinkEnd): LinkEnd =>
  neighbor.links.find((end) => end.localAddress === remoteAddress && end.remoteAddress === localAddress)!;

const between = (a: string, b: string, name: string, farName: string, hasCarrier: boolean): LinkDirections => ({
  forth: { from: a, to: b, name },
  back: { from: b, to: a, name: farName },
  hasCarrier,
});

/** All that can be named with this node first. */
export function linksOf({ name, links, lans }: NodePlan): LinkDirections[] {
  return [
    ...links.map((end) => between(name, end.neighbor.name, end.interface, farEndOf(end).interface, true)),
    ...lans.flatMap((end) => [
      between(name, end.lan.name, end.interface, end.interface, true),
      ...othersOn(end).map(({ node }) => between(name, node.name, end.interface, end.interface, false)),
    ]),
  ];
}

const quoted = (name: unknown): string => JSON.stringify(name) ?? String(name);
const listed = (names: readonly string[]): string => [...new Set(names)].join(', ');

export function findLink(nodes: readonly NodePlan[], a: string, b: string, name: string | undefined): LinkDirections {
  const lans = nodes.flatMap((node) => node.lans.map(({ lan }) => lan.name));
  const names = [...nodes.map((node) => node.name), ...lans];
  for (const end of [a, b]) {
    if (names.includes(end)) continue;
    throw new InputError(
      `the lab has no node ${lans.length > 0 ? 'or LAN ' : ''}${quoted(end)}, only ${listed(names)}`,
    );
  }
  const node = nodes.find((each) => each.name === a);
  if (!node) {
    if (lans.includes(b)) throw new InputError(`${a} and ${b} are LANs, and a link has a node at one end at least`);
    const { forth, back, hasCarrier } = findLink(nodes, b, a, name);
    return { forth: back, back: forth, hasCarrier };
  }

  const all = linksOf(node);
  const joining = all.filter(({ forth }) => forth.to === b);
  if (joining.length === 0) {
    const others = all.length > 0 ? `is joined only to ${listed(all.map(({ forth }) => forth.to))}` : 'has no links';
    throw new InputError(`there is no link between ${a} and ${b}: ${a} ${others}`);
  }
  const namesOf = (links: readonly LinkDirections[]): string => listed(links.map(({ forth }) => forth.name));
  if (name !== undefined) {
    const named = joining.find(({ forth }) => forth.name === name) ?? joining.find(({ back }) => back.name === name);
    if (named) return named;
    throw new InputError(`there is no link ${quoted(name)} between ${a} and ${b}, only ${namesOf(joining)}`);
  }
  if (joining.length === 1) return joining[0]!;
  throw new InputError(`${a} and ${b} are joined ${joining.length} times; name one of ${namesOf(joining)}`);
}
