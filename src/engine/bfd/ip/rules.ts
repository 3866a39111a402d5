/** What is wrong with a configured session in itself. */
import { familyOf, isLinkLocal, parsePrefix, prefixContains } from '../../../common/address.js';
import type { ConfiguredSession } from '../intent.js';
import { faultOfTiming } from '../timing.js';
import { withoutZone } from './addresses.js';

/** RFC 9314's, for either interval. */
const DEFAULT_INTERVAL = 1_000_000;

const NOT_UNICAST = ['0.0.0.0/8', '224.0.0.0/4', '255.255.255.255/32', '::/128', '::ffff:0:0/96', 'ff00::/8'].map(
  parsePrefix,
);

export const isUnicast = (address: string): boolean => !NOT_UNICAST.some((prefix) => prefixContains(prefix, address));

/** Why no host could run this session, if so. */
export function faultOfSession(session: ConfiguredSession): string | undefined {
  return (
    faultOfTiming(session.timing) ??
    faultOfAddresses(session) ??
    faultOfUnaffiliated(session) ??
    faultOfInitiator(session)
  );
}

function faultOfAddresses({ path, settings }: ConfiguredSession): string | undefined {
  const destination = path.destination!;
  for (const address of [destination, path.source, settings.echoSource]) {
    if (address === undefined) continue;
    const bare = withoutZone(address);
    if (!isUnicast(bare)) return `${address} is not a unicast address`;
    if (familyOf(bare) !== familyOf(withoutZone(destination))) {
      return `${address} and ${destination} must be of one address family`;
    }
    if (path.type === 'multihop' && (address !== bare || isLinkLocal(bare))) {
      return `${address} is valid on one link only; use a single-hop session, or a routable address`;
    }
    if (path.type === 'single-hop' && address !== bare && address !== `${bare}%${path.interface}`) {
      return `the zone of ${address} must be left out, or be the session's interface ${path.interface}`;
    }
  }
  if (path.source !== undefined && withoutZone(path.source) === withoutZone(destination)) {
    return `the source and the destination must differ, but both are ${destination}`;
  }
  return undefined;
}

function faultOfUnaffiliated({ settings }: ConfiguredSession): string | undefined {
  if (!settings.unaffiliated) return undefined;
  const { passive, demand, desiredMinEchoTx, requiredMinEchoRx } = settings.parameters;
  if (!(passive || demand || desiredMinEchoTx || requiredMinEchoRx)) return undefined;
  return 'an unaffiliated session has no peer to agree with, so it takes no passive, demand-enabled or echo interval; its rate is desired-min-tx-interval';
}

function faultOfInitiator({ settings, timing }: ConfiguredSession): string | undefined {
  if (settings.reflector === undefined) return undefined;
  const { passive, demand, desiredMinEchoTx, requiredMinEchoRx } = settings.parameters;
  if (passive || demand || desiredMinEchoTx || requiredMinEchoRx || settings.unaffiliated) {
    return 'an S-BFD session has only a reflector to talk to, so it takes no passive, demand-enabled or echo';
  }
  if (timing.requiredMinRx <= timing.desiredMinTx || timing.requiredMinRx === DEFAULT_INTERVAL) return undefined;
  return 'an S-BFD session is answered as often as it sends; leave out required-min-rx-interval, and set desired-min-tx-interval';
}
