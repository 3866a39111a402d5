/** Draws a scene as SVG. dagre places the nodes, from the node that was asked on the left. */
import { graphlib, layout } from '@dagrejs/dagre';
import { printable } from '../../common/text.js';
import { element, leaf, type XmlAttributes } from '../../netconf/xml/print.js';
import type { Scene, SceneLink, ScenePath } from './scene.js';
import type { NetworkNode } from './topology.js';

interface Point {
  readonly x: number;
  readonly y: number;
}

type Box = Point & { readonly width: number; readonly height: number };

const INK = '#1f2937';
const GREY = '#6b7280';
const [GOOD, BAD] = ['#15803d', '#dc2626'];
/** Okabe and Ito's colours, which the colour-blind can tell apart. There are as many as the paths that are drawn. */
const PATH_COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#d55e00', '#56b4e9'];
const MARGIN = 20;
const LINE = 20;
/** A generous width of one character, as a share of the font's size. */
const GLYPH = 0.62;
const PATH_GAP = 6;

const numbers = (values: Record<string, number>): XmlAttributes =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, String(Math.round(value * 10) / 10)]));
const text = (content: string, { x, y }: Point, style: XmlAttributes): string =>
  leaf('text', printable(content), { ...numbers({ x, y }), ...style });
const captionOf = (path: ScenePath): string => `${path.name}: ${path.remarks.join(', ')}`;

function linesOf(node: NetworkNode): string[] {
  if (node.pseudonode) return ['LAN', node.name];
  return [node.name, ...(node.nodeSid === undefined ? [] : [`SID ${node.nodeSid}`]), ...node.srgb];
}

function labelOf({ metrics, session }: SceneLink): string {
  return metrics.join('/') + (session ? `, BFD ${session}` : '');
}

export function drawScene({ nodes, links, paths }: Scene): string {
  const graph = new graphlib.Graph({ multigraph: true });
  graph.setGraph({ rankdir: 'LR', nodesep: 30, edgesep: 24, ranksep: 44, marginx: MARGIN, marginy: MARGIN });
  const keys = new Map(nodes.map((node, at) => [node, `n${at}`]));
  const boxes = new Map<NetworkNode, Box>();
  for (const node of nodes) {
    const lines = linesOf(node);
    const width = 16 + GLYPH * Math.max(5 * 14, ...lines.map((line, at) => line.length * (at === 0 ? 15 : 11)));
    const box = { x: 0, y: 0, width, height: 14 + 15 * lines.length };
    graph.setNode(keys.get(node)!, box);
    boxes.set(node, box);
  }
  const bends = new Map<SceneLink, { points: Point[] }>();
  for (const [at, link] of links.entries()) {
    const edge = { points: [], width: GLYPH * 11 * labelOf(link).length, height: 1, labelpos: 'c' };
    graph.setEdge(keys.get(link.from)!, keys.get(link.to)!, edge, String(at));
    bends.set(link, edge);
  }
  if (nodes.length > 0) layout(graph);

  const drawn = paths.slice(0, PATH_COLOURS.length);
  const captions = [
    ...(nodes.length === 0 && paths.length === 0 ? ['No topology.'] : []),
    ...drawn.map(captionOf),
    ...(paths.length > drawn.length ? [`and ${paths.length - drawn.length} more`] : []),
  ];
  const size = graph.graph();
  const top = size.height ?? MARGIN;
  const width = Math.max(
    size.width ?? MARGIN,
    ...captions.map((caption) => 2 * MARGIN + 44 + GLYPH * 12 * caption.length),
  );
  const height = top + (captions.length > 0 ? LINE * captions.length + MARGIN / 2 : 0);
  const parts = [
    element('rect', '', { width: '100%', height: '100%', fill: 'white' }),
    ...links.map((link) => drawLink(link, bends.get(link)!.points)),
    ...drawn.flatMap((path, at) =>
      path.hops.map(({ link, forward }) => {
        const lane = drawn.slice(0, at + 1).filter((other) => other.hops.some((hop) => hop.link === link)).length;
        const points = bends.get(link)!.points.map(({ x, y }) => ({ x, y: y + PATH_GAP * lane }));
        // Beside its link, a path may just miss a node's corner, so it goes on to the middle, underneath the node.
        const line = [boxes.get(link.from)!, ...points, boxes.get(link.to)!];
        return drawArrow(forward ? line : line.reverse(), path, at);
      }),
    ),
    ...nodes.map((node) => drawNode(node, boxes.get(node)!)),
    ...captions.map((caption, at) => {
      const y = top + LINE * at + 4;
      const sample = drawn[at]
        ? drawArrow(
            [0, 18, 34, 34].map((x) => ({ x: MARGIN + x, y })),
            drawn[at],
            at,
          )
        : '';
      return (
        sample +
        text(caption, { x: MARGIN + 44, y: y + 4 }, { 'font-size': '12', fill: drawn[at]?.up === false ? BAD : INK })
      );
    }),
  ];
  const frame = { ...numbers({ width, height }), viewBox: `0 0 ${width.toFixed(1)} ${height.toFixed(1)}` };
  return element('svg', `\n${parts.join('\n')}\n`, {
    xmlns: 'http://www.w3.org/2000/svg',
    ...frame,
    'font-family': 'sans-serif',
  });
}

function polyline(points: readonly Point[], style: XmlAttributes): string {
  const list = points.map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`).join(' ');
  return element('polyline', '', { points: list, fill: 'none', 'stroke-linejoin': 'round', ...style });
}

function drawLink(link: SceneLink, points: readonly Point[]): string {
  const colour = link.session === undefined ? GREY : link.session === 'up' ? GOOD : BAD;
  const { x, y } = points[points.length >> 1]!;
  return (
    polyline(points, {
      stroke: colour,
      'stroke-width': '1.5',
      'stroke-dasharray': colour === BAD ? '4 3' : undefined,
    }) + text(labelOf(link), { x, y: y - 7 }, { 'font-size': '11', 'text-anchor': 'middle', fill: colour })
  );
}

/** The head is on the last stretch but one. */
function drawArrow(points: readonly Point[], path: ScenePath, number: number): string {
  const colour = PATH_COLOURS[number]!;
  const [from, to] = points.slice(-3, -1) as [Point, Point];
  const angle = (Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI;
  const transform = `translate(${((from.x + to.x) / 2).toFixed(1)} ${((from.y + to.y) / 2).toFixed(1)}) rotate(${angle.toFixed()})`;
  return (
    polyline(points, { stroke: colour, 'stroke-width': '2.5', 'stroke-dasharray': path.up ? undefined : '5 4' }) +
    element('path', '', { d: 'M-4 -4.5L5 0L-4 4.5z', fill: colour, transform })
  );
}

function drawNode(node: NetworkNode, { x, y, width, height }: Box): string {
  const frame = numbers({ x: x - width / 2, y: y - height / 2, width, height, rx: node.pseudonode ? 20 : 8 });
  const lines = linesOf(node).map((line, at) => {
    const style =
      at === 0 ? { 'font-size': '14', 'font-weight': 'bold', fill: INK } : { 'font-size': '11', fill: GREY };
    return text(line, { x, y: y - height / 2 + 19 + 15 * at }, { ...style, 'text-anchor': 'middle' });
  });
  const stroke = node.distance === undefined ? BAD : INK;
  return element(
    'g',
    leaf('title', node.id) +
      element('rect', '', { ...frame, fill: node.local ? '#dbeafe' : '#f9fafb', stroke }) +
      lines.join(''),
  );
}
