/** The control socket. Only its owner can open it, and a client must first give the key from the card. */
import { randomBytes, timingSafeEqual } from 'node:crypto';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { InputError, messageOf } from '../common/errors.js';
import { attempt } from '../common/files.js';
import type { Logger } from '../common/log.js';
import {
  CONTROL_FORMAT,
  controlFiles,
  leaveControlInDataDir,
  leaveControlInList,
  localNodesDirectory,
  prepareList,
  type ControlCard,
} from '../ssh/local-nodes.js';
import { MOST_MESSAGE_BYTES } from './messages.js';
import { Peer, type Methods } from './peer.js';
import { listenInOneOf, openSocket, removeSocket } from './sockets.js';

const MOST_CONNECTIONS = 256;
const MOST_BYTES_BEFORE_LOGIN = 1024;
const LOGIN_MS = 30_000;

type Subject = Pick<ControlCard, 'file' | 'nodes'>;

export class ControlServer {
  private readonly key = randomBytes(32).toString('hex');
  private readonly listener = net.createServer((socket) => this.serve(socket));
  private readonly peers = new Set<Peer>();
  private readonly list = localNodesDirectory();
  private readonly dataDir: string;
  private withdrawals: (() => void)[] = [];
  private socket: string | undefined;
  private hasWarned = false;

  /** The caller holds `dataDir`. */
  constructor(
    private readonly methods: Methods,
    dataDir: string,
    private readonly log: Logger,
  ) {
    this.dataDir = path.resolve(dataDir);
    this.listener.maxConnections = MOST_CONNECTIONS;
  }

  async open(subject: Subject): Promise<void> {
    await this.sweep();
    const places = [() => prepareList(this.list), () => this.dataDir];
    // A single node may be a service with a /tmp of its own, and a lab's directory may go before the lab does.
    this.socket = await listenInOneOf(this.listener, subject.nodes ? places : places.reverse());
    this.listener.on('error', (error) => this.log.warn({ reason: error.message }, 'a control connection failed'));
    this.describe(subject);
  }

  /** Leaves the cards, or replaces them. One of the two is enough to be found by. */
  describe(subject: Subject): void {
    const { socket, key, dataDir } = this;
    if (socket === undefined) return;
    const card: ControlCard = { format: CONTROL_FORMAT, pid: process.pid, socket, key, dataDir, ...subject };
    for (const [at, leave] of [
      () => leaveControlInDataDir(card),
      () => leaveControlInList(this.list, card),
    ].entries()) {
      try {
        this.withdrawals[at] = leave();
      } catch (error) {
        if (!this.hasWarned) this.log.warn({ reason: messageOf(error) }, 'control socket not announced to commands');
        this.hasWarned = true;
      }
    }
  }

  /** It does not wait for the calls under way, since one of them may be what closes it. */
  close(): void {
    this.withdrawals.splice(0).forEach((withdraw) => attempt(withdraw));
    if (this.listener.listening) this.listener.close();
    if (this.socket !== undefined) removeSocket(this.socket);
    this.socket = undefined;
    for (const peer of this.peers) peer.finish();
  }

  /** Removes what killed processes have left. Their ids do not tell, since a container gives out the same again. */
  private async sweep(): Promise<void> {
    const sweeping = controlFiles(this.list, this.dataDir).map(async ({ file, card }) => {
      if ((await openSocket(card.socket))?.destroy()) return;
      removeSocket(card.socket);
      fs.rmSync(file, { force: true });
    });
    await Promise.allSettled(sweeping);
  }

  private serve(socket: net.Socket): void {
    const impatience = setTimeout(() => peer.drop(), LOGIN_MS).unref();
    const login = (key: unknown): void => {
      const [given, wanted] = [Buffer.from(typeof key === 'string' ? key : ''), Buffer.from(this.key)];
      if (given.length !== wanted.length || !timingSafeEqual(given, wanted)) {
        peer.finish();
        throw new InputError('the key for the control socket is wrong');
      }
      clearTimeout(impatience);
      [peer.methods, peer.mostBytes] = [this.methods, MOST_MESSAGE_BYTES];
    };
    const peer: Peer = new Peer(socket, { login });
    peer.mostBytes = MOST_BYTES_BEFORE_LOGIN;
    this.peers.add(peer);
    void peer.closed.then(() => {
      clearTimeout(impatience);
      this.peers.delete(peer);
    });
  }
}
