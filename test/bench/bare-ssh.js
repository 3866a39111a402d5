/**
 * The floor for sessions.js: ssh2 with no NETCONF on it. A channel echoes what it gets, except that a message which
 * starts with `*` goes to every other channel.
 */
import net from 'node:net';
import ssh2 from 'ssh2';
import { generateKeyPair } from '#dist/ssh/index.js';

const streams = new Set();
const server = new ssh2.Server({ hostKeys: [generateKeyPair('ed25519').private] }, (client) => {
  client.on('error', () => {}).on('authentication', (attempt) => attempt.accept());
  client.on('session', (accept) =>
    accept().on('subsystem', (open) => {
      const stream = open();
      streams.add(stream);
      stream.on('data', (bytes) => {
        if (bytes[0] !== 0x2a) stream.write(bytes);
        else for (const other of streams) if (other !== stream) other.write(bytes);
      });
    }),
  );
});
const listener = net.createServer((socket) => server.injectSocket(socket.setNoDelay(true)));
listener.listen(0, '127.0.0.1', () => console.log(`listening on ${listener.address().port}`));
