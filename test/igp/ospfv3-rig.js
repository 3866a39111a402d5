/** OSPFv3 routers on the virtual clock. Router N has 2001:db8::N, with the SID N. */
import { ospfv3 } from '#dist/igp/index.js';
import { plain } from './ospfv3-wire.js';
import { Rig } from './rig.js';
import { bytes, hex } from './wire.js';

export const hostOf = (number) => `2001:db8::${number}/128`;

/** In a row, and yet to be started. */
export const ipv6Line = (count, config) => withRouters(new Rig('ospf'), count, config);

/** One broadcast network, on which router N is fe80::N. */
class Segment extends Rig {
  carry(from, name, bytes, destination) {
    const source = `fe80::${from.number}`;
    for (const to of this.routers) {
      if (to === from || !['ff02::5', 'ff02::6', `fe80::${to.number}`].includes(destination)) continue;
      this.clock.after(500, () => to.igp?.receive(name, { bytes, source, destination }));
    }
  }
}

export function ipv6Segment(count, config) {
  const rig = withRouters(new Segment('ospf'), count, config);
  for (const router of rig.routers) {
    const lan = { name: 'lan', networkType: 'broadcast', holdTime: 4, linkLocalAddress: `fe80::${router.number}` };
    router.configure({ interfaces: [{ ...rig.protocol.circuit(router.config), ...lan }] });
  }
  return rig;
}

function withRouters(rig, count, config) {
  for (const router of rig.line(count, config)) {
    const own = hostOf(router.number);
    router.version = ospfv3(6);
    router.sr.hostPrefixes = [own];
    router.sr.sidsOf = (prefix) => (prefix === own ? [{ algorithm: 0, index: router.sr.index, node: true }] : []);
  }
  return rig;
}

/** Has `to` hear LSAs from its neighbour `from`, and lets it learn from them. */
export function tell(from, to, ...lsas) {
  const [config] = from.config.interfaces.filter(({ name }) => name === `to-${to.number}`);
  const body = Buffer.concat([bytes(hex(lsas.length, 4)), ...lsas]);
  to.hear(
    from,
    from.version.packets.encode('link-state-update', body, { routerId: from.address, areaId: config.areaId, config }),
  );
  to.rig.run(1.2);
}

/** The LSAs of one type that `router` holds of `owner`, but for those that are flushed. */
export const lsasOf = (router, owner, type) =>
  router.entries.filter(({ header, flushed }) => !flushed && header.router === owner.address && header.type === type);

export const bodiesOf = (router, owner, type) =>
  lsasOf(router, owner, type)
    .map(({ bytes }) => plain(bytes.toString('hex', 20)))
    .sort();
