import path from 'node:path';
import { InputError } from '../common/errors.js';
import { attempt } from '../common/files.js';
import { formatPublicKey, generateKeyPair, parseKey, type KeyPair } from './keys.js';
import { readIfPresent, removeFile, writePrivateFile } from '../common/private-files.js';

/**
 * The node's host keys, made at the first start. Some controllers know ECDSA but not Ed25519. An RSA key takes
 * too long to make, so it is served only if the operator supplies one.
 */
export function loadHostKeys(dataDir: string): KeyPair[] {
  const keys: KeyPair[] = [];
  for (const type of ['ed25519', 'ecdsa', 'rsa'] as const) {
    const file = path.join(dataDir, 'ssh', `ssh_host_${type}_key`);
    const stored = readIfPresent(file);
    if (stored !== undefined) keys.push(parseHostKey(file, stored));
    else if (type !== 'rsa') keys.push(createHostKey(file, type));
  }
  return keys;
}

function parseHostKey(file: string, text: string): KeyPair {
  const key = parseKey(text);
  if (key instanceof Error || !key.isPrivateKey()) {
    throw new InputError(`${file} is not a private key without a passphrase; restore it, or remove it for a new one`);
  }
  return { private: text, public: formatPublicKey(key.getPublicSSH()) };
}

function createHostKey(file: string, type: 'ed25519' | 'ecdsa'): KeyPair {
  const pair = generateKeyPair(type);
  writePrivateFile(`${file}.pub`, `${pair.public}\n`);
  try {
    writePrivateFile(file, pair.private);
  } catch (error) {
    attempt(() => removeFile(`${file}.pub`));
    throw error;
  }
  return pair;
}
