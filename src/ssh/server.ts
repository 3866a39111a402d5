import net from 'node:net';
import path from 'node:path';
import type { Clock, Timer } from '../common/clock.js';
import { messageOf } from '../common/errors.js';
import { pastLimit, type Limits } from '../common/limits.js';
import type { Logger } from '../common/log.js';
import type { Sample } from '../common/metrics.js';
import type { SeveredSockets } from '../common/severed.js';
import { seconds } from '../common/units.js';
import { ADMIN, type Accounts } from '../management/accounts/index.js';
import type { FaultTable } from '../management/faults/index.js';
import { CallHome } from './call-home.js';
import type { Channel } from './channel.js';
import { Connection, type ConnectionContext } from './connection.js';
import { Credentials } from './credentials.js';
import { formatEndpoint, listenOn, reachable, type Endpoint } from '../common/endpoint.js';
import { loadHostKeys } from './host-keys.js';
import { generateKeyPair } from './keys.js';
import { leaveCardInDataDir, leaveCardInList, type NodeOnHost } from './local-nodes.js';

export interface SshServerOptions {
  readonly listen: Endpoint;
  readonly dataDir: string;
  readonly limits: Limits;
  readonly clock: Clock;
  readonly log: Logger;
  readonly accounts: Accounts;
  readonly faults?: FaultTable;
  /** A file of OpenSSH keys for `admin`. */
  readonly authorizedKeys?: string;
  readonly callHome?: readonly Endpoint[];
  /** How often a silent call-home client is asked for a sign of life. It may miss three. */
  readonly keepaliveSeconds?: number;
  /** Lists the node in `localNodesDirectory()`, for `show` and `ping`; `name` is its name in a lab. */
  readonly announce?: { readonly directory: string; readonly name?: string };
  /** A new one if left out. */
  readonly localKey?: LocalKey;
  onChannel(channel: Channel): void;
}

/** The key of `admin` for clients on this machine. It is never stored for a later start. */
export type LocalKey = ReturnType<typeof generateKeyPair>;

/** Room for clients that are logging in while every session is taken, so that they can be told why not. */
const SPARE_CONNECTIONS = 128;
const ACCOUNT_CHECK_INTERVAL = seconds(1);

/** Resolves once it listens. Call `advertise` when the accounts are ready. */
export async function startSshServer(options: SshServerOptions): Promise<SshServer> {
  const server = new SshServer(options);
  try {
    await server.listen();
    return server;
  } catch (error) {
    await server.close();
    throw error;
  }
}

export class SshServer {
  /** The public host keys, as known_hosts holds them. */
  readonly hostKeys: readonly string[];
  private readonly localKey: LocalKey;
  private readonly context: ConnectionContext;
  // The listener is ours, not ssh2's, which never hears of a client that stays silent.
  private readonly listener = net.createServer((socket) => this.serve(socket));
  private readonly connections = new Set<Connection>();
  private readonly withdrawals: (() => void)[] = [];
  private bound: Endpoint;
  private calls: CallHome[] = [];
  private accountCheck: Timer | undefined;

  constructor(private readonly options: SshServerOptions) {
    const { dataDir, accounts, authorizedKeys, limits, clock, log } = options;
    const hostKeys = loadHostKeys(dataDir);
    this.hostKeys = hostKeys.map((pair) => pair.public);
    this.bound = options.listen;
    this.localKey = options.localKey ?? generateKeyPair('ed25519');
    this.context = {
      hostKeys: hostKeys.map((pair) => pair.private),
      credentials: new Credentials({ accounts, authorizedKeys, localKey: this.localKey.public, log }),
      faults: options.faults,
      limits,
      clock,
      log,
      logins: { accepted: 0, refused: 0 },
      onChannel: (channel) => options.onChannel(channel),
    };
  }

  /** Where it listens, with the port that was picked. */
  get address(): Endpoint {
    return this.bound;
  }

  /** All that a client in this process needs to log in as `admin`: `connect(server.login)`. */
  get login(): Endpoint & { user: string; privateKey: string; hostKey: string } {
    const hostKey = this.hostKeys[0] ?? '';
    return { ...reachable(this.bound), user: ADMIN, privateKey: this.localKey.private, hostKey };
  }

  async listen(): Promise<void> {
    const { listen, limits, log } = this.options;
    this.bound = await listenOn(this.listener, listen, Math.max(511, limits.sessions));
    this.listener.on('error', (error) => log.error({ reason: error.message }, 'connection not accepted'));
    this.dropRemovedAccounts();
  }

  /** Lets the commands of this machine find the node, and calls home. */
  advertise(): void {
    const { callHome = [], keepaliveSeconds = 10, clock, log } = this.options;
    this.leaveCards();
    const serve = (socket: net.Socket): Connection => this.serve(socket, keepaliveSeconds * 1000);
    this.calls = callHome.map((client) => new CallHome(client, serve, clock, log));
  }

  samples(): Sample[] {
    return [
      { name: 'ssh_connections', help: 'Open SSH connections', value: this.connections.size },
      ...Object.entries(this.context.logins).map(([result, value]) => ({
        name: 'ssh_logins_total',
        help: 'Attempts to log in',
        labels: { result },
        value,
      })),
      ...this.calls.map((call) => ({
        name: 'call_home_connected',
        help: '1 while the call-home client is logged in',
        labels: { client: formatEndpoint(call.client) },
        value: Number(call.connected),
      })),
    ];
  }

  /** From now on nothing is sent. */
  halt(severed: SeveredSockets): void {
    this.stopListening();
    for (const connection of this.connections) connection.sever(severed);
  }

  async close(): Promise<void> {
    this.stopListening();
    const closing = [...this.connections].map((each) => new Promise<void>((resolve) => each.closed.on(resolve)));
    for (const connection of this.connections) connection.drop();
    await Promise.all(closing);
  }

  private stopListening(): void {
    this.accountCheck?.cancel();
    for (const call of this.calls) call.stop();
    for (const withdraw of this.withdrawals.splice(0)) withdraw();
    this.listener.close();
  }

  private serve(socket: net.Socket, keepaliveMs?: number): Connection {
    const connection = new Connection(socket, this.context, keepaliveMs);
    this.connections.add(connection);
    connection.closed.on(() => this.connections.delete(connection));
    const { limits } = this.options;
    if (this.connections.size > limits.sessions + SPARE_CONNECTIONS) {
      // The oldest without a session makes room, so that silent clients cannot lock the others out.
      const idle = [...this.connections].find((other) => !other.hasSessions) ?? connection;
      this.connections.delete(idle);
      idle.drop(pastLimit('the number of connections', limits, 'sessions'));
    }
    return connection;
  }

  /** A node that cannot be found unaided still serves. */
  private leaveCards(): void {
    const { announce, log } = this.options;
    const dataDir = path.resolve(this.options.dataDir);
    const node: NodeOnHost = { ...this.login, name: announce?.name, dataDir, pid: process.pid };
    try {
      this.withdrawals.push(leaveCardInDataDir(node));
      if (announce) this.withdrawals.push(leaveCardInList(announce.directory, node));
    } catch (error) {
      log.warn({ reason: messageOf(error) }, 'node not announced to local commands');
    }
  }

  private dropRemovedAccounts(): void {
    const users = new Set([...this.connections].map((connection) => connection.user ?? ADMIN));
    const removed = [...users].filter((user) => user !== ADMIN && !this.options.accounts.has(user));
    for (const connection of this.connections) {
      if (removed.includes(connection.user ?? ADMIN)) connection.drop('the account was removed');
    }
    this.accountCheck = this.options.clock.after(ACCOUNT_CHECK_INTERVAL, () => this.dropRemovedAccounts());
  }
}
