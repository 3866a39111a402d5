/** What /bgp-ls says of each neighbour. */
import { familyOf } from '../../common/address.js';
import { both, type Commit, type ValueOf } from '../../datastore/index.js';
import { ANY_ADDRESS, type BgpLsIntent, type NeighborIntent } from '../../engine/bgp-ls/index.js';
import { RpcError } from '../../yang/index.js';

export const BGP_LS = both.watch('/sr-agent-bgp-ls:bgp-ls');

type Settings = ValueOf<typeof BGP_LS>;
type Neighbor = NonNullable<Settings['neighbor']>[number];

/** TCP_MD5SIG_MAXKEYLEN, and RFC 2385 §4.5. */
const MOST_PASSWORD_BYTES = 80;

export function readBgpLs(commit: Commit): BgpLsIntent | undefined {
  const [change] = commit.changes(BGP_LS);
  const settings = change?.value;
  return change && { neighbors: settings?.neighbor?.map((each) => neighborOf(each, settings, commit)) ?? [] };
}

function neighborOf(neighbor: Neighbor, settings: Settings, commit: Commit): NeighborIntent {
  const { address, port, passive, password, send } = neighbor;
  const family = familyOf(address);
  const refuse = (leaf: 'address' | 'local-address' | 'password', message: string): never => {
    throw new RpcError({ tag: 'invalid-value', path: commit.pathOf(BGP_LS, [address], `neighbor/${leaf}`), message });
  };
  const ofFamily = (other: string | undefined): string | undefined =>
    other !== undefined && familyOf(other) === family ? other : undefined;
  if (address === ANY_ADDRESS[family] || /^(2(2[4-9]|[345]\d)\.|ff..:|fe[89ab].:|::ffff:)/.test(address))
    refuse('address', `${address} is no neighbor's address; give a unicast address that is not link-local`);
  if (neighbor['local-address'] !== ofFamily(neighbor['local-address']))
    refuse('local-address', `the neighbor ${address} needs a local address of IPv${family}`);
  if (password !== undefined && Buffer.byteLength(password) > MOST_PASSWORD_BYTES)
    refuse('password', `a password has at most ${MOST_PASSWORD_BYTES} bytes`);
  const localAddress = neighbor['local-address'] ?? ofFamily(settings['local-address']);
  const listenOn = ofFamily(settings.listen?.address) ?? localAddress ?? ANY_ADDRESS[family];
  return {
    address,
    port,
    localAddress,
    password,
    localAs: settings['local-as'],
    remoteAs: neighbor['remote-as'],
    routerId: settings['router-id'],
    enabled: neighbor.enabled,
    sends: send,
    encoding: neighbor.encoding,
    instanceId: settings['instance-id'],
    receives: neighbor.receive ?? !send,
    passive,
    listen: passive || settings.listen ? { address: listenOn, port: settings.listen?.port ?? port } : undefined,
    holdTime: neighbor['hold-time'],
    keepalive: neighbor.keepalive,
    connectRetry: neighbor['connect-retry'],
    quietTime: neighbor['quiet-time'],
    maxEntries: neighbor['max-entries'],
  };
}
