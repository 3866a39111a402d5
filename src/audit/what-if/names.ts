/** From the names in a question to routers and links, and back. */
import { InputError } from '../../common/errors.js';
import { firstOf } from '../../common/lists.js';
import { printable, shortened } from '../../common/text.js';
import type { ViewRouter } from '../routers.js';
import type { NamedLink } from './answer.js';
import { isLan, type PhysicalLink, type PhysicalNetwork } from './network.js';

const MOST_NAMED = 10;
/** Host names have 255 characters at most, and the distance of two costs the product of their lengths. */
const MOST_COMPARED = 40;

export const shown = (name: string): string => printable(shortened(name, 255));

function some(names: readonly string[]): string {
  return firstOf(names.map(shown), MOST_NAMED);
}

const namesOf = ({ name, routerId, systemId, appearances }: ViewRouter): string[] =>
  [name, routerId, systemId, ...appearances.flatMap(({ router }) => [router.name, router.routerId])].filter(
    (each) => each !== undefined,
  );

const folded = (name: string): string => name.normalize().toLowerCase();

function matching({ routers }: PhysicalNetwork, text: string): ViewRouter[] {
  const tests: ((router: ViewRouter) => boolean)[] = [
    ({ name }) => name === text || shown(name) === text,
    (router) => namesOf(router).includes(text),
    (router) => namesOf(router).some((name) => folded(name) === folded(text)),
  ];
  for (const test of tests) {
    const found = routers.filter(test);
    if (found.length > 0) return found;
  }
  return [];
}

/** By its host name, router id or system id. */
export function routerNamed(network: PhysicalNetwork, text: string): ViewRouter {
  const found = matching(network, text);
  if (found.length === 1) return found[0]!;
  const quoted = JSON.stringify(shown(text));
  if (found.length > 1) throw new InputError(`${quoted} names several routers: ${some(found.map(({ name }) => name))}`);
  const all = network.routers.map(({ name }) => name);
  const wanted = text.toLowerCase();
  const close = all.length > MOST_NAMED ? all.filter((name) => isClose(name.toLowerCase(), wanted)) : [];
  throw new InputError(
    `there is no router ${quoted}; ${close.length > 0 ? `close to it are ${some(close)}` : `there are ${some(all)}`}`,
  );
}

/** One is within the other, or two edits apart at most. */
function isClose(a: string, b: string): boolean {
  if (Math.min(a.length, b.length) > 2 && (a.includes(b) || b.includes(a))) return true;
  const most = b.length > 4 ? 2 : 1;
  if (Math.abs(a.length - b.length) > most || a.length > MOST_COMPARED) return false;
  let row = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (let from = 0; from < a.length; from++) {
    const next = [from + 1];
    for (let to = 0; to < b.length; to++)
      next.push(Math.min(next[to]! + 1, row[to + 1]! + 1, row[to]! + Number(a[from] !== b[to])));
    row = next;
  }
  return row.at(-1)! <= most;
}

const otherEnd = (link: PhysicalLink, router: ViewRouter): PhysicalLink['far'] =>
  link.near === router ? link.far : link.near;

const between = (network: PhysicalNetwork, from: ViewRouter, to: PhysicalLink['far']): PhysicalLink[] =>
  network.linksOf(from).filter((link) => otherEnd(link, from) === to);

/** All that joins the two: each parallel link, and `from`'s own attachment to each LAN that they share. */
export function linksNamed(network: PhysicalNetwork, named: NamedLink): { from: ViewRouter; links: PhysicalLink[] } {
  const from = routerNamed(network, named.from);
  const own = network.linksOf(from);
  const refuse = (what: string): never => {
    const ends = own
      .map((link) => nameOfLink(network, link, from))
      .map(({ to, detail }) => (detail ? `${to} (${detail})` : to));
    throw new InputError(
      `${shown(from.name)} has no link to ${what}${own.length > 0 ? `, only to ${some(ends)}` : ', and no other'}`,
    );
  };
  const isRouter = matching(network, named.to).length > 0;
  const lans = isRouter ? [] : own.filter(({ far }) => isLan(far) && far.names.has(named.to));
  if (lans.length > 0) return { from, links: lans };
  const [, name = named.to, ordinal] = (!isRouter && /^(.+)#(\d+)$/s.exec(named.to)) || [];
  const isSomeLan = !isRouter && network.links.some(({ far }) => isLan(far) && far.names.has(name));
  const to = isSomeLan ? refuse(shown(name)) : routerNamed(network, name);
  const direct = between(network, from, to);
  const shared = to === from ? [] : own.filter(({ far }) => isLan(far) && far.members.has(to));
  const links = ordinal === undefined ? [...direct, ...shared] : direct.filter((_, at) => at + 1 === Number(ordinal));
  return { from, links: links.length > 0 ? links : refuse(shown(ordinal === undefined ? to.name : named.to)) };
}

/** As `linksNamed` reads it, for this link alone. */
export function nameOfLink(
  network: PhysicalNetwork,
  link: PhysicalLink,
  from = link.near,
): NamedLink & { detail?: string } {
  const far = otherEnd(link, from);
  if (isLan(far)) {
    const others = [...far.members].filter((member) => member !== from).map(({ name }) => name);
    return { from: shown(from.name), to: shown([...far.names][0]!), detail: `LAN with ${some(others.sort())}` };
  }
  const parallel = between(network, from, far);
  const sharesLan = network.linksOf(from).some((each) => isLan(each.far) && each.far.members.has(far));
  if (parallel.length === 1 && !sharesLan) return { from: shown(from.name), to: shown(far.name) };
  const report = link.outgoing[link.near === from ? 0 : 1][0]?.link;
  const traits = [report?.interface, report?.localAddress, report && `metric ${report.metric}`];
  const detail = shown(traits.filter((each) => each !== undefined).join(', '));
  return {
    from: shown(from.name),
    to: `${shown(far.name)}#${parallel.indexOf(link) + 1}`,
    detail: detail || undefined,
  };
}
