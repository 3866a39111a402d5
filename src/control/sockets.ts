/** Making, opening and removing a control socket. */
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { codeOf, InputError, reasonOf } from '../common/errors.js';
import { attempt } from '../common/files.js';

/** `sun_path` has 108 bytes on Linux and 104 on macOS. Node would cut a longer path short without a word. */
const MOST_PATH_BYTES = 103;
const OWN_DIRECTORY = 'sr-agent-control-';
const SOCKET_NAME = /^[\da-f]{12}\.sock$/;

/** The last resort, since $TMPDIR is what makes the others long. */
const ownDirectory = (): string => fs.mkdtempSync(path.join('/tmp', OWN_DIRECTORY));

/** Listens in the first of the directories that can hold a socket, and returns its path. */
export async function listenInOneOf(server: net.Server, directories: readonly (() => string)[]): Promise<string> {
  const name = `${randomBytes(6).toString('hex')}.sock`;
  if (process.platform === 'win32') {
    const pipe = `\\\\.\\pipe\\${OWN_DIRECTORY}${name}`;
    await once(server.listen(pipe), 'listening');
    return pipe;
  }
  let failure: unknown;
  for (const directory of [...directories, ownDirectory]) {
    try {
      const socket = path.resolve(directory(), name);
      if (Buffer.byteLength(socket) > MOST_PATH_BYTES) continue;
      await once(server.listen({ path: socket, exclusive: true }), 'listening');
      fs.chmodSync(socket, 0o600);
      return socket;
    } catch (error) {
      failure = error;
      if (server.listening) server.close();
    }
  }
  throw new InputError(`cannot make a control socket: ${reasonOf(failure)}`);
}

/** Undefined if nothing listens there any longer. */
export async function openSocket(file: string): Promise<net.Socket | undefined> {
  const socket = net.connect({ path: file });
  try {
    await once(socket, 'connect');
    return socket;
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ECONNREFUSED') return undefined;
    throw new InputError(`cannot reach the control socket ${file}: ${reasonOf(error)}`);
  }
}

/** It removes nothing but what `listenInOneOf` makes, whatever a card says. */
export function removeSocket(socket: string): void {
  if (!SOCKET_NAME.test(path.basename(socket))) return;
  attempt(() => fs.lstatSync(socket).isSocket() && fs.rmSync(socket));
  const directory = path.dirname(socket);
  if (path.basename(directory).startsWith(OWN_DIRECTORY)) attempt(() => fs.rmdirSync(directory));
}
