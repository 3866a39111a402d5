/**
 * node test/bench/monitoring.js [cut] [scale] [--trials N] [--tunnels N] [--hold SECONDS]
 *
 * cut: how long UDP traffic through the lab of RFC 9612 is lost when its link is cut, beside the Detection Time.
 * scale: how long many monitored tunnels take to come up, and whether they stay up.
 * The lab is a process of its own, so that this one's timers and sockets do not wait for it.
 */
import dgram from 'node:dgram';
import { once } from 'node:events';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { parse } from 'yaml';
import { connect } from '#dist/agent/index.js';
import { configFile } from '../oam/hosts.js';
import { becomes, edit, list, monitoring, PATHS, segments, setEnabled, tunnel, tunnelOf } from '../oam/support.js';
import { Child } from '../support/child.js';
import { CLI, fixture, PASSWORD } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';

const number = (value) => ({ type: 'string', default: String(value) });
const options = { trials: number(10), tunnels: number(1000), hold: number(60) };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const FORWARDING = 'xmlns="urn:sr-agent:yang:sr-agent-forwarding"';
const [ENTRY_PORT, EXIT_PORT] = [17001, 17002];

async function withLab(description, action) {
  const env = { SR_AGENT_ADMIN_PASSWORD: PASSWORD, SR_AGENT_RUNTIME_DIR: tempDir() };
  const child = new Child([...CLI, 'lab', configFile(description)], { env });
  async function client(name) {
    const [, port] = await child.printed(new RegExp(`^node ${name} listening on .*:(\\d+)$`, 'm'));
    return connect({ host: '127.0.0.1', port: Number(port), user: 'admin', password: PASSWORD });
  }
  try {
    await child.printed(/^lab ready$/m);
    await action(client, child.pid);
  } finally {
    await child.stop();
  }
}

function spread(times) {
  const sorted = times.toSorted((a, b) => a - b).map((time) => time.toFixed(0));
  return `min ${sorted[0]}, median ${sorted[sorted.length >> 1]}, max ${sorted.at(-1)} ms`;
}

/** A datagram a millisecond, each with its time of sending. `outage` is the longest stretch of which none arrived. */
async function startTraffic() {
  const socket = dgram.createSocket('udp4');
  await once(socket.bind(EXIT_PORT, '127.0.0.1'), 'listening');
  const traffic = { outage: 0 };
  let [sequence, last] = [0, undefined];
  socket.on('message', (bytes) => {
    const [count, sentAt] = JSON.parse(bytes);
    if (last && count > last.count + 1) traffic.outage = Math.max(traffic.outage, sentAt - last.sentAt);
    if (!last || count > last.count) last = { count, sentAt };
  });
  const timer = setInterval(
    () => socket.send(JSON.stringify([sequence++, performance.now()]), ENTRY_PORT, '127.0.0.1'),
    1,
  );
  await once(socket, 'message');
  return Object.assign(traffic, { stop: () => (clearInterval(timer), socket.close()) });
}

async function cut(mode, method) {
  const lab = parse(fs.readFileSync(fixture('labs/reverse-path.yaml'), 'utf8'));
  for (const each of Object.values(lab.nodes.A.tunnels)) {
    Object.assign(each, { 'revert-hold-time': 0, monitoring: { interval: 10_000, ...method(each.monitoring.bfd) } });
  }
  await withLab(lab, async (client) => {
    const [a, c] = [await client('A'), await client('C')];
    await edit(client('H'), `<forwarding ${FORWARDING}><egress><port>${EXIT_PORT}</port></egress></forwarding>`);
    const entry = `<name>in</name><port>${ENTRY_PORT}</port><tunnel>via-C-D</tunnel><destination-port>${EXIT_PORT}</destination-port>`;
    await edit(a, `<forwarding ${FORWARDING}><ingress>${entry}</ingress></forwarding>`);
    const events = await a.subscribe();
    const traffic = await startTraffic();
    const [outages, reports] = [[], []];
    for (let trial = 0; trial < Number(values.trials); trial++) {
      const state = { mode, 'transmit-interval': '10000' };
      await becomes(() => tunnelOf(a, 'via-C-D'), { state: { active: 'true' }, monitoring: { state } });
      await sleep(100 + Math.random() * 10);
      events.received.length = traffic.outage = 0;
      const startedAt = performance.now();
      await setEnabled(c, 'to-D', false);
      const isPromotion = (each) => each.name === 'via-E-F' && each['frr-status-change']?.to === 'master';
      while (!list((await events.next('tunnels-event')).data.tunnel).some(isPromotion));
      reports.push(performance.now() - startedAt);
      await sleep(100);
      outages.push(traffic.outage);
      await setEnabled(c, 'to-D', true);
    }
    traffic.stop();
    console.log(
      `${mode}, Detection Time 30 ms: traffic lost ${spread(outages)}; edit to notification ${spread(reports)}`,
    );
  });
}

/** In seconds, from the user and system ticks of /proc. */
function cpuTime(pid) {
  const fields = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').replace(/.*\) /s, '').split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

async function scale(name, method) {
  const [count, hold] = [Number(values.tunnels), Number(values.hold)];
  await withLab(
    { nodes: { A: {}, B: {}, C: { 'sbfd-reflector': true } }, links: ['A B', 'B C'] },
    async (client, pid) => {
      const a = await client('A');
      const events = await a.subscribe();
      const counted = (state) =>
        events.received.filter(({ name, data }) => name === 'monitor-event' && data['session-state'] === state).length;
      const path = `<segment-list ${PATHS}>${segments('<node>C</node>')}</segment-list>`;
      const monitor = monitoring(method);
      const startedAt = performance.now();
      await edit(a, Array.from({ length: count }, (_, at) => tunnel(`t${at}`, path + monitor)).join(''));
      const editTime = performance.now() - startedAt;
      await until(() => counted('up') >= count || Promise.reject(new Error(`${counted('up')} are up`)), {
        interval: 100,
      });
      const [upTime, cpuBefore] = [performance.now() - startedAt, cpuTime(pid)];
      await sleep(hold * 1000);
      const load = ((cpuTime(pid) - cpuBefore) / hold) * 100;
      console.log(
        `${count} tunnels with ${name} at 3 x 100 ms: up after ${(upTime / 1000).toFixed(1)} s, of which the edit took ` +
          `${(editTime / 1000).toFixed(1)} s; ${counted('down')} flaps in ${hold} s; ${load.toFixed(0)}% of a core for all three nodes`,
      );
    },
  );
}

const wanted = (part) => positionals.length === 0 || positionals.includes(part);
if (wanted('cut')) {
  await cut('asynchronous', (bfd) => ({ bfd: { ...bfd, 'demand-mode': false } }));
  await cut('demand', (bfd) => ({ bfd }));
  await cut('echo', () => ({ echo: {} }));
  await cut('sbfd', () => ({ sbfd: {} }));
}
if (wanted('scale')) {
  await scale('BFD', `<bfd><reverse-path><name>back</name>${segments('<node>A</node>')}</reverse-path></bfd>`);
  await scale('S-BFD', '<sbfd/>');
}
