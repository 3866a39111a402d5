/** Policies and tunnels through the ring of network.js. No two have the same segments. */
import { SPRING } from '../../support/sr-xml.js';
import { RING_INDEX } from './network.js';

const PATHS = 'xmlns="urn:sr-agent:yang:sr-agent-paths"';

export const serviceLabel = (number) => 16 + (number % 15_000);

/** Two nodes of the ring, and then a label that only the second of them knows. */
function segmentsOf(number) {
  const node = (at) => `<index>${RING_INDEX + at}</index>`;
  const segments = [node(1 + (Math.floor(number / 15_000) % 8)), node(9), `<label>${serviceLabel(number)}</label>`];
  return segments.map((segment, at) => `<segment><position>${at}</position>${segment}</segment>`).join('');
}

/** `entry` makes one, and `named` selects or deletes one. `wrap` takes any number of either. */
export const PATH_KINDS = {
  policies: {
    wrap: (entries) => `<policies ${PATHS}>${entries}</policies>`,
    named: (number, attribute = '') => `<policy ${attribute}><name>p${number}</name></policy>`,
    entry: (number) =>
      `<policy><name>p${number}</name><color>${number + 1}</color><endpoint>198.51.100.9</endpoint><candidate-path>` +
      `<name>main</name><segment-list><name>only</name>${segmentsOf(number)}</segment-list></candidate-path></policy>`,
  },
  tunnels: {
    wrap: (entries) => entries,
    named: (number, attribute = '') => `<tunnel ${SPRING} ${attribute}><name>t${number}</name></tunnel>`,
    entry: (number) =>
      `<tunnel ${SPRING}><name>t${number}</name><segment-list ${PATHS}>${segmentsOf(number)}</segment-list></tunnel>`,
  },
};
