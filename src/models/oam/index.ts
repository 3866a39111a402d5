/**
 * LSP ping and the monitoring of paths. `OamNode` runs the protocol for the node. Tunnels, policies and the session
 * groups of ietf-bfd-mpls each turn their configuration into a `Plan`, which a `Monitor` follows on the packet thread.
 */
import type { Area } from '../area.js';
import type { BfdInstance } from '../bfd/index.js';
import type { BoundKeyChains as KeyChains } from '../key-chain/index.js';
import { BfdMpls } from './bfd-mpls.js';
import { oamMetrics } from './metrics.js';
import { Monitors } from './monitor.js';
import { MonitoredPaths } from './monitored-paths.js';
import { NodeBinding } from './node-binding.js';
import { OamNode, type OamContext } from './node.js';
import { Operations } from './operations.js';

interface Surroundings {
  /** Undefined in the draft set. */
  readonly bfdInstance: BfdInstance | undefined;
  readonly keyChains: KeyChains;
}

export function bindOam(context: OamContext & Surroundings): Area {
  const node = new OamNode(context);
  const monitors = new Monitors(node);
  const monitored = new MonitoredPaths(node, monitors);
  const mpls = context.bfdInstance && new BfdMpls(node, monitors, context.bfdInstance, context.keyChains);
  return {
    bindings: [new NodeBinding(node), monitored, ...(mpls ? [mpls] : []), new Operations(node, monitored)],
    metrics: () => oamMetrics(monitors, monitored),
    *waitingFor() {
      for (const { kind, wanted, monitor } of monitored.all()) {
        if (!monitor.up) yield `the monitor of ${kind} ${wanted.keys.join('/')}: ${monitor.problem ?? 'not up'}`;
      }
      yield* mpls?.waitingFor() ?? [];
    },
    close() {
      monitors.close();
      node.close();
    },
  };
}
