/** OSPF routers on one broadcast network. Router N is 10.0.0.N there, or fe80::N in OSPFv3, on the interface `lan`. */
import { Rig } from './rig.js';

export const [ALL_SPF, ALL_D] = ['224.0.0.5', '224.0.0.6'];
export const [HELLO, DESCRIPTION, REQUEST, UPDATE, ACK] = [1, 2, 3, 4, 5];
export const BFD = { multiplier: 3, desiredMinTx: 50_000, requiredMinRx: 50_000 };

export const lanOf = (router) => router.igp.interfaces.get('lan');
export const neighborOf = (router, other) => [...lanOf(router).adjacencies].find(({ id }) => id === other.address);
export const statesOf = (router) =>
  Object.fromEntries([...lanOf(router).adjacencies].map(({ id, state }) => [id.split('.')[3], state]));
export const lsasOf = (router, type) =>
  router.entries.filter(({ header, flushed }) => header.type === type && !flushed);
export const routerLsaOf = (router, other) => lsasOf(router, 1).find(({ header }) => header.id === other.address);
export const eventsOf = (router, type) => router.events.filter((event) => event.type === type);

export class Segment extends Rig {
  /** What has crossed the network: `{ from, type, packet, destination }`. */
  sent = [];

  /** Each router has its interface's settings, or just its priority. */
  constructor(settings, seed, protocol = 'ospf') {
    super(protocol, seed);
    this.line(settings.length, () => ({ restartHelper: { strict: true } }));
    for (const router of this.routers) {
      const own = settings[router.number - 1];
      const lan = {
        ...this.protocol.circuit(router.config),
        ...{ name: 'lan', networkType: 'broadcast', addresses: [`10.0.0.${router.number}/24`], holdTime: 4 },
        ...(protocol === 'ospfv3' && { linkLocalAddress: `fe80::${router.number}` }),
        ...(typeof own === 'number' ? { priority: own } : own),
      };
      router.ends.clear();
      router.configure({ interfaces: [lan] });
    }
  }

  /** Starts the routers, and returns them when they agree. */
  converge() {
    this.start();
    this.until(() => this.assertConverged(), 60);
    this.run(3);
    return this.routers;
  }

  carry(from, name, packet, destination) {
    if (name !== 'lan') return super.carry(from, name, packet, destination);
    const addressOf = ({ config }) => {
      const lan = config.interfaces.find((each) => each.name === name);
      return lan?.linkLocalAddress ?? lan?.addresses[0]?.split('/')[0];
    };
    const source = addressOf(from) ?? '0.0.0.0';
    this.sent.push({ from: from.number, type: packet[1], packet, destination });
    for (const to of this.routers) {
      if (to === from || ![ALL_SPF, ALL_D, 'ff02::5', 'ff02::6', addressOf(to)].includes(destination)) continue;
      if (this.filter?.(from, to, packet) === false || this.random() < this.loss) continue;
      const delay = 500 + this.loss * this.random() * 100_000;
      this.clock.after(delay, () => to.igp?.receive(name, { bytes: packet, source, destination }));
    }
  }
}
