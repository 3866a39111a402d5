/** The Echo function (RFC 5880 §6.4, §6.8.5, §6.8.9): packets that the peer's forwarding sends back to us. */
import { randomBytes } from 'node:crypto';
import { Pacer, Watchdog } from './timers.js';
import { writeWord } from './packet.js';
import type { Workspace } from './workspace.js';

/** Four zero bytes, which no Control packet starts with, the discriminator, a cookie and a sequence number. */
const ECHO_LENGTH = 16;
const DISCRIMINATOR = 4;
const COOKIE = 8;
const SEQUENCE = 12;

export const isEchoPacket = (bytes: Buffer, offset: number, size: number): boolean =>
  size === ECHO_LENGTH && bytes.readInt32BE(offset) === 0;

export const discriminatorOfEcho = (bytes: Buffer, offset: number): number =>
  bytes.readUInt32BE(offset + DISCRIMINATOR);

export interface EchoOwner {
  readonly discriminator: number;
  send(bytes: Buffer, length: number): void;
  failed(): void;
}

export class EchoFunction {
  private static readonly onPace = (echo: EchoFunction): void => echo.send();
  private static readonly onSilence = (echo: EchoFunction): void => echo.owner.failed();

  /** Zero while it is stopped. */
  interval = 0;
  private multiplier = 0;
  private readonly pacer: Pacer;
  private readonly watchdog: Watchdog;
  /** Random, so that only a system on the path can forge a packet. */
  private readonly cookie = randomBytes(4).readInt32BE();
  private sent = 0;
  private returned = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly owner: EchoOwner,
  ) {
    const { clock } = workspace;
    this.pacer = new Pacer(workspace, clock.alarm(EchoFunction.onPace, this));
    this.watchdog = new Watchdog(clock, clock.timeout(EchoFunction.onSilence, this));
  }

  /** An interval of zero stops it. */
  tune(interval: number, multiplier: number): void {
    if (interval === this.interval && multiplier === this.multiplier) return;
    this.interval = interval;
    this.multiplier = multiplier;
    if (interval === 0) {
      this.pacer.stop();
      this.watchdog.stop();
    } else {
      this.pacer.run(interval, multiplier);
      this.watchdog.restart(interval * multiplier);
    }
  }

  /** Whether this is a packet that we sent, newer than any that came back before. */
  receive(bytes: Buffer, offset: number): boolean {
    const sequence = bytes.readInt32BE(offset + SEQUENCE);
    const awaited = ((sequence - this.returned) | 0) > 0 && ((this.sent - sequence) | 0) >= 0;
    if (!awaited || bytes.readInt32BE(offset + COOKIE) !== this.cookie) return false;
    this.returned = sequence;
    if (this.interval > 0) this.watchdog.restart(this.interval * this.multiplier);
    return true;
  }

  private send(): void {
    const { bytes } = this.workspace;
    this.watchdog.postpone(this.pacer.stall());
    this.pacer.sent();
    this.sent = (this.sent + 1) | 0;
    writeWord(bytes, 0, 0);
    writeWord(bytes, DISCRIMINATOR, this.owner.discriminator | 0);
    writeWord(bytes, COOKIE, this.cookie);
    writeWord(bytes, SEQUENCE, this.sent);
    this.owner.send(bytes, ECHO_LENGTH);
  }
}
