/** Reads the areas and levels of a lab, and works out those that the file leaves open. */
import ipaddr from 'ipaddr.js';
import { ipv4FromNumber } from '../common/address.js';
import type { AreaType } from '../igp/index.js';
import { attachmentsOf, BACKBONE, LEVEL_1, LEVEL_2 } from './plan.js';
import type { Igp, NodePlan, NodeScopes } from './plan.js';
import { prefixIn } from './prefixes.js';
import type { Field } from './yaml.js';

export const NODE_SCOPE_SETTINGS = ['area', 'level', 'leak'] as const;

type Settings = Partial<Record<(typeof NODE_SCOPE_SETTINGS)[number], Field>>;

const DEFAULT_AREA_ADDRESS = '49.0001';
const LEVELS = new Map([
  ['1', [LEVEL_1]],
  ['2', [LEVEL_2]],
  ['both', [LEVEL_1, LEVEL_2]],
]);

/** Refuses a key that the lab's IGP has no use for. */
export function onlyFor(field: Field | undefined, igp: Igp, ...users: Igp[]): Field | undefined {
  if (!field || users.includes(igp)) return field;
  const wanted = users.map((each) => `\`igp: ${each}\``).join(' or ');
  return field.fail(`${field.name} needs ${wanted}, and this lab has \`igp: ${igp}\``);
}

/** A number, or a dotted quad. */
function areaIdOf(field: Field, text = field.text()): string {
  if (/^(0|[1-9]\d*)$/.test(text) && Number(text) < 2 ** 32) return ipv4FromNumber(Number(text));
  if (ipaddr.IPv4.isValidFourPartDecimal(text)) return text;
  return field.fail(`${JSON.stringify(text)} is no OSPF area; use a number, or an id such as 0.0.0.1`);
}

function areaAddressOf(field: Field): string {
  const text = field.text().toLowerCase();
  if (/^[\da-f]{2}(\.[\da-f]{4}){0,6}$/.test(text)) return text;
  return field.fail(`${JSON.stringify(field.text())} is no IS-IS area address, such as 49.0001`);
}

const levelsOf = (field: Field): string[] => LEVELS.get(field.text()) ?? field.fail('level must be 1, 2 or both');

/** What a node says of itself. `settleScopes` fills in the rest. */
export function planNodeScopes(own: Settings, defaults: Settings, igp: Igp): NodeScopes {
  const settings = { ...defaults, ...own };
  const area = onlyFor(settings.area, igp, 'isis', 'ospf', 'ospfv3');
  const [level, leak] = [onlyFor(settings.level, igp, 'isis'), onlyFor(settings.leak, igp, 'isis')];
  return {
    areaAddress: area && igp === 'isis' ? areaAddressOf(area) : DEFAULT_AREA_ADDRESS,
    home: igp === 'isis' ? (level ? levelsOf(level) : []) : area ? [areaIdOf(area)] : [],
    all: [],
    leak: leak && leakOf(leak),
    stated: { area, leak: own.leak },
  };
}

function leakOf(field: Field): string[] | undefined {
  if (typeof field.scalar === 'boolean') return field.scalar ? [] : undefined;
  const prefixes = field.scalar === null ? [] : field.oneOrMore().map((item) => prefixIn(item, item.text()));
  return prefixes.length > 0 ? prefixes : field.fail('leak must be true, false or a list of prefixes');
}

/** Of a link or a LAN. */
export function scopeSettings({ area, level }: Settings, igp: Igp): Field | undefined {
  if (area && igp === 'isis') area.fail('in IS-IS an area belongs to a node, and a link has a level');
  return onlyFor(area, igp, 'ospf', 'ospfv3') ?? onlyFor(level, igp, 'isis');
}

/** The area, or the levels, that each of the nodes has on a link or a LAN. */
export function scopesOn(link: Field, stated: Field | undefined, nodes: readonly NodePlan[], igp: Igp): string[][] {
  if (igp !== 'isis') return nodes.map(() => [stated ? areaIdOf(stated) : BACKBONE]);
  const runs = ({ scopes: { home } }: NodePlan, level: string): boolean => home.length === 0 || home.includes(level);
  const strangerTo = (first: NodePlan, among: readonly NodePlan[]): NodePlan | undefined =>
    among.find(({ scopes }) => scopes.areaAddress !== first.scopes.areaAddress);
  const levels = stated
    ? levelsOf(stated)
    : [LEVEL_1, LEVEL_2].filter((each) => nodes.every((node) => runs(node, each)));
  if (levels.length === 0) {
    const [one, two] = [nodes.find((node) => !runs(node, LEVEL_2))!, nodes.find((node) => !runs(node, LEVEL_1))!];
    link.fail(`${one.name} is in level 1 and ${two.name} in level 2; give one of them \`level: both\``);
  }
  // Level 1 is added to level 2 only where every node asks for it, and it can work.
  const isUnasked = nodes.some(({ scopes }) => scopes.home.length === 0) || strangerTo(nodes[0]!, nodes);
  if (!stated && levels.length > 1 && isUnasked) levels.shift();
  const inLevel1 = levels.includes(LEVEL_1) ? nodes.filter((node) => runs(node, LEVEL_1)) : [];
  const stranger = inLevel1[0] && strangerTo(inLevel1[0], inLevel1);
  if (stranger) {
    const where = [inLevel1[0]!, stranger].map(({ name, scopes }) => `${name} is in ${scopes.areaAddress}`);
    link.fail(`level 1 stays within an area, but ${where.join(' and ')}`);
  }
  return nodes.map((node) => {
    const own = levels.filter((level) => runs(node, level));
    const shared = own.filter((level) => nodes.some((other) => other !== node && runs(other, level)));
    if (own.length === 0)
      link.fail(`this is a link of ${levels[0]}, and ${node.name} is in ${node.scopes.home[0]} only`);
    return shared.length > 0 || nodes.length === 2
      ? own
      : link.fail(`${node.name} shares no level with another node here`);
  });
}

/** Call it once every link and LAN is known. */
export function settleScopes(node: NodePlan, igp: Igp): void {
  const { name, source, scopes } = node;
  const linked = [...new Set(attachmentsOf(node).flatMap((end) => end.scopes))];
  const { area, leak } = scopes.stated;
  if (igp === 'isis') {
    if (scopes.home.length === 0) scopes.home = linked.length > 0 ? linked.sort() : [LEVEL_2];
    scopes.all = scopes.home;
    if (scopes.leak && scopes.all.length < 2) leak?.fail(`${name} is not in both levels, so it has nothing to leak`);
    return;
  }
  const [stated] = scopes.home;
  if (stated !== undefined && linked.length > 0 && !linked.includes(stated))
    area!.fail(`${name} has no link in area ${stated}, only in ${linked.join(' and ')}; give its links the area too`);
  if (linked.length > 1 && !linked.includes(BACKBONE))
    source.fail(`${name} is in the areas ${linked.join(' and ')}, so it needs a link in the backbone, area 0`);
  scopes.home = [stated ?? (linked.length === 1 ? linked[0]! : BACKBONE)];
  scopes.all = linked.length > 0 ? linked : scopes.home;
}

export function planAreaTypes(field: Field | undefined, nodes: readonly NodePlan[], igp: Igp): Map<string, AreaType> {
  const types = new Map<string, AreaType>();
  for (const entry of onlyFor(field, igp, 'ospf', 'ospfv3')?.entries() ?? []) {
    const id = areaIdOf(entry, entry.name);
    const type = entry.oneOf('normal', 'stub', 'nssa');
    if (types.has(id)) entry.fail(`area ${id} is listed twice`);
    if (id === BACKBONE && type !== 'normal') entry.fail('the backbone must be normal');
    if (!nodes.some(({ scopes }) => scopes.all.includes(id))) entry.fail(`no link, LAN or node is in area ${id}`);
    types.set(id, type);
  }
  return types;
}
