import assert from 'node:assert/strict';
import { openIsis, openOspf } from '#dist/dataplane/igp/ports.js';

describe("an IGP's port", () => {
  let sent, made, faults;
  const UNREACHABLE = '192.0.2.9';
  const listener = { faultChanged: () => faults++ };
  const sockets = {
    open: ({ protocol }) => ({
      to({ address, source }) {
        made++;
        const fault = address === UNREACHABLE ? 'no route' : undefined;
        return { fault, send: ({ length }) => sent.push([protocol, address, source, length]) };
      },
    }),
  };

  beforeEach(() => ([sent, made, faults] = [[], 0, 0]));

  it('sends each OSPF packet to its own destination, which it makes once', () => {
    const port = openOspf(sockets, 'eth0', '192.0.2.1', listener);
    const addresses = ['224.0.0.5', '192.0.2.2', '224.0.0.5'];
    for (const address of addresses) port.send(Buffer.alloc(44), address);
    assert.deepEqual([sent, made], [addresses.map((address) => [89, address, '192.0.2.1', 44]), 2]);
  });

  it('sends IS-IS to the MAC address given, as a jumbo frame if it has to', () => {
    const port = openIsis(sockets, 'eth0', listener);
    port.send(Buffer.alloc(1497), '01:80:c2:00:00:14');
    port.send(Buffer.alloc(1498), '01:80:c2:00:00:15');
    assert.deepEqual(sent, [
      [4, '01:80:c2:00:00:14', undefined, 1500],
      [0x8870, '01:80:c2:00:00:15', undefined, 1501],
    ]);
  });

  it('has the fault of the last destination, and tells when that changes', () => {
    const port = openOspf(sockets, 'eth0', undefined, listener);
    port.send(Buffer.alloc(44), UNREACHABLE);
    assert.deepEqual([port.fault, faults], ['no route', 1]);
    port.send(Buffer.alloc(44), '224.0.0.5');
    assert.deepEqual([port.fault, faults], [undefined, 2]);
  });
});
