/** The UDP ports on which LSP pings and echoes come over IP. Each is bound to one address, so agents can share a host. */
import { shareOnce, Shared, type User } from '../bfd/shared.js';
import type { Packet, Socket, Sockets } from '../io/socket.js';

export class OamPort extends Shared {
  constructor(
    readonly socket: Socket,
    forget: () => void,
  ) {
    super(forget);
  }

  get fault(): string | undefined {
    return this.socket.fault;
  }

  protected close(): void {
    this.socket.close();
  }
}

/** One port number, at each address that somebody holds it for. */
export class Ports {
  private readonly open = new Map<string, OamPort>();

  constructor(
    private readonly sockets: Sockets,
    private readonly port: number,
    private readonly receive: (packet: Packet) => void,
  ) {}

  has(address: string): boolean {
    return this.open.has(address);
  }

  hold(address: string, user: User): OamPort {
    const open = (forget: () => void): OamPort =>
      new OamPort(this.sockets.open({ kind: 'udp', address, port: this.port }, { receive: this.receive }), forget);
    return shareOnce(this.open, address, open).hold(user);
  }
}

/** What one user holds, to give it all back at once. Faults are read when they are asked for. */
export class Holdings implements User {
  private readonly held = new Set<Shared & { readonly fault?: string }>();

  add<Thing extends Shared>(hold: (user: User) => Thing): Thing {
    const thing = hold(this);
    this.held.add(thing);
    return thing;
  }

  get fault(): string | undefined {
    return [...this.held].find((thing) => thing.fault !== undefined)?.fault;
  }

  faultChanged(): void {}

  release(): void {
    for (const thing of this.held) thing.release(this);
    this.held.clear();
  }
}
