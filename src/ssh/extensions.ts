/** RFC 8308: the server's SSH_MSG_EXT_INFO. */
import type { Connection } from 'ssh2';
import { STRONG_SIGNATURES } from './keys.js';

const EXT_INFO = 7;

/** All that a user's key may sign with. */
const SIGNATURE_ALGORITHMS = [...STRONG_SIGNATURES, 'ssh-rsa', 'ssh-dss'];

interface Protocol {
  readonly _kex: { remoteExtInfoEnabled: boolean };
  readonly _cipher: { allocPacket(payloadLength: number): Buffer; encrypt(packet: Buffer): void };
  _onHandshakeComplete: (negotiated: unknown) => void;
}

/** RFC 4253 §6: the two lengths come before the payload. */
const PAYLOAD_OFFSET = 5;

/**
 * Sends `server-sig-algs` (§3.1) in place of ssh2's, which lacks a comma. A client that believes that one uses
 * neither rsa-sha2-512 nor ecdsa-sha2-nistp521.
 */
export function announceSignatureAlgorithms(connection: Connection): void {
  const protocol = (connection as unknown as { _protocol: Protocol })._protocol;
  const original = protocol._onHandshakeComplete;
  protocol._onHandshakeComplete = (negotiated) => {
    // §2.4: only as the next packet after the first NEWKEYS, when nothing is compressed yet.
    protocol._onHandshakeComplete = original;
    if (protocol._kex.remoteExtInfoEnabled) {
      const payload = extInfo('server-sig-algs', SIGNATURE_ALGORITHMS.join());
      const packet = protocol._cipher.allocPacket(payload.length);
      packet.set(payload, PAYLOAD_OFFSET);
      protocol._cipher.encrypt(packet);
    }
    protocol._kex.remoteExtInfoEnabled = false;
    original(negotiated);
  };
}

/** §2.3, with one extension. */
function extInfo(name: string, value: string): Buffer {
  const strings = [name, value].flatMap((text) => [uint32(text.length), Buffer.from(text)]);
  return Buffer.concat([Buffer.of(EXT_INFO), uint32(1), ...strings]);
}

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}
