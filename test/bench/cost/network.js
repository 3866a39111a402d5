/** A node as it is in use: with a static topology, an IS-IS neighbour that holds it for 3 s, and another session. */
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { circuit, interfaces, isis, routerId } from '../../igp/xml.js';
import { rfc } from '../../support/sr-xml.js';
import { until } from '../../support/until.js';
import { timed } from '../edits/timing.js';
import { range } from '../edits/workloads.js';
import { OURS, startAgent } from '../serve.js';

export const SRGB = [16_000, 1_048_575];
/** The SID of `n0`; those of the ring follow. It is above the indexes that the jobs use. */
export const RING_INDEX = 1_020_000;
export const topology = (content) => `<topology xmlns="urn:sr-agent:yang:sr-agent-topology">${content}</topology>`;

const HELLOS = `${isis.fast}<hello-multiplier><value>3</value></hello-multiplier>`;
let started = 0;

export const udpLink = (local, remote) =>
  `<link xmlns="urn:sr-agent:yang:sr-agent-links"><udp><local-address>${local}</local-address>` +
  `<remote-address>${remote}</remote-address></udp></link>`;

function routerOf(number, local, remote) {
  const id = `192.0.2.${number}`;
  return (
    routerId(id) +
    rfc.wrap(rfc.srgb(SRGB)) +
    interfaces({ igp0: 'tunnel' }, () => udpLink(local, remote)) +
    isis.instance(`<level-type>level-2</level-type>${isis.interfaces(circuit('igp0', HELLOS))}${isis.sr()}`)
  );
}

/** The node is `self`. Its interface `static0` leads to `n0`, which is in a ring up to `n9`. */
function ringOf(local, remote) {
  const link = (neighbor, name = `to-${neighbor}`) =>
    `<link><interface>${name}</interface><neighbor>${neighbor}</neighbor></link>`;
  const nodes = range(0, 10).map((at) => {
    const links = link(`n${(at + 1) % 10}`) + link(`n${(at + 9) % 10}`) + (at === 0 ? link('self') : '');
    const prefix = `<prefix><prefix>198.51.100.${at}/32</prefix><index>${RING_INDEX + at}</index></prefix>`;
    return `<node><name>n${at}</name><router-id>198.51.100.${at}</router-id>${prefix}${links}</node>`;
  });
  return (
    interfaces({ static0: 'tunnel' }, () => udpLink(local, remote)) +
    topology(`<local-node><name>self</name>${link('n0', 'static0')}</local-node>${nodes.join('')}`)
  );
}

/** `agent` has the options of `startAgent`. The neighbour is always of this checkout. */
export async function startNode({ build = OURS, ...agent } = {}) {
  const address = (host) => `127.9.${started & 255}.${host}`;
  started++;
  const [node, neighbor] = await Promise.all([startAgent({ build, ...agent }), startAgent()]);
  const events = await neighbor.client.subscribe();
  await neighbor.client.editConfig(routerOf(2, address(2), address(1)));
  await node.client.editConfig(routerOf(1, address(1), address(2)));
  await node.client.editConfig(ringOf(address(3), address(4)));
  await until(
    async () => assert.match((await neighbor.client.get('/igp/instances/instance/routers')).xml, /192\.0\.2\.1</),
    { timeout: 60_000 },
  );
  const bystander = fork(fileURLToPath(new URL('bystander.js', import.meta.url)), [node.port], { execArgv: [] });
  await once(bystander, 'message');
  const order = async (word) => (bystander.send(word), (await once(bystander, 'message'))[0]);
  const drops = () =>
    events.received.filter(({ name, xml }) => name === 'adjacency-state-change' && xml.includes('<state>down<')).length;

  return {
    ...node,
    neighbor,
    /** Gives the work's `time`, the `memory` at its peak in MiB, the other session's longest `wait`, and the `drops`. */
    async during(work) {
      const dropsBefore = drops();
      // Sets the peak back to what is resident now.
      if (process.platform === 'linux') fs.writeFileSync(`/proc/${node.child.pid}/clear_refs`, '5');
      await order('start');
      const time = await timed(work);
      return { time, wait: await order('stop'), memory: node.peakMemory(), drops: drops() - dropsBefore };
    },
    async close() {
      bystander.disconnect();
      await Promise.all([node.close(), neighbor.close()]);
    },
  };
}
