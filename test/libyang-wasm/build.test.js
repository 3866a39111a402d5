import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { gzipSync } from 'node:zlib';

import {
  Cache,
  cutModule,
  folderOrigin,
  hashFiles,
  originsFor,
  pickMirror,
  publisherOrigin,
  Sources,
} from '#dist/libyang-wasm/build/index.js';

import { tempDir } from '../support/temp-dir.js';

const MODULE = 'module toy {\n  prefix t;\n  leaf a;\n}\n';
const RFC = [
  '\uFEFFAn example that is not the module:',
  '   module toy { }',
  '   <CODE BEGINS> file "toy-types@2020-01-01.yang"',
  '   module toy-types { }',
  '   <CODE ENDS>',
  '   <CODE BEGINS> file "toy@2020-01-01.yang"',
  '   module toy {',
  '     prefix t;',
  '',
  'Writer                   Standards Track                    [Page 3]',
  '\f',
  'RFC 1                       Toys                        January 2020',
  '',
  '     leaf a;',
  '   }',
  '   <CODE ENDS>',
].join('\n');
const USED = { 'src/a.c': 'int a;\n' };

/** A folder with toy-1.0/, its archive and RFC 1. */
function published(files = USED) {
  const folder = tempDir();
  fs.mkdirSync(path.join(folder, 'toy-1.0/src'), { recursive: true });
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(folder, 'toy-1.0', name), text);
  execFileSync('tar', ['-czf', 'toy_1.0.orig.tar.gz', 'toy-1.0'], { cwd: folder });
  fs.writeFileSync(path.join(folder, 'rfc1.txt'), RFC);
  return folder;
}

const library = (url) => ({ name: 'toy', version: '1.0', url, uses: /\.c$/, sha256: hashFiles(USED) });
const standards = (url) => ({ modules: { 1: ['toy'] }, url, sha256: hashFiles({ 'toy.yang': MODULE }) });
const sourcesFrom = (origins, cache = new Cache(tempDir())) => new Sources(cache, origins, () => {});

describe('the build of the assets', () => {
  it('cuts a module out of an RFC, across a page break', () => {
    assert.equal(cutModule(RFC, 'toy'), MODULE);
    assert.equal(cutModule(RFC.replaceAll('\n', '\r\n'), 'toy'), MODULE);
    assert.equal(cutModule(RFC, 'other'), undefined);
  });

  it("finds Debian's mirror among other sources", () => {
    const others = ['http://vendor.example/apt/ bookworm main', 'http://m.example/security/ bookworm-security main'];
    const mirror = ['http://m.example/main/ bookworm main', 'http://m.example/main/ bookworm-updates main'];
    assert.equal(pickMirror([...others, ...mirror].join('\n')), 'http://m.example/main/');
    assert.equal(pickMirror([...others, 'http://m.example/debian/ sid main'].join('\n')), 'http://m.example/debian/');
    assert.equal(pickMirror('http://m.example/ubuntu/ noble main'), undefined);
  });

  it('uses only the folder that the environment names', () => {
    const names = (env) => originsFor({ env }).map((origin) => origin.name);
    assert.deepEqual(names({ SR_AGENT_SOURCES: 'vendor' }), ['vendor']);
    assert.deepEqual(names({}), ['Debian trixie', 'the publisher']);
  });

  it('takes a folder or a repacked archive alike, and a compressed RFC', async () => {
    const folder = published({ ...USED, README: 'not used, so not pinned' });
    assert.deepEqual(await sourcesFrom([folderOrigin(folder)]).library(library()), USED);

    fs.rmSync(path.join(folder, 'toy-1.0'), { recursive: true });
    fs.rmSync(path.join(folder, 'rfc1.txt'));
    fs.writeFileSync(path.join(folder, 'rfc1.txt.gz'), gzipSync(RFC));
    const sources = sourcesFrom([folderOrigin(folder)]);
    assert.deepEqual(await sources.library(library()), USED);
    assert.deepEqual(await sources.modules(standards()), { 'toy.yang': MODULE });
  });

  it('needs no origin once an input is cached', async () => {
    const cache = new Cache(tempDir());
    await sourcesFrom([folderOrigin(published())], cache).library(library());
    assert.deepEqual(await sourcesFrom([], cache).library(library()), USED);
  });

  describe('from a publisher on loopback', () => {
    const publisher = publisherOrigin({ env: {}, userAgent: 'test' });
    let server, base;

    before(async () => {
      const folder = published();
      server = http.createServer((request, response) =>
        fs.readFile(path.join(folder, request.url), (error, data) => response.writeHead(error ? 404 : 200).end(data)),
      );
      await once(server.listen(0, '127.0.0.1'), 'listening');
      base = `http://127.0.0.1:${server.address().port}/`;
    });

    after(() => server.close().closeAllConnections());

    it('falls back to it when an earlier origin has other contents, or none', async () => {
      const origins = [folderOrigin(tempDir()), folderOrigin(published({ 'src/a.c': 'int b;\n' })), publisher];
      assert.deepEqual(await sourcesFrom(origins).library(library(`${base}toy_1.0.orig.tar.gz`)), USED);
      assert.deepEqual(await sourcesFrom([publisher]).modules(standards(base)), { 'toy.yang': MODULE });
    });

    it('says why each origin failed', async () => {
      const sources = sourcesFrom([folderOrigin(published({ 'src/a.c': 'int b;\n' })), publisher]);
      await assert.rejects(sources.library(library(`${base}gone.tar.gz`)), {
        name: 'InputError',
        message:
          /cannot get toy 1\.0\n.*the contents have the hash.*\n.*gone\.tar\.gz: HTTP status 404\nSR_AGENT_SOURCES/,
      });
    });
  });
});
