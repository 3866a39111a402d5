import { once } from 'node:events';
import net from 'node:net';
import path from 'node:path';

/** A session on a daemon's own socket, since to start vtysh takes longer than the pause between two polls. */
export async function vtyOf({ process: { spawnargs } }) {
  const socket = net.connect(path.join(spawnargs[spawnargs.indexOf('--vty_socket') + 1], 'isisd.vty'));
  await once(socket.setEncoding('latin1').unref(), 'connect');
  return (command) =>
    new Promise((resolve) => {
      let text = '';
      const read = (more) => {
        text += more;
        if (text.slice(-4, -1) !== '\0\0\0') return;
        socket.off('data', read);
        resolve(text);
      };
      socket.on('data', read).write(`${command}\0`);
    });
}
