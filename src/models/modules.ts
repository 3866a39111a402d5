/** The modules of each model set, with the features that are on. They compile while the code of the areas loads. */
import type { ModuleSpec } from '../datastore/index.js';
import type { ModelSet } from './area.js';

type Modules = Readonly<Record<string, readonly string[]>>;

const BOTH: Modules = {
  'ietf-interfaces': [],
  'iana-if-type': [],
  'ietf-ip': [],
  'ietf-spring': [],
  'sr-agent-interfaces-deviations': [],
  'sr-agent-links': [],
  'sr-agent-forwarding': [],
  'sr-agent-bfd': [],
  'sr-agent-topology': [],
  'sr-agent-paths': [],
  'sr-agent-oam': [],
  'sr-agent-igp': [],
  'sr-agent-bgp-ls': [],
  'sr-agent-audit': [],
  'sr-agent-history': [],
};

const RFC: Modules = {
  'ietf-routing': ['router-id'],
  'sr-agent-routing-deviations': [],

  'ietf-segment-routing': [],
  'ietf-segment-routing-common': ['sid-last-hop-behavior'],
  'ietf-segment-routing-mpls': ['mapping-server', 'protocol-srgb'],
  'sr-agent-sids': [],
  'sr-agent-algorithms': [],

  'ietf-key-chain': ['hex-key-string', 'accept-tolerance', 'independent-send-accept-lifetime', 'cleartext'],
  'ietf-bfd-types': ['single-minimum-interval', 'authentication', 'demand-mode', 'echo-mode', 'client-base-cfg-parms'],
  'ietf-bfd': [],
  'ietf-bfd-ip-sh': [],
  'ietf-bfd-ip-mh': [],
  'ietf-bfd-mpls': [],
  'sr-agent-bfd-ip': [],

  'ietf-isis': [
    'admin-control',
    'bfd',
    'fast-reroute',
    'graceful-restart',
    'key-chain',
    'lfa',
    'lsp-refresh',
    'multi-topology',
    'node-flag',
  ],
  'ietf-ospf': [
    'bfd',
    'explicit-router-id',
    'fast-reroute',
    'graceful-restart',
    'key-chain',
    'lfa',
    'mtu-ignore',
    'node-flag',
    'ospfv3-authentication-trailer',
    'stub-router',
  ],
  'ietf-isis-sr-mpls': ['ti-lfa'],
  'ietf-ospfv3-extended-lsa': [],
  'ietf-ospf-sr-mpls': ['ti-lfa'],
  'sr-agent-isis-deviations': [],
  'sr-agent-ospf-deviations': [],
};

const DRAFT: Modules = {
  'ietf-routing': [],
  'ietf-isis': [],
  ospf: [],
  'ietf-segment-routing': ['mapping-server'],
  'sr-agent-sids': ['srlb'],
  'sr-agent-draft-algorithms': [],
};

export function engineModules(set: ModelSet): ModuleSpec[] {
  const modules = { ...(set === 'rfc' ? RFC : DRAFT), ...BOTH };
  return Object.entries(modules).map(([name, features]) => ({ name, features }));
}
