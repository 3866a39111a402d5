import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { checkHostKey, KnownHosts } from '#dist/ssh/client/index.js';
import { generateKeyPair, parseAuthorizedKeys, parseKey, readAuthorizedKeys } from '#dist/ssh/index.js';
import { check } from '../support/property.js';
import { tempDir } from '../support/temp-dir.js';

const [first, second] = [generateKeyPair('ed25519'), generateKeyPair('ed25519')];
const blobOf = (pair) => parseKey(pair.public).getPublicSSH();

function fileWith(content) {
  const file = path.join(tempDir(), 'file');
  fs.writeFileSync(file, content);
  return file;
}

describe('authorized keys', () => {
  const text = `# keys\n\n${first.public} é@laptop\n  no-pty,restrict\t${second.public}\n`;

  for (const [form, content] of Object.entries({
    'a clean file': text,
    'a byte order mark and CRLF': `\uFEFF${text.replaceAll('\n', '\r\n')}`,
    'UTF-16': Buffer.from(`\uFEFF${text}`, 'utf16le'),
  })) {
    it(`are read from ${form}`, () => {
      assert.deepEqual(
        readAuthorizedKeys(fileWith(content)).keys.map((key) => key.getPublicSSH()),
        [first, second].map(blobOf),
      );
    });
  }

  it('let nobody in under a restriction that would not be enforced', () => {
    const { keys, skipped } = parseAuthorizedKeys(
      `from="192.0.2.1, 192.0.2.2" ${first.public}\ncommand="a b" ${second.public}`,
    );
    assert.deepEqual(
      [keys, skipped],
      [[], ['line 1: the option from is not supported', 'line 2: the option command is not supported']],
    );
  });

  it('name the cause when a private key is given', () => {
    assert.throws(() => readAuthorizedKeys(fileWith(first.private)), /this is a private key/);
  });

  it('survive damage anywhere in a line (fuzz)', () =>
    check(
      fc.property(fc.nat(first.public.length), fc.nat(8), fc.string(), (at, removed, inserted) => {
        const { keys, skipped } = parseAuthorizedKeys(
          first.public.slice(0, at) + inserted + first.public.slice(at + removed),
        );
        assert.ok(keys.length + skipped.length <= 1);
      }),
    ));
});

describe('known hosts', () => {
  const server = { host: 'pe1.example', port: 2022 };
  const answering = (answer) => ({ ask: async () => answer });

  it('record a new key only when told to, and then refuse another', async () => {
    const known = new KnownHosts(path.join(tempDir(), 'new', 'known_hosts'));
    await assert.rejects(
      checkHostKey(server, blobOf(first), known, false, answering(undefined)),
      /SHA256:.*--accept-new/,
    );
    await assert.rejects(checkHostKey(server, blobOf(first), known, false, answering('no')));
    await checkHostKey(server, blobOf(first), known, false, answering('yes'));
    assert.equal(fs.readFileSync(known.file, 'utf8'), `[pe1.example]:2022 ${first.public.trim()}\n`);
    await checkHostKey(server, blobOf(first), known, false, answering(undefined));
    await assert.rejects(checkHostKey(server, blobOf(second), known, true, answering('yes')), /not the one on record/);
  });

  it('follow patterns, negations and revocations', () => {
    const known = new KnownHosts(
      fileWith(`[*.example]:2022,![p1.example]:2022 ${first.public}\r\n@revoked * ${second.public}\n`),
    );
    assert.equal(known.judge(server, blobOf(first)), 'known');
    assert.equal(known.judge({ ...server, host: 'p1.example' }, blobOf(first)), 'unknown');
    assert.equal(known.judge(server, blobOf(second)), 'revoked');
  });
});
