/** What the library takes and gives. These names are a promise to programs: add to them, but never change one. */
import type { Limits } from '../common/limits.js';
import type { InjectedFault, RpcFaultMethods } from '../management/faults/index.js';
import type { Logger, LogOptions } from '../common/log.js';
import type { YangOptions } from '../datastore/index.js';
import type { ModelSet } from '../models/area.js';
import type { NetconfClient } from '../netconf/client/index.js';
import type { PatienceOptions } from '../ssh/client/index.js';
import type { Endpoint } from '../common/endpoint.js';
import type { NodeFault, NodeFaultMethods } from './node-faults.js';
import type { LabLink, LinkFault } from './link-faults.js';
import type { LabChanges, LabWarning } from './lab-changes.js';
import type { ModelMethods, Plugin } from './plugins/types.js';

export interface CommonOptions {
  /** Without one, a temporary directory is used, and removed by `close`. */
  readonly dataDir?: string;
  /** Becomes the password of `admin`. Without it, the first start makes one: see `generatedPassword`. */
  readonly adminPassword?: string;
  /** A file of OpenSSH keys for `admin`. */
  readonly authorizedKeys?: string;
  /** Files whose default export gets each node before it starts, or such functions. */
  readonly plugins?: readonly (string | Plugin)[];
  /** A file of XML or JSON with state for the modules of `yangDirs`. Its changes are followed. */
  readonly state?: string;
  readonly limits?: Partial<Limits>;
  /** A pino logger, or any with the same methods. Nothing is logged without one. */
  readonly log?: Logger;
  /** With either of these and no `log`, the log goes to standard error. A `log` keeps its own format. */
  readonly logLevel?: LogOptions['level'];
  readonly logFormat?: LogOptions['format'];
  /** Lets `sr-agent show` and `sr-agent ping` find the node unaided. */
  readonly announce?: boolean;
  /** Opens a local socket for `sr-agent fault`, and for the commands of `sr-agent lab`. */
  readonly control?: boolean;
}

export interface AgentOptions extends CommonOptions, YangOptions {
  /** `HOST:PORT`. A free port of 127.0.0.1 if left out. */
  readonly listen?: string;
  /** What the data directory holds if left out, and else `rfc`. */
  readonly models?: ModelSet;
  /** The first configuration, as XML or JSON text. It is used when the data directory has none. */
  readonly config?: string;
  /** The same from a file. */
  readonly configFile?: string;
  /** Offer a distinct startup datastore. */
  readonly startup?: boolean;
  /** RFC 8071: the `HOST:PORT` of each client to call. */
  readonly callHome?: readonly string[];
  /** The `HOST:PORT` at which to serve `/metrics`. */
  readonly metrics?: string;
}

export interface Agent extends RpcFaultMethods, ModelMethods {
  /** Where NETCONF listens. */
  readonly address: Endpoint;
  readonly metricsAddress: Endpoint | undefined;
  readonly dataDir: string;
  /** The password of `admin`, if this start made it. It cannot be found out later. */
  readonly generatedPassword: string | undefined;
  /** The public host keys, as known_hosts holds them. */
  readonly hostKeys: readonly string[];
  /** Resolves when the agent has stopped: with the cause if that was a failure. */
  readonly stopped: Promise<Error | undefined>;
  /** A NETCONF session over SSH, as `admin`. */
  connect(options?: PatienceOptions): Promise<NetconfClient>;
  /** Ends its sessions, and leaves no thread, timer or socket behind. */
  close(): Promise<void>;
}

/**
 * The options of an agent are those of every node, unless it has its own in the file. `listen` may be a host alone. The
 * nodes' ports count up from a port in `listen` or `metrics`, and `config` is merged into what the lab generates.
 */
export interface LabOptions extends AgentOptions {
  /** The lab's YAML file. */
  readonly file?: string;
  /** Or its text. */
  readonly yaml?: string;
  /** A file in which to keep JSON of the nodes, their ports and keys, and the password. Only its owner can read it. */
  readonly inventory?: string;
  /** Called whenever the lab has come further: while it starts, and then while `ready` waits. */
  readonly onProgress?: (progress: LabProgress) => void;
  /** Called with each warning as it arises, also during the start. */
  readonly onWarning?: (warning: LabWarning) => void;
}

export interface LabProgress {
  readonly nodes: number;
  /** How many of the nodes are configured, and take sessions. */
  readonly started: number;
  /** From 0 to 1: about how much the nodes know of one another's SIDs. */
  readonly learned: number;
  /** How many of the nodes wait for no BFD session, adjacency or flooding. It can fall again. */
  readonly settled: number;
}

export interface LabNode extends Omit<Agent, 'close' | 'stopped' | 'generatedPassword'>, NodeFaultMethods {
  readonly name: string;
  /** The node's address within the lab. */
  readonly routerId: string;
}

/** All that are in force. */
export interface LabFaults {
  readonly links: readonly LinkFault[];
  readonly nodes: readonly NodeFault[];
  readonly rpcs: readonly (InjectedFault & { readonly node: string })[];
}

export interface Lab extends LabChanges {
  readonly nodes: readonly LabNode[];
  /** The password of `admin` on every node, if this start made it. */
  readonly generatedPassword: string | undefined;
  readonly stopped: Promise<Error | undefined>;
  /** Throws if there is none of that name. */
  node(name: string): LabNode;
  /** One end may be a LAN. `name` is an interface, to choose among parallel links. Throws if there is no such link. */
  link(a: string, b: string, name?: string): LabLink;
  faults(): Promise<LabFaults>;
  /**
   * Resolves once every BFD session and adjacency is up, and each node knows the SIDs that its areas or levels can bring it.
   * Under faults, it resolves once the rest has converged around them. After `timeout` ms, 30 s if left out, it names the rest.
   */
  ready(timeout?: number | { readonly timeout?: number }): Promise<void>;
  close(): Promise<void>;
}

/** A lab in a child process. Only plain data passes to it, and its nodes are as the child last reported them. */
export interface SpawnedLab extends Lab {
  readonly pid: number;
}
