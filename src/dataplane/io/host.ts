/** The host's interfaces and their addresses, followed through rtnetlink. Nothing here changes them. */
import os from 'node:os';
import { addressFromBytes } from '../../common/address.js';
import { Signal } from '../../common/signal.js';
import { AF, SOCK } from './linux.js';
import { macFromBytes } from './mac.js';
import type { PollSet } from './poller.js';
import type { HostInterface } from './socket.js';
import { int32s } from './structs.js';
import { errno, libc, type Descriptors } from './system-calls.js';

const RTM = { NEWLINK: 16, DELLINK: 17, GETLINK: 18, NEWADDR: 20, DELADDR: 21, GETADDR: 22 };
const IFLA = { ADDRESS: 1, IFNAME: 3, MTU: 4 };
const IFA = { ADDRESS: 1, LOCAL: 2 };
const NLMSG_HEADER = 16;
const NLM_F_REQUEST_DUMP = 0x301;
/** RTMGRP_LINK, RTMGRP_IPV4_IFADDR and RTMGRP_IPV6_IFADDR. */
const GROUPS = 0x111;
const IFF_UP_AND_RUNNING = 0x41;
const IFA_F = { OPTIMISTIC: 0x04, TENTATIVE: 0x40 };

interface Device extends Omit<HostInterface, 'addresses' | 'tentative'> {
  readonly name: string;
  /** With whether each is tentative. */
  readonly addresses: Map<string, boolean>;
}

const alignedTo4 = (size: number): number => (size + 3) & ~3;
const netlinkSocket = (): number => libc.socket(AF.NETLINK, SOCK.RAW | SOCK.NONBLOCK | SOCK.CLOEXEC, 0);

function attributesOf(bytes: Buffer): Map<number, Buffer> {
  const attributes = new Map<number, Buffer>();
  for (let at = 0; at < bytes.length; at += alignedTo4(bytes.readUInt16LE(at))) {
    attributes.set(bytes.readUInt16LE(at + 2), bytes.subarray(at + 4, at + bytes.readUInt16LE(at)));
  }
  return attributes;
}

export class Host {
  /** The name of an interface that came, went or changed. */
  readonly changed = new Signal<string>();

  private readonly fd: number;
  /** Kept open, since there may be no descriptor to spare when a dump is needed. */
  private readonly dumpFd: number;
  private readonly buffer = Buffer.alloc(32 * 1024);
  private readonly byIndex = new Map<number, Device>();
  private readonly byName = new Map<string, Device>();
  private readonly touched = new Set<string>();

  constructor(pollSet: PollSet, descriptors: Descriptors) {
    this.fd = descriptors.keep(netlinkSocket());
    this.dumpFd = descriptors.keep(netlinkSocket());
    descriptors.check(libc.bind(this.fd, int32s(AF.NETLINK, 0, GROUPS), 12));
    this.load();
    this.touched.clear();
    pollSet.add(this.fd, () => this.follow());
  }

  get(name: string): HostInterface | undefined {
    const device = this.byName.get(name);
    if (!device) return undefined;
    const { index, running, mtu, mac, addresses } = device;
    const all = [...addresses.keys()];
    const tentative = all.filter((address) => addresses.get(address));
    return { index, running, mtu, mac, addresses: all, ...(tentative.length > 0 && { tentative }) };
  }

  indexOf(name: string): number {
    return this.byName.get(name)?.index ?? 0;
  }

  private follow(): void {
    // ENOBUFS: the kernel had more to say than the socket could hold. What it still holds is older than what was lost.
    if (this.drain(this.fd) === os.constants.errno.ENOBUFS) {
      this.drain(this.fd);
      this.load();
    }
    for (const name of this.touched) {
      this.touched.delete(name);
      this.changed.emit(name);
    }
  }

  private load(): void {
    for (const index of this.byIndex.keys()) this.forget(index);
    for (const type of [RTM.GETLINK, RTM.GETADDR]) {
      const request = Buffer.concat([int32s(32, type | (NLM_F_REQUEST_DUMP << 16))], 32);
      libc.write(this.dumpFd, request, request.length);
      // The kernel writes each part of a dump as the one before is read, so there is nothing to wait for.
      this.drain(this.dumpFd);
    }
  }

  /** Returns the errno that ended the reading. */
  private drain(fd: number): number {
    const { buffer } = this;
    for (;;) {
      const length = libc.read(fd, buffer, buffer.length);
      if (length < 0) return errno();
      for (let at = 0; at < length; at += alignedTo4(buffer.readUInt32LE(at))) {
        const type = buffer.readUInt16LE(at + 4);
        const body = buffer.subarray(at + NLMSG_HEADER, at + buffer.readUInt32LE(at));
        // A bridge reports on its ports with the same types, in a family of its own.
        if ((type === RTM.NEWLINK || type === RTM.DELLINK) && body[0] === 0) this.readLink(body, type === RTM.NEWLINK);
        if (type === RTM.NEWADDR || type === RTM.DELADDR) this.readAddress(body, type === RTM.NEWADDR);
      }
    }
  }

  /** struct ifinfomsg. */
  private readLink(body: Buffer, exists: boolean): void {
    const index = body.readInt32LE(4);
    const addresses = this.byIndex.get(index)?.addresses ?? new Map<string, boolean>();
    this.forget(index);
    if (!exists) return;
    const attributes = attributesOf(body.subarray(16));
    const mac = attributes.get(IFLA.ADDRESS);
    const device: Device = {
      index,
      name: attributes.get(IFLA.IFNAME)?.subarray(0, -1).toString() ?? '',
      running: (body.readUInt32LE(8) & IFF_UP_AND_RUNNING) === IFF_UP_AND_RUNNING,
      mtu: attributes.get(IFLA.MTU)?.readUInt32LE() ?? 0,
      mac: mac?.length === 6 ? macFromBytes(mac) : undefined,
      addresses,
    };
    this.byIndex.set(index, device);
    this.byName.set(device.name, device);
    this.touched.add(device.name);
  }

  /** struct ifaddrmsg. On a point-to-point interface, IFA_ADDRESS is the peer's. */
  private readAddress(body: Buffer, exists: boolean): void {
    const device = this.byIndex.get(body.readInt32LE(4));
    const attributes = attributesOf(body.subarray(8));
    const bytes = attributes.get(IFA.LOCAL) ?? attributes.get(IFA.ADDRESS);
    if (!device || !bytes || (body[0] !== AF.INET && body[0] !== AF.INET6)) return;
    const address = `${addressFromBytes(bytes)}/${body[1]}`;
    // An optimistic address is tentative too, but may be used (RFC 4429).
    const isTentative = body[0] === AF.INET6 && (body[2]! & (IFA_F.TENTATIVE | IFA_F.OPTIMISTIC)) === IFA_F.TENTATIVE;
    if (exists) device.addresses.set(address, isTentative);
    else device.addresses.delete(address);
    this.touched.add(device.name);
  }

  private forget(index: number): void {
    const device = this.byIndex.get(index);
    if (!device) return;
    this.byIndex.delete(index);
    this.byName.delete(device.name);
    this.touched.add(device.name);
  }
}
