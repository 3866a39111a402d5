/** A node with one of each thing that needs packet I/O, and what it says of them. */
import assert from 'node:assert/strict';
import { bfd, group, hop, sessionsOf } from '../bfd/netconf.js';
import { gateway, iface, interfaces, ip, rows, stateOf, udp } from '../dataplane/netconf.js';
import { circuit, isis, ospf, routerId } from '../igp/xml.js';
import { until } from '../support/until.js';

/** One edit each. The node has the address `local`, on loopback. */
export const editsFor = (local, remote) => [
  interfaces(iface('east', udp(local, remote), ip(`${local}/24`))),
  bfd({ singleHop: hop('east', remote), multihop: group(local, remote) }),
  routerId(local),
  isis.instance(isis.interfaces(circuit('east'))),
  ospf.instance(ospf.area(`<interfaces>${circuit('east')}</interfaces>`)),
  gateway('ingress', { name: 'in', address: local, port: 5005, destination: remote }),
];

/** Of the link, the two BFD sessions, the two IGP interfaces and the ingress. */
export async function faultsOf(client) {
  const east = await stateOf(client, 'east');
  const others = [
    ...(await sessionsOf(client)),
    ...(await rows(client, 'igp/instances/instance')).map((instance) => instance.interfaces.interface),
    ...(await rows(client, 'forwarding/ingress')).map(({ state }) => state),
  ];
  assert.equal(others.length, 5);
  return { status: east['oper-status'], faults: [east.link, ...others].map((each) => each?.fault) };
}

export async function assertDownBecause({ client, child }, cause) {
  const { status, faults } = await faultsOf(client);
  assert.equal(status, 'down');
  for (const fault of faults) assert.match(fault ?? '', cause, JSON.stringify(faults));
  await until(() => {
    const lines = child.stderr.match(/^\{.*\}$/gm).map((line) => JSON.parse(line));
    const said = lines
      .filter((line) => cause.test(line.cause))
      .map((line) => `${line.protocol ?? ''} ${line.msg}`.trim());
    for (const expected of [
      'interface changed state',
      'BFD session cannot run',
      'isis interface cannot send or receive',
      'ospf interface cannot send or receive',
    ]) {
      assert.ok(said.includes(expected), `${expected}\n${child.stderr}`);
    }
  });
}
