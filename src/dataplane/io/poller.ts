import { EPOLL_EVENT, SOCK } from './linux.js';
import { checked, libc, Memory, type Descriptors } from './system-calls.js';

const EPOLL_CTL_ADD = 1;
const EPOLL_CTL_DEL = 2;
const POLLIN = 1;
const EVENTS_AT_ONCE = 256;

/** Where things are in the poller's memory: two struct pollfd, a struct timespec, and the events. */
const POLLFDS = 0;
const TIMESPEC = 16;
const EVENTS = 32;

/** Reads a fair share of what a descriptor holds. What is left makes it ready again. */
export type SocketReader = () => void;

/** One epoll instance. It hands out ready descriptors in rotation, so that none can starve another. */
export class PollSet {
  readonly fd: number;
  private readonly readers = new Map<number, SocketReader>();

  constructor(
    private readonly memory: Memory,
    descriptors: Descriptors,
  ) {
    this.fd = descriptors.keep(libc.epollCreate(SOCK.CLOEXEC));
  }

  add(fd: number, reader: SocketReader): void {
    const event = new Int32Array(EPOLL_EVENT.WORDS);
    event[0] = POLLIN;
    event[EPOLL_EVENT.DATA] = fd;
    checked(libc.epollControl(this.fd, EPOLL_CTL_ADD, fd, event));
    this.readers.set(fd, reader);
  }

  remove(fd: number): void {
    if (this.readers.delete(fd)) libc.epollControl(this.fd, EPOLL_CTL_DEL, fd, new Int32Array(EPOLL_EVENT.WORDS));
  }

  /** Runs the readers of the ready descriptors, without waiting. Returns whether there were any. */
  read(): boolean {
    if (this.readers.size === 0) return false;
    const { address, words } = this.memory;
    const count = libc.epollWait(this.fd, address + EVENTS, EVENTS_AT_ONCE, 0);
    for (let i = 0; i < count; i++) this.readers.get(words[EVENTS / 4 + i * EPOLL_EVENT.WORDS + EPOLL_EVENT.DATA]!)?.();
    return count > 0;
  }
}

/** The descriptors that always wake the thread, and those that can wait for its next tick. */
export class Poller {
  private readonly memory = new Memory(EVENTS + EVENTS_AT_ONCE * EPOLL_EVENT.WORDS * 4);
  readonly urgent: PollSet;
  readonly patient: PollSet;

  constructor(descriptors: Descriptors) {
    this.urgent = new PollSet(this.memory, descriptors);
    this.patient = new PollSet(this.memory, descriptors);
    this.memory.words.set([this.urgent.fd, POLLIN, this.patient.fd, POLLIN], POLLFDS / 4);
  }

  /** Sleeps for at most `duration` microseconds, which may be Infinity. Returns whether anything urgent is ready. */
  sleep(duration: number, wakeForPatient: boolean): boolean {
    const { address, words } = this.memory;
    words[TIMESPEC / 4] = duration / 1e6;
    words[TIMESPEC / 4 + 2] = (duration % 1e6) * 1000;
    libc.ppoll(address + POLLFDS, wakeForPatient ? 2 : 1, duration === Infinity ? 0 : address + TIMESPEC, 0);
    return words[POLLFDS / 4 + 1]! >>> 16 !== 0;
  }
}
