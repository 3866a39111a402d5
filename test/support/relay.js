/** Passes connections on. As a program, it passes those of a socket file to a port of its own namespace's loopback. */
import net from 'node:net';
import { fileURLToPath } from 'node:url';

export const RELAY = fileURLToPath(import.meta.url);

export function relayTo(target) {
  return net.createServer({ noDelay: true }, (near) => {
    const far = net.connect({ ...target, noDelay: true });
    near.on('error', () => far.destroy()).pipe(far);
    far.on('error', () => near.destroy()).pipe(near);
  });
}

if (process.argv[1] === RELAY) {
  const [file, port] = process.argv.slice(2);
  relayTo({ host: '127.0.0.1', port: Number(port) }).listen(file, () => console.log('ready'));
}
