/** The container /igp of our own module, which holds for every instance. */
import type { IgpProtocol } from '../../dataplane/igp/messages.js';

export interface SettingsData {
  readonly hostname?: string;
  readonly transit?: boolean;
  readonly 'mapping-server-preference'?: number;
  readonly 'multi-topology-sids'?: {
    readonly advertiser?: string;
    readonly priority: number;
    readonly 'isis-code-point': number;
    readonly 'ospf-code-point': number;
  };
}

export interface Settings {
  readonly hostname: string | undefined;
  readonly transit: boolean;
  readonly mappingPreference: number | undefined;
  readonly multiTopology?: {
    readonly advertiser: string | undefined;
    readonly priority: number;
    readonly codePoints: Readonly<Record<IgpProtocol, number>>;
  };
}

export function readSettings(data: SettingsData = {}): Settings {
  const { hostname, transit = false, 'mapping-server-preference': mappingPreference, 'multi-topology-sids': mt } = data;
  const multiTopology = mt && {
    advertiser: mt.advertiser,
    priority: mt.priority,
    codePoints: { isis: mt['isis-code-point'], ospf: mt['ospf-code-point'] },
  };
  return { hostname, transit, mappingPreference, multiTopology };
}
