/** The part of dagre that we use. Its own declarations do not resolve as ES modules. */
declare module '@dagrejs/dagre' {
  export namespace graphlib {
    class Graph {
      constructor(options: { multigraph: boolean });
      setGraph(options: object): void;
      /** With the size of the whole, once it is laid out. */
      graph(): { width?: number; height?: number };
      setNode(key: string, box: object): void;
      setEdge(from: string, to: string, edge: object, name: string): void;
    }
  }

  /** Writes `x` and `y` into each node's box, and `points` into each edge. */
  export function layout(graph: graphlib.Graph): void;
}
