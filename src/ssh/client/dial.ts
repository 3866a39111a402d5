/** The client's side: logs in and opens the `netconf` subsystem. */
import net from 'node:net';
import ssh2, { type AnyAuthMethod, type ClientChannel, type ServerHostKeyAlgorithm } from 'ssh2';
import { codeOf, InputError } from '../../common/errors.js';
import { checkTimeout, inSeconds, TimeoutError, Wait, type WaitOptions } from '../../common/wait.js';
import { formatEndpoint, type Endpoint } from '../../common/endpoint.js';
import { fingerprintOf, formatPublicKey, STRONG_SIGNATURES } from '../keys.js';
import { KnownHosts } from './known-hosts.js';
import { watchNegotiation, type Mismatch } from '../negotiation.js';
import { dropWhenSilent } from './silence.js';

export interface PatienceOptions extends WaitOptions {
  /**
   * The connection ends when the server sends nothing for this many ms, although it is asked for a sign of life.
   * 60 s if left out. A server that is only busy with a request, or has no event to send, still answers.
   * It also replaces the 15 s that the TCP connection may take.
   */
  readonly silenceTimeout?: number;
}

export interface DialOptions extends PatienceOptions {
  /** 127.0.0.1 if left out. */
  readonly host?: string;
  /** 2022 if left out. */
  readonly port?: number;
  /** `admin` if left out. */
  readonly user?: string;
  /** A function is asked only when no key was accepted. */
  readonly password?: string | (() => Promise<string | undefined>);
  /** The text of a private key, or of several to try in turn. */
  readonly privateKey?: string | Buffer | readonly (string | Buffer)[];
  readonly passphrase?: string;
  /** The socket of an ssh-agent. */
  readonly agent?: string;
  /**
   * The server's public key as `TYPE BASE64`, or `any`, or a function that throws unless it trusts the key.
   * If left out, a server on loopback is trusted, and any other must be in ~/.ssh/known_hosts.
   */
  readonly hostKey?: string | ((blob: Buffer) => Promise<void>);
  /** Where the keys on record decide which type of host key to ask for. */
  readonly knownHosts?: KnownHosts;
  /** A connection that is open already, as after a call home. */
  readonly socket?: net.Socket;
}

export interface Subsystem {
  readonly stream: ClientChannel;
  readonly socket: net.Socket;
  /** Says goodbye to the server, and closes the socket. */
  hangUp(): void;
}

export const DEFAULT_SERVER: Endpoint = { host: '127.0.0.1', port: 2022 };

export const LOGIN_TIMEOUT_MS = 120_000;
const CONNECT_TIMEOUT_MS = 15_000;
const SILENCE_TIMEOUT_MS = 60_000;

export async function dial(options: DialOptions): Promise<Subsystem> {
  const { timeout = LOGIN_TIMEOUT_MS, silenceTimeout = SILENCE_TIMEOUT_MS, signal } = options;
  checkTimeout('timeout', timeout);
  checkTimeout('silenceTimeout', silenceTimeout);
  signal?.throwIfAborted();
  const server = { host: options.host ?? DEFAULT_SERVER.host, port: options.port ?? DEFAULT_SERVER.port };
  const { remoteAddress: host = server.host, remotePort: port = server.port } = options.socket ?? {};
  const username = options.user ?? 'admin';
  const socket = (options.socket ?? net.connect(server)).setNoDelay(true).setKeepAlive(true, 30_000);
  const client = new ssh2.Client();
  const hangUp = (): void => {
    client.end();
    socket.destroySoon();
  };
  let asking = false;
  dropWhenSilent(socket, silenceTimeout, () => asking);
  return new Promise((resolve, reject) => {
    const fail = (error: Error): void => {
      wait.end();
      reject(signal?.aborted ? error : explain(error, username, { host, port }));
      socket.destroy();
    };
    const wait = new Wait({ timeout, signal }, fail, () => `no login within ${inSeconds(timeout)}`);
    /** Someone may be checking a fingerprint or typing a password, which is not the server's time. */
    const ask = <Answer>(question: Promise<Answer>): Promise<Answer> => {
      asking = true;
      wait.stopClock();
      return question.finally(() => {
        asking = false;
        wait.restartClock();
      });
    };
    if (socket.connecting && options.silenceTimeout === undefined) {
      socket.setTimeout(CONNECT_TIMEOUT_MS, () => fail(new TimeoutError('no answer')));
      socket.once('connect', () => socket.setTimeout(0));
    }
    client.on('close', () => fail(new Error('the server closed the connection')));
    client.on('ready', () =>
      client.subsys('netconf', (error, stream) => {
        if (error) return fail(error);
        wait.end();
        resolve({ stream, socket, hangUp });
      }),
    );
    const attempts = loginAttempts(username, options);
    client.connect({
      sock: socket,
      username,
      readyTimeout: 0,
      // ssh2 only asks. It would not count a long reply as a sign of life.
      keepaliveInterval: silenceTimeout === Infinity ? 0 : silenceTimeout / 4,
      keepaliveCountMax: Infinity,
      algorithms: { serverHostKey: hostKeyAlgorithms(server, options) },
      hostVerifier: (blob: Buffer, accept: (trusted: boolean) => void) =>
        void ask(checkHostKey(server, blob, options)).then(() => accept(true), fail),
      authHandler: (_methods, _partial, next) =>
        void ask(attempts.next()).then((step) => (step.done ? fail(new LoginRefused()) : next(step.value)), fail),
    });
    const mismatchIn = watchNegotiation(client);
    client.on('error', (error) => error.level === 'agent' || fail(withLists(error, mismatchIn(error))));
  });
}

function withLists(error: Error, mismatch: Mismatch | undefined): Error {
  if (!mismatch) return error;
  const { kind, offered, supported } = mismatch;
  return new Error(`no ${kind} in common: the server offers ${offered}, and this client ${supported}`);
}

class LoginRefused extends Error {}

async function* loginAttempts(username: string, options: DialOptions): AsyncGenerator<AnyAuthMethod, void> {
  const { privateKey = [], passphrase, agent, password } = options;
  for (const key of [privateKey].flat()) yield { type: 'publickey', username, key, passphrase };
  if (agent) yield { type: 'agent', username, agent };
  const given = typeof password === 'function' ? await password() : password;
  if (given !== undefined) yield { type: 'password', username, password: given };
}

async function checkHostKey(server: Endpoint, blob: Buffer, options: DialOptions): Promise<void> {
  const { hostKey, knownHosts = new KnownHosts() } = options;
  if (typeof hostKey === 'function') return hostKey(blob);
  const trusted =
    hostKey === undefined
      ? isLoopback(options.socket?.remoteAddress ?? server.host) || knownHosts.judge(server, blob) === 'known'
      : hostKey === 'any' || hostKey.split(/\s+/, 2).join(' ') === formatPublicKey(blob);
  if (trusted) return;
  const where = hostKey === undefined ? `in ${knownHosts.file}` : 'the one expected';
  throw new InputError(`the host key ${fingerprintOf(blob)} of ${formatEndpoint(server)} is not ${where}`);
}

/** A server has several host keys. Ask first for one that we can recognise. */
function hostKeyAlgorithms(server: Endpoint, options: DialOptions): ServerHostKeyAlgorithm[] {
  const { hostKey, knownHosts = new KnownHosts() } = options;
  const known = typeof hostKey === 'string' ? [hostKey] : knownHosts.keysOf(server);
  const isKnown = (algorithm: string): number =>
    Number(known.some((key) => key.startsWith(algorithm.startsWith('rsa') ? 'ssh-rsa' : algorithm)));
  return STRONG_SIGNATURES.toSorted((a, b) => isKnown(b) - isKnown(a));
}

export function isLoopback(host: string): boolean {
  return /^(localhost|::1|(::ffff:)?127\.\d+\.\d+\.\d+)$/.test(host);
}

function explain(error: Error, user: string, server: Endpoint): InputError {
  const where = formatEndpoint(server);
  if (error instanceof TimeoutError) return new TimeoutError(`cannot connect to ${where}: ${error.message}`);
  if (error instanceof InputError) return error;
  if (error instanceof LoginRefused) return new InputError(`${where} accepted no key or password for ${user}`);
  const cause = codeOf(error) === 'ECONNREFUSED' ? 'nothing listens there' : error.message;
  return new InputError(`cannot connect to ${where}: ${cause}`, { cause: error });
}
