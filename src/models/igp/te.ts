/** The attributes of a link that RFC 9129 and RFC 9130 show alike. */
import { familyOf } from '../../common/address.js';
import type { TeFields } from '../../igp/index.js';
import type { DataAt, State } from '../../yang/index.js';
import type { ISIS } from './paths.js';
import { filled, unique } from './state-parts.js';

type LinkData = State<`${typeof ISIS}/database/levels/lsp/extended-is-neighbor/neighbor/instances/instance`>;
type Shared = 'admin-group' | 'te-metric' | 'max-bandwidth' | 'max-reservable-bandwidth' | 'unreserved-bandwidths';

/** RFC 8294's bandwidth-ieee-float32, which has no negative exponent. */
export function floatText(value: number | undefined): string | undefined {
  if (value === undefined) return undefined;
  if (value < 1) return '0x0p0';
  const exponent = Math.floor(Math.log2(value));
  return `0x${(value / 2 ** exponent).toString(16)}p${exponent}`;
}

export function teLinkData(
  te: TeFields,
  local: readonly string[],
  remote: readonly string[],
): Pick<LinkData, Shared | 'local-if-ipv4-addrs' | 'remote-if-ipv4-addrs'> {
  const ipv4 = (addresses: readonly string[]): string[] => unique(addresses.filter((each) => familyOf(each) === 4));
  const unreserved = (
    bytes: number,
    priority: number,
  ): DataAt<LinkData, 'unreserved-bandwidths/unreserved-bandwidth'> => {
    return { priority, 'unreserved-bandwidth': floatText(bytes) };
  };
  return {
    'local-if-ipv4-addrs': filled({ 'local-if-ipv4-addr': ipv4(local) }),
    'remote-if-ipv4-addrs': filled({ 'remote-if-ipv4-addr': ipv4(remote) }),
    'admin-group': te.adminGroup,
    'te-metric': te.teMetric,
    'max-bandwidth': floatText(te.maxBandwidth),
    'max-reservable-bandwidth': floatText(te.maxReservableBandwidth),
    'unreserved-bandwidths': filled({ 'unreserved-bandwidth': te.unreservedBandwidth?.map(unreserved) }),
  };
}
