/** What BGP needs of TCP. tcp/ gives the host's, and tests give one on virtual time. No callback runs within a call. */

export interface TcpEvents {
  received(bytes: Buffer): void;
  /** After a `write` that returned false: there is room again. */
  drained(): void;
  /** By the other end or by a fault, never by `close`. */
  closed(cause: string): void;
}

/** It reads nothing until it is started. */
export interface TcpConnection {
  readonly localAddress: string;
  readonly remoteAddress: string;
  start(events: TcpEvents): void;
  /** The bytes are always taken. False asks for no more until `drained`. `isApart` asks for a new segment. */
  write(bytes: Buffer, isApart?: boolean): boolean;
  pause(): void;
  resume(): void;
  /** What was written still goes out, if the other end takes it soon. No event follows. */
  close(): void;
}

export interface TcpTarget {
  readonly address: string;
  readonly port: number;
  readonly localAddress?: string;
  /** RFC 2385. Where the host cannot sign, no connection is made. */
  readonly password?: string;
}

export interface TcpPort {
  readonly address: string;
  readonly port: number;
  /** RFC 2385, by the address of the other end. Where the host cannot sign, the port is not opened. */
  readonly passwords: Readonly<Record<string, string>>;
}

export interface TcpPortEvents {
  listening(): void;
  /** The port is closed. */
  failed(cause: string): void;
  accepted(connection: TcpConnection): void;
}

/** Each call returns the function that gives it up, after which no callback runs. */
export interface Tcp {
  /** A string is the cause of a failure. */
  connect(target: TcpTarget, done: (result: TcpConnection | string) => void): () => void;
  listen(port: TcpPort, events: TcpPortEvents): () => void;
}
