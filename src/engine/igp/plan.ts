/** What the instances of a commit ask of the other parts, and the checks that depend on more than their own intent. */
import type { AdjacencyRequest } from '../paths/index.js';
import type { ProtocolSrgbs } from '../sids/index.js';
import { Refusal } from '../transaction.js';
import { idOf, isSupportedType, type IgpIntent, type IgpInterfaceIntent, type InstanceChange } from './intent.js';
import { clientOf, type IgpSettings, type InstanceIntent, type OspfInterfaceIntent } from './intent.js';

/** As the commit leaves the interfaces. */
export type IsLoopback = (interfaceName: string) => boolean;

export function protocolSrgbs({ instances }: IgpIntent): ProtocolSrgbs {
  return new Map(
    instances.map(({ instance, intent }) => [
      idOf(instance),
      intent && {
        name: `${instance.protocol} ${instance.name}`,
        segmentRouting: intent.sr.enabled,
        ranges: intent.sr.srgb,
      },
    ]),
  );
}

/** The interfaces that are meant to have neighbours. */
function activeInterfaces(intent: InstanceIntent | undefined, isLoopback: IsLoopback): IgpInterfaceIntent[] {
  return intent?.interfaces.filter(({ name, passive }) => !passive && !isLoopback(name)) ?? [];
}

/** An OSPF area may be kept without segment routing. */
function getsSids(intent: InstanceIntent, iface: IgpInterfaceIntent & Partial<OspfInterfaceIntent>): boolean {
  return intent.protocol === 'isis' || intent.areas.find(({ id }) => id === iface.areaId)?.segmentRouting !== false;
}

/** One for each interface that the instance has or had. */
export function adjacencyRequestsOf(
  { instance, origin, intent }: InstanceChange,
  before: InstanceIntent | undefined,
  isLoopback: IsLoopback,
): AdjacencyRequest[] {
  const client = clientOf(instance);
  const requests = new Map<string, AdjacencyRequest>();
  for (const { name } of before?.interfaces ?? [])
    requests.set(name, { client, interface: name, settings: undefined, origin });
  for (const each of intent?.sr.advertised ? activeInterfaces(intent, isLoopback) : []) {
    if (!getsSids(intent!, each)) continue;
    const settings = { ...each.adjacency, learned: true, lan: each.networkType === 'broadcast' };
    requests.set(each.name, { client, interface: each.name, settings, origin: each.origin });
  }
  return [...requests.values()];
}

export function checkInstance(
  { instance, origin, intent }: InstanceChange,
  main: string,
  isLoopback: IsLoopback,
): void {
  if (intent && instance.routingInstance !== main) {
    throw new Refusal('unsupported', `an IGP is supported only in the main routing instance, ${main}`, origin);
  }
  for (const iface of activeInterfaces(intent, isLoopback)) {
    if (!isSupportedType(iface)) {
      const message = `a ${iface.networkType} interface is supported only if it is passive; set interface-type to broadcast or point-to-point, here and on the neighbor`;
      throw new Refusal('unsupported', message, iface.networkTypeOrigin);
    }
    const unnamed = iface.adjacency.sids.find(({ neighbor }) => neighbor === undefined);
    if (unnamed && iface.networkType === 'broadcast') {
      const leaf = instance.protocol === 'isis' ? 'neighbor-system-id' : 'neighbor-id';
      throw new Refusal('invalid', `on a LAN, the adjacency SID ${unnamed.value} needs a ${leaf}`, iface.origin);
    }
  }
}

/** `settings` are as the commit leaves them. */
export function checkAreas({ intent }: InstanceChange, settings: IgpSettings): void {
  if (!intent || intent.protocol === 'isis') return;
  const homes = new Map<string, string>();
  for (const { name, areaId, origin } of intent.interfaces) {
    const message = `${name} is in area ${homes.get(name)} too; an interface can be in only one`;
    if (homes.has(name)) throw new Refusal('invalid', message, origin);
    homes.set(name, areaId);
  }
  const setting = intent.areas.find(({ borderSetting }) => borderSetting)?.borderSetting;
  if (!setting || settings.borderRouter) return;
  const message = `only a border router follows an area's ${setting.name}; set /igp/border-router, or leave it out`;
  throw new Refusal('invalid', message, setting.origin);
}

/** Both are as the commit leaves them. */
export function checkFlexAlgos(instances: readonly InstanceChange[], { flexAlgos = [] }: IgpSettings): void {
  const exists = (name: string): boolean => instances.some(({ instance, intent }) => intent && instance.name === name);
  for (const { algorithm, instances: names, origin } of flexAlgos) {
    const unknown = names?.find((name) => !exists(name));
    if (unknown === undefined) continue;
    const message = `algorithm ${algorithm} is for the instance ${JSON.stringify(unknown)}, but no IS-IS or OSPF instance has that name`;
    throw new Refusal('invalid', message, origin);
  }
}

/** Only OSPFv3 has an id in its packets that tells two instances apart. Of two rivals, the later one is refused. */
export function checkRivals(instances: readonly InstanceChange[], isLoopback: IsLoopback): void {
  const users = new Map<string, string>();
  for (const { instance, intent } of instances) {
    for (const iface of activeInterfaces(intent, isLoopback)) {
      const { name, origin, instanceId }: IgpInterfaceIntent & Pick<OspfInterfaceIntent, 'instanceId'> = iface;
      const place = `${instance.protocol} ${instanceId} ${name}`;
      const rival = users.get(place);
      users.set(place, instance.name);
      if (rival === undefined) continue;
      const remedy =
        instanceId === undefined
          ? 'only one of a protocol can, unless the others are passive'
          : `give one of them an instance-id other than ${instanceId}`;
      throw new Refusal('invalid', `instance ${rival} uses this interface too; ${remedy}`, origin);
    }
  }
}
