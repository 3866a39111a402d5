/** `npm run bench`: what edits and reads cost as the configuration grows. docs/performance/edits.md has the method. */
import fs from 'node:fs';
import { program } from 'commander';
import { isLoopback } from '#dist/ssh/client/index.js';
import { rfc } from '../support/sr-xml.js';
import { chart } from './edits/chart.js';
import { measureLibyang, startFloor } from './edits/floors.js';
import { figures, panels, targets } from './edits/report.js';
import { measure } from './edits/rows.js';
import { hasNetconfd, joinServer, startNetconfd } from './edits/servers.js';
import { range, WORKLOADS } from './edits/workloads.js';
import { startAgent } from './serve.js';

const options = program
  .option('--sizes <list>', 'the numbers of entries', '1000,10000,100000,1000000')
  .option('--workloads <list>', 'what to store', Object.keys(WORKLOADS).join())
  .option('--netconfd-up-to <size>', 'the largest size to give netconfd; 0 leaves it out', '10000')
  .option('--server <host:port>', 'measure this server on loopback instead; it loses its SR-MPLS configuration')
  .option('--user <name>', 'with --server; the password is taken from NETCONF_PASSWORD', 'admin')
  .option('--identity <file>', 'with --server, a private key')
  .option('--svg <file>', 'draw the curves into this file')
  .parse()
  .opts();
const sizes = options.sizes.split(',').map(Number);
const { mappings } = WORKLOADS;
/** Only our mapping entries are measured beyond this. */
const LARGEST_COMPARED = 100_000;

const results = {};
async function record(name, size, measuring) {
  console.error(`${name}, ${size} entries`);
  results[name] ??= new Map();
  results[name].set(size, { ...results[name].get(size), ...(await measuring()) });
  console.error(
    `  ${JSON.stringify(results[name].get(size), (_, value) => (typeof value === 'number' ? Number(value.toPrecision(3)) : value))}`,
  );
}

async function libyangFloors(size) {
  const { parse, print } = await measureLibyang(mappings.entries(range(0, size)));
  return { load: parse, readAll: print };
}

function joinGivenServer() {
  const [, host, port] = /^\[?(.*?)\]?:(\d+)$/.exec(options.server) ?? [];
  if (!host || !isLoopback(host))
    program.error('--server takes an address on loopback and a port, such as 127.0.0.1:830');
  const privateKey = options.identity && fs.readFileSync(options.identity);
  const login = { host, port: Number(port), user: options.user, password: process.env.NETCONF_PASSWORD, privateKey };
  return joinServer(login, rfc.wrap().replace('<sr-mpls ', '<sr-mpls nc:operation="remove" '));
}

const floor = await startFloor(mappings.entries([LARGEST_COMPARED]));
for (const size of sizes) {
  const isCompared = size <= LARGEST_COMPARED;
  if (isCompared) await record('floor', size, () => libyangFloors(size));
  if (options.server) {
    if (isCompared)
      await record(options.server, size, async () => measure(await joinGivenServer(), floor, mappings, size));
    continue;
  }
  for (const kind of options.workloads.split(',').filter((each) => isCompared || each === 'mappings')) {
    const subscribers = kind === 'mappings' && size === LARGEST_COMPARED;
    await record(`sr-agent ${kind}`, size, async () =>
      measure(await startAgent(), floor, WORKLOADS[kind], size, { subscribers }),
    );
  }
  if (size > Number(options.netconfdUpTo)) continue;
  if (!hasNetconfd()) console.error("netconfd is left out: install Debian's netconfd and openssh-server");
  else
    for (const target of ['candidate', 'running'])
      await record('netconfd', size, async () => measure(await startNetconfd(target), floor, mappings, size));
}
await floor.close();
for (const [size, row] of results.floor ?? [])
  Object.assign(row, results[options.server ?? 'sr-agent mappings']?.get(size).floors);

console.log(figures(results));
if (!options.server) console.log(`\n${targets(results)}`);
if (options.svg) fs.writeFileSync(options.svg, chart(panels(results)));
