/** The ports of one node, which stay the same through its starts, and in ports.json through the runs of its lab. */
import net from 'node:net';
import path from 'node:path';
import type { NodeOptions, RunningNode } from '../agent/node.js';
import { formatEndpoint, listenOn, parseEndpoint, type Endpoint } from '../common/endpoint.js';
import { InputError, messageOf } from '../common/errors.js';
import { replaceFile } from '../common/files.js';
import { readIfPresent } from '../common/private-files.js';
import { reservePort, type PortReservation } from '../tcp/reservation.js';

const FORMAT = 1;
/** The options that name a port. */
const SERVICES = ['listen', 'metrics'] as const;

type ByService<Value> = { [Name in (typeof SERVICES)[number]]?: Value };

/** The text goes on from the node's name. */
type Warn = (text: string) => void;

export class NodePorts {
  private bound: ByService<Endpoint> = {};
  private stored: ByService<number> = {};
  private readonly reservations: PortReservation[] = [];

  constructor(private readonly warn: Warn) {}

  /** Has `start` listen where the node did before, if the options leave the port open. */
  async through(options: NodeOptions, start: (ports: ByService<string>) => Promise<RunningNode>): Promise<RunningNode> {
    const { warn } = this;
    const file = path.join(options.dataDir!, 'ports.json');
    if (!this.bound.listen) this.stored = readPorts(file, warn);
    const open = SERVICES.filter((name) => options[name] !== undefined && parseEndpoint(options[name]).port === 0);
    const chosen: ByService<string> = {};
    for (const name of open) {
      const { host } = parseEndpoint(options[name]!);
      const port = this.bound[name]?.port ?? (await ifFree({ host, port: this.stored[name] ?? 0 }, file, warn));
      chosen[name] = formatEndpoint({ host, port });
    }
    for (const each of this.reservations) each.share(true);
    const started = await start(chosen).finally(() => this.reservations.forEach((each) => each.share(false)));
    this.release();
    this.bound = { listen: started.agent.address, metrics: started.agent.metricsAddress };
    const picked = open.filter((name) => this.stored[name] === undefined);
    for (const name of picked) this.stored[name] = this.bound[name]?.port;
    if (picked.length > 0) writePorts(file, this.stored, warn);
    return started;
  }

  /** Keeps others off them while the node is down. */
  async reserve(): Promise<void> {
    if (this.reservations.length > 0) return;
    for (const endpoint of Object.values(this.bound)) {
      const reservation = endpoint && (await reservePort(endpoint));
      if (reservation) this.reservations.push(reservation);
    }
  }

  release(): void {
    for (const each of this.reservations.splice(0)) each.close();
  }
}

/** Otherwise 0, for any. The port came from the system's own range, so any program's connection may have it for a while. */
async function ifFree(endpoint: Endpoint, file: string, warn: Warn): Promise<number> {
  if (endpoint.port === 0) return 0;
  const probe = net.createServer((socket) => socket.destroy());
  try {
    return (await listenOn(probe, endpoint)).port;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const advice = `free it and start the lab again, or remove ${file} to settle on another`;
    warn(`has another port for this run, as it ${error.message}; ${advice}`);
    return 0;
  } finally {
    probe.close();
  }
}

function readPorts(file: string, warn: Warn): ByService<number> {
  try {
    const text = readIfPresent(file);
    if (text === undefined) return {};
    const { format, listen, metrics } = JSON.parse(text) as ByService<number> & { format?: unknown };
    const isPort = (port = 1): boolean => Number.isInteger(port) && port > 0 && port < 2 ** 16;
    if (format !== FORMAT || !isPort(listen) || !isPort(metrics)) throw new Error(`it is not of format ${FORMAT}`);
    return { listen, metrics };
  } catch (error) {
    warn(`gets new ports, as ${file} cannot be read: ${messageOf(error)}`);
    return {};
  }
}

/** A full disk must not keep a node from starting. */
function writePorts(file: string, ports: ByService<number>, warn: Warn): void {
  try {
    replaceFile(file, `${JSON.stringify({ format: FORMAT, ...ports })}\n`, { flush: false });
  } catch (error) {
    warn(`will have other ports in the next run: ${messageOf(error)}`);
  }
}
