import fc from 'fast-check';
import { spfGraphsOf, TopologyDatabase } from '#dist/sr/index.js';

export const routerId = (number) => `10.0.${number >> 8}.${number & 255}`;
export const numberOf = (vertex) => Number(vertex.attributes.name);

/** Routers by number from `[a, b, metric, metric back]` rows. Each numbers its interfaces from 0 in the rows' order. */
export function routersOf(rows, attributes = () => ({})) {
  const routers = new Map();
  const link = (from, to, metric) => {
    if (!routers.has(from)) {
      routers.set(from, { name: String(from), routerId: routerId(from), links: [], prefixes: [], ...attributes(from) });
    }
    const { links } = routers.get(from);
    links.push({ to: String(to), metric, interface: String(links.length) });
  };
  for (const [a, b, metric, back = metric] of rows) {
    link(a, b, metric);
    link(b, a, back);
  }
  return routers;
}

/** The graph as an onlooker without links sees it. */
export function graphOf(rows, attributes) {
  const database = new TopologyDatabase({ graphChanged() {}, prefixChanged() {} });
  const source = database.source('test', 'static');
  for (const [number, router] of routersOf(rows, attributes)) source.setRouter(String(number), router);
  const graph = database.graph({});
  return {
    graph: spfGraphsOf(graph)[0],
    routers: graph.vertices.slice(1),
    vertex: (number) => graph.find(String(number)),
  };
}

/** Connected networks: a random tree and some more links, so with cut-vertices, parallel links and uneven metrics. */
export function networks(most) {
  const metric = fc.integer({ min: 1, max: 4 });
  return fc.integer({ min: 2, max: most }).chain((size) => {
    const node = fc.integer({ min: 1, max: size });
    const tree = Array.from({ length: size - 1 }, (_, i) =>
      fc.tuple(fc.constant(i + 2), fc.integer({ min: 1, max: i + 1 }), metric, metric),
    );
    const more = fc.array(fc.tuple(node, node, metric, metric), { maxLength: 2 * size, size: 'max' });
    return fc.tuple(fc.tuple(...tree), more).map((parts) => parts.flat().filter(([a, b]) => a !== b));
  });
}
