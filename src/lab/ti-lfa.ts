/** Reads the key `ti-lfa`, which the file has for all nodes, and a node for itself. */
import type { Igp, NodePlan } from './plan.js';
import { onlyFor } from './scopes.js';
import type { Field } from './yaml.js';

/** As in sr-agent-topology. */
const LONGEST_DELAY = 60_000;

export function planTiLfa(field: Field | undefined, igp: Igp): NodePlan['tiLfa'] {
  if (!field || (!field.isMap && !field.boolean())) return undefined;
  const settings = field.isMap ? field.members('node-protection', 'srlg-disjoint', 'convergence-delay') : {};
  return {
    config: {
      enabled: true,
      'selection-tie-breakers': {
        'node-protection': tieBreakerIn(settings['node-protection']),
        'srlg-disjoint': tieBreakerIn(settings['srlg-disjoint']),
      },
    },
    convergenceDelay: onlyFor(settings['convergence-delay'], igp, 'isis', 'ospf', 'ospfv3')?.integer(0, LONGEST_DELAY),
  };
}

/** `true`, or `{ priority: 10 }`. */
function tieBreakerIn(field: Field | undefined): { priority?: number } | undefined {
  if (field?.isMap) return { priority: field.members('priority').priority?.integer(0, 255) };
  return field?.boolean() ? {} : undefined;
}
