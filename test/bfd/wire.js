/** Control packets, laid out from the figures of RFC 5880 §4 with node:crypto's hashes, and without the agent's code. */
import { createHash } from 'node:crypto';

export const [ADMIN_DOWN, DOWN, INIT, UP] = [0, 1, 2, 3];
export const PEER = 0xfeedbeef;
const FLAGS = { poll: 0x20, final: 0x10, independent: 0x08, authenticated: 0x04, demand: 0x02, multipoint: 0x01 };

function authSection({ type, id, secret, sequence }) {
  if (type === 1) return Buffer.concat([Buffer.of(type, secret.length + 3, id), Buffer.from(secret)]);
  const section = Buffer.alloc(type < 4 ? 24 : 28);
  section.set([type, section.length, id]);
  section.writeUInt32BE(sequence >>> 0, 4);
  section.write(secret, 8);
  return section;
}

export function build(fields = {}) {
  const { version = 1, diagnostic = 0, state = DOWN, multiplier = 3, my = PEER, your = 0, auth } = fields;
  const { tx = 100_000, rx = 100_000, echoRx = 0 } = fields;
  const bytes = Buffer.concat([Buffer.alloc(24), auth ? authSection(auth) : Buffer.alloc(0)]);
  bytes.set([(version << 5) | diagnostic, state << 6, multiplier, fields.length ?? bytes.length]);
  for (const [name, bit] of Object.entries(FLAGS)) if ({ authenticated: auth, ...fields }[name]) bytes[1] |= bit;
  [my, your, tx, rx, echoRx].forEach((word, i) => bytes.writeUInt32BE(word, 4 + 4 * i));
  if (auth?.type > 1)
    bytes.set(
      createHash(auth.type < 4 ? 'md5' : 'sha1')
        .update(bytes)
        .digest(),
      32,
    );
  return bytes;
}

export function parse(bytes) {
  const [my, your, tx, rx, echoRx] = [4, 8, 12, 16, 20].map((at) => bytes.readUInt32BE(at));
  return {
    version: bytes[0] >> 5,
    diagnostic: bytes[0] & 31,
    state: bytes[1] >> 6,
    ...Object.fromEntries(Object.entries(FLAGS).map(([name, bit]) => [name, (bytes[1] & bit) !== 0])),
    multiplier: bytes[2],
    length: bytes[3],
    my,
    your,
    tx,
    rx,
    echoRx,
  };
}
