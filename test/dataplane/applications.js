import dgram from 'node:dgram';
import { once } from 'node:events';

/** Call it in a `describe`. Returns the function that opens a UDP socket, which is closed after the test. */
export function applications() {
  const open = new Set();
  afterEach(() => open.forEach((socket) => socket.close()));
  return async (address, port = 0) => {
    const socket = dgram.createSocket('udp4').bind(port, address);
    await once(socket, 'listening');
    open.add(socket.on('close', () => open.delete(socket)));
    socket.received = [];
    return socket.on('message', (bytes, from) => socket.received.push({ bytes, from }));
  };
}
