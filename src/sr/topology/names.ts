/** Finds a vertex by its name, its system id or the address of a link. Of several that have one, the first counts. */
import { compareReports, type Vertex } from './elements.js';

export function namesOf({ attributes: { name, systemId }, edges }: Vertex): string[] {
  const names = [name, systemId];
  for (const { link } of edges) names.push(link.localAddress, link.remoteAddress);
  return names.filter((each) => each !== undefined);
}

/** This node is first. */
const compareVertices = (a: Vertex, b: Vertex): number =>
  a.index === 0 || b.index === 0 ? a.index - b.index : compareReports(a.reports[0]!, b.reports[0]!);

export class Names {
  /** The vertices that have each name, or a link with that address at either end. */
  private readonly mentions = new Map<string, Vertex[]>();

  exchange(vertex: Vertex, before: readonly string[], after: readonly string[]): void {
    if (before.length === after.length && before.every((name, at) => name === after[at])) return;
    for (const name of before) {
      const others = this.mentions.get(name)?.filter((each) => each !== vertex);
      if (others?.length) this.mentions.set(name, others);
      else this.mentions.delete(name);
    }
    for (const name of after) if (!this.mentions.get(name)?.push(vertex)) this.mentions.set(name, [vertex]);
  }

  find(name: string): Vertex | undefined {
    const vertices = this.mentions.get(name)?.sort(compareVertices) ?? [];
    const isRouter = ({ attributes }: Vertex): boolean => !attributes.pseudonode;
    for (const vertex of vertices) {
      if (isRouter(vertex) && (vertex.attributes.name === name || vertex.attributes.systemId === name)) return vertex;
    }
    for (const { edges } of vertices) {
      for (const { link, from, to } of edges) {
        if (link.localAddress === name && isRouter(from)) return from;
        if (link.remoteAddress === name && isRouter(to)) return to;
      }
    }
    return undefined;
  }
}
