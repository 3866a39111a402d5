/** Random networks with Flex-Algo, and what RFC 9350 makes of them by brute force. It shares nothing with the product. */
import fc from 'fast-check';

/** In both words of an extended administrative group, and at a sign bit. */
const COLORS = [0, 31, 33];
const colors = fc.subarray(COLORS);
const sometimes = (arbitrary, freq = 2) => fc.option(arbitrary, { nil: undefined, freq });
const seldom = (arbitrary) => fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary });
const cost = fc.integer({ min: 1, max: 3 });

/** One direction of a link. */
export const directions = fc.record({
  igp: cost,
  te: sometimes(cost, 10),
  delay: sometimes(cost, 10),
  colors,
  srlgs: fc.subarray([7, 8]),
});

export const definitions = fc.record({
  priority: fc.integer({ min: 1, max: 2 }),
  metric: fc.constantFrom('igp', 'delay', 'te'),
  exclude: seldom(fc.subarray(COLORS, { minLength: 1, maxLength: 1 })),
  any: seldom(fc.subarray(COLORS, { minLength: 2 })),
  all: seldom(fc.subarray(COLORS, { minLength: 1, maxLength: 1 })),
  srlgs: seldom(fc.constant([7])),
});

/** Routers count from 1. `lan` has a direction for each of the first few routers, which share it. */
export function flexNetworks(most, { lans = true } = {}) {
  return fc.integer({ min: 3, max: most }).chain((size) => {
    const number = fc.integer({ min: 1, max: size });
    const link = (a, b) => fc.tuple(a, b, directions, directions);
    const tree = Array.from({ length: size - 1 }, (_, at) =>
      link(fc.constant(at + 2), fc.integer({ min: 1, max: at + 1 })),
    );
    const router = fc.record({ isMember: fc.nat(7).map(Boolean), definition: sometimes(definitions) });
    return fc
      .tuple(
        fc.tuple(...tree),
        fc.array(link(number, number), { minLength: size, maxLength: 2 * size }),
        fc.array(router, { minLength: size, maxLength: size }),
        lans ? sometimes(fc.array(directions, { minLength: 3, maxLength: 3 })) : fc.constant(undefined),
      )
      .map(([spine, more, routers, lan]) => ({
        links: [...spine, ...more.filter(([a, b]) => a !== b)].map((each) => [...each]),
        routers: new Map(routers.map((each, at) => [at + 1, { ...each }])),
        lan: lan ?? [],
      }));
  });
}

const wordsOf = (bits) =>
  bits && [0, 1].map((word) => bits.reduce((sum, bit) => sum + (bit >> 5 === word ? 2 ** (bit % 32) : 0), 0));

export const definitionOf = ({ priority, metric, exclude, any, all, srlgs }, algorithm = 128) => ({
  algorithm,
  priority,
  calculationType: 0,
  metricType: ['igp', 'delay', 'te'].indexOf(metric),
  excludeAny: wordsOf(exclude),
  includeAny: wordsOf(any),
  includeAll: wordsOf(all),
  excludeSrlgs: srlgs,
});

export const attributesOf = ({ te, delay, colors, srlgs }) => ({
  teMetric: te,
  minDelay: delay,
  affinities: wordsOf(colors),
  srlgs,
});

/** Each way from a router to a neighbour. `at` is the place of its link among the router's, and the LAN is the last. */
export function waysOf({ links, lan }, from) {
  const own = links.filter(([a, b]) => a === from || b === from);
  const ways = own.map(([a, b, there, back], at) =>
    a === from ? { at, to: b, direction: there } : { at, to: a, direction: back },
  );
  const others = from <= lan.length ? [1, 2, 3].filter((to) => to !== from) : [];
  return [...ways, ...others.map((to) => ({ at: own.length, to, direction: lan[from - 1], isLan: true }))];
}

/** The ids of the routers rise with their numbers. */
export function referenceOf(network) {
  const { routers } = network;
  const ranked = [...routers].filter(([, { definition }]) => definition);
  const winner = ranked.sort(([a, x], [b, y]) => x.definition.priority - y.definition.priority || a - b).at(-1);
  const { metric, exclude = [], any, all = [], srlgs = [] } = winner?.[1].definition ?? {};
  const costOf = (from, { to, direction }) => {
    const has = (color) => direction.colors.includes(color);
    const isKept =
      winner && routers.get(from).isMember && routers.get(to).isMember && !exclude.some(has) && all.every(has);
    if (!isKept || (any && !any.some(has)) || srlgs.some((srlg) => direction.srlgs.includes(srlg))) return Infinity;
    return direction[metric] ?? Infinity;
  };
  const numbers = [...routers.keys()];
  const table = [[], ...numbers.map((from) => [NaN, ...numbers.map((to) => (from === to ? 0 : Infinity))])];
  for (const from of numbers)
    for (const way of waysOf(network, from)) table[from][way.to] = Math.min(table[from][way.to], costOf(from, way));
  for (const via of numbers)
    for (const a of numbers)
      for (const b of numbers) table[a][b] = Math.min(table[a][b], table[a][via] + table[via][b]);
  const distance = (from, to) => table[from][to];
  const firstHops = (from, to) =>
    waysOf(network, from).filter(
      (way) => distance(from, to) < Infinity && costOf(from, way) + distance(way.to, to) === distance(from, to),
    );
  return { winner: winner?.[0], costOf, distance, firstHops };
}
