/** One thing that happened in a domain, and its sentence. */
import type { SidKind } from './facts.js';

export interface DomainChange {
  readonly kind: 'router' | 'link' | 'lan' | 'srgb' | 'srlb' | 'adjacency-sid' | SidKind;
  readonly action: 'came' | 'went' | 'changed';
  /** By name: whose it is. A link has both ends, and first the one whose metric changed. */
  readonly routers: readonly string[];
  /** Those that `routers` have or had links to, or that an adjacency SID leads to. */
  readonly neighbors?: readonly string[];
  /** The prefix of a SID or a locator. */
  readonly target?: string;
  readonly algorithm?: number;
  /** What changed, of a router or a link. `metrics` are those of both directions, and `links` counts parallel ones. */
  readonly property?: 'name' | 'router-id' | 'overload' | 'algorithms' | 'metric' | 'metrics' | 'links';
  readonly from?: string;
  readonly to?: string;
}

const MOST_NAMED = 6;

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

export function listed(names: readonly string[]): string {
  const cut = names.length > MOST_NAMED;
  const all = cut ? [...names.slice(0, MOST_NAMED - 1), counted(names.length - MOST_NAMED + 1, 'other')] : names;
  return all.length > 1 ? `${all.slice(0, -1).join(', ')} and ${all.at(-1)}` : all.join('');
}

const fromTo = ({ from = 'none', to = 'none' }: DomainChange): string => `changed from ${from} to ${to}`;

function ofRouter(change: DomainChange): string {
  const { action, routers, neighbors = [], property, from, to } = change;
  const [name, isOne] = [routers[0], routers.length === 1];
  if (property === 'name') return `Router ${from} is now called ${to}`;
  if (property === 'overload') return `Router ${name} ${to === 'true' ? 'set' : 'cleared'} its overload bit`;
  if (property) return `The ${property === 'router-id' ? 'router id' : property} of ${name} ${fromTo(change)}`;
  const who = isOne ? `Router ${name}` : `${counted(routers.length, 'router')} (${listed(routers)})`;
  const links = `${isOne && neighbors.length === 1 ? 'link' : 'links'} to ${listed(neighbors)}`;
  const belongings = [neighbors.length > 0 && `${isOne ? 'its' : 'their'} ${links}`, from ?? to].filter(Boolean);
  const rest = belongings.length > 0 ? `, with ${belongings.join(', ')}` : '';
  return `${who} ${action === 'came' ? 'appeared' : 'disappeared'}${rest}`;
}

function ofLink(change: DomainChange): string {
  const { action, routers, property, from, to } = change;
  const [between, verb] = [`between ${listed(routers)}`, action === 'came' ? 'came up' : 'went down'];
  if (property === 'metric') return `The metric of the link from ${routers.join(' to ')} ${fromTo(change)}`;
  if (property === 'metrics') return `The metric of the link ${between} ${fromTo(change)}, both ways`;
  if (property !== 'links') return `The link ${between} ${verb}`;
  return `${counted(Math.abs(Number(to) - Number(from)), 'parallel link')} ${between} ${verb}, which makes ${to}`;
}

function ofLan(change: DomainChange): string {
  const { action, routers, neighbors = [] } = change;
  if (neighbors.length === 0) return `The LAN of ${listed(routers)} ${action === 'came' ? 'came up' : 'went down'}`;
  const lan = `the LAN with ${listed(neighbors)}`;
  if (action === 'changed') return `The metric from ${routers[0]} to ${lan} ${fromTo(change)}`;
  return `${listed(routers)} ${action === 'came' ? 'joined' : 'left'} ${lan}`;
}

function nounOf({ kind, target, algorithm, neighbors = [] }: DomainChange): string {
  const what = target + (algorithm ? ` in algorithm ${algorithm}` : '');
  if (kind === 'adjacency-sid') return `adjacency SID to ${listed(neighbors) || 'the designated router of a LAN'}`;
  if (kind === 'prefix-sid') return `SID for ${what}`;
  if (kind === 'mapping') return `mapping for ${what}`;
  return kind === 'locator' ? `locator ${what}` : kind.toUpperCase();
}

/** It has no full stop, so that more can follow. */
export function describeChange(change: DomainChange): string {
  const { kind, action, routers, from, to } = change;
  if (kind === 'router') return ofRouter(change);
  if (kind === 'link') return ofLink(change);
  if (kind === 'lan') return ofLan(change);
  if (action === 'came') return `${routers[0]} advertises a new ${nounOf(change)}: ${to}`;
  if (action === 'went') return `${routers[0]} withdrew its ${nounOf(change)}, which had ${from}`;
  return `${routers[0]} changed its ${nounOf(change)} from ${from} to ${to}`;
}
