/** The fast-reroute container of an interface. Of its alternates, the agent computes those of TI-LFA. */
import type { Level } from '../../igp/index.js';
import type { TiLfaSettings } from '../../sr/repair/index.js';
import type { Config } from '../../yang/index.js';
import { readTiLfa } from '../paths/ti-lfa.js';
import type { ISIS, OSPF } from './paths.js';
import type { AnyConfigPlace, ConfigPlace } from './place.js';

type IsisLfa = Config<`${typeof ISIS}/interfaces/interface/fast-reroute/lfa`>;
type OspfLfa = Config<`${typeof OSPF}/areas/area/interfaces/interface/fast-reroute/lfa`>;

export const [ISIS_TI_LFA, OSPF_TI_LFA] = ['ietf-isis-sr-mpls:ti-lfa', 'ietf-ospf-sr-mpls:ti-lfa'] as const;

const refusePlainLfa = (place: AnyConfigPlace): never =>
  place.unsupported('the alternates of RFC 5286 alone are not computed; set ti-lfa/enabled too, which covers more');

/** A level is as its interface, in what it does not say itself. */
export function readIsisTiLfa(
  place: ConfigPlace<IsisLfa>,
  data: IsisLfa,
  levels: readonly Level[],
): TiLfaSettings | undefined {
  const scopes = levels
    .map((level) => `level-${level}` as const)
    .filter((level) => {
      const own = data[level];
      const isOn = own?.[ISIS_TI_LFA]?.enabled ?? data[ISIS_TI_LFA]?.enabled;
      if (!isOn && (own?.enabled ?? data.enabled))
        refusePlainLfa(place.at(own?.enabled ? `${level}/enabled` : 'enabled'));
      return isOn;
    });
  const settings = readTiLfa(data[ISIS_TI_LFA], scopes.length > 0);
  return settings && { ...settings, scopes };
}

export function readOspfTiLfa(place: ConfigPlace<OspfLfa>, data: OspfLfa): TiLfaSettings | undefined {
  const settings = readTiLfa(data[OSPF_TI_LFA]);
  return !settings && data.enabled ? refusePlainLfa(place.at('enabled')) : settings;
}
