import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';

import { Cache, debianOrigin, download, hashFiles, publisherOrigin, Sources } from '#dist/libyang-wasm/build/index.js';

import { tempDir } from '../support/temp-dir.js';

const OPTIONS = { env: {}, userAgent: 'toy/1.0', report() {}, pauses: [1, 1, 1] };
const text = async (url, options) => Buffer.from(await download(url, { ...OPTIONS, ...options })).toString();

describe('the downloads of the build', () => {
  const servers = [];
  afterEach(() => servers.splice(0).forEach((server) => server.close().closeAllConnections()));

  /** A server or a proxy on loopback, which passes nothing on and refuses tunnels. */
  async function serve(answer) {
    const requests = [];
    const server = http.createServer((request, response) => answer(response, requests.push(request), request.url));
    server.on('connect', (request, socket) => {
      requests.push(request);
      socket.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
    });
    servers.push(server);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const host = `127.0.0.1:${server.address().port}`;
    return {
      host,
      url: `http://${host}/`,
      requests,
      seen: () => requests.map(({ method, url }) => `${method} ${url}`),
    };
  }
  const saying = (body) => serve((response) => response.end(body));

  it('go through the proxy of the environment or of npm, unless the host is exempt, and say who asks', async () => {
    const [site, proxy] = [await saying('direct'), await saying('proxied')];
    for (const [env, expected] of [
      [{}, 'direct'],
      [{ HTTP_PROXY: proxy.url }, 'proxied'],
      [{ http_proxy: proxy.host, HTTP_PROXY: site.url }, 'proxied'],
      [{ http_proxy: '', npm_config_proxy: proxy.url }, 'proxied'],
      [{ HTTPS_PROXY: proxy.url }, 'direct'],
      [{ HTTP_PROXY: proxy.url, NO_PROXY: 'example.org, 127.0.0.1' }, 'direct'],
      [{ HTTP_PROXY: proxy.url, NO_PROXY: 'example.org' }, 'proxied'],
      [{ HTTP_PROXY: proxy.url, no_proxy: '*' }, 'direct'],
    ])
      assert.equal(await text(`${site.url}a`, { env }), expected, JSON.stringify(env));
    assert.deepEqual(new Set(proxy.seen()), new Set([`GET ${site.url}a`]));
    for (const { headers } of [...site.requests, ...proxy.requests]) assert.equal(headers['user-agent'], 'toy/1.0');
  });

  it("ask HTTPS_PROXY for a tunnel, tell of its refusal, and keep the proxy's password out of errors", async () => {
    const [site, proxy] = [await saying('direct'), await saying('proxied')];
    const env = { HTTPS_PROXY: `http://me:hush%21@${proxy.host}` };
    await assert.rejects(text(`https://${site.host}/a`, { env, pauses: [] }), { message: /^(?!.*hush).*Proxy.*407/ });
    assert.deepEqual(proxy.seen(), [`CONNECT ${site.host}`]);
    assert.equal(proxy.requests[0].headers['proxy-authorization'], `Basic ${btoa('me:hush!')}`);
    await assert.rejects(text(site.url, { env: { HTTPS_PROXY: 'http://me:hush@' } }), {
      message: /^HTTPS_PROXY is not the URL of a proxy(?!.*hush)/,
    });
    assert.deepEqual(site.seen(), []);
  });

  it('are tried again after a busy server, a cut and a stall, and follow a redirection', async () => {
    const answers = [
      (response) => response.writeHead(503).end(),
      (response) => response.writeHead(200, { 'content-length': 9 }).write('cut', () => response.destroy()),
      (response) => response.writeHead(200).write('stalled'),
      (response) => response.writeHead(302, { location: '/b' }).end(),
      (response) => response.end('whole'),
    ];
    const site = await serve((response, number) => answers[number - 1](response));
    const lines = [];
    assert.equal(await text(site.url, { stallTimeout: 1000, report: (line) => lines.push(line) }), 'whole');
    assert.equal(lines.length, 3);
    assert.equal(lines[0], `${site.url}: HTTP status 503; trying again`);
  });

  it('wait as long as Retry-After asks, give up in the end, and at once on a missing file', async () => {
    const busy = await serve((response, number) => response.writeHead(429, { 'retry-after': +(number === 1) }).end());
    const began = performance.now();
    await assert.rejects(text(busy.url), /HTTP status 429$/);
    assert.ok(performance.now() - began > 900);
    const empty = await serve((response) => response.writeHead(404).end());
    await assert.rejects(text(empty.url), /HTTP status 404$/);
    assert.deepEqual([busy.requests.length, empty.requests.length], [4, 1]);
  });

  describe('of several files', () => {
    const module = (name) => `module ${name} {\n}\n`;
    const rfc = (name) => `<CODE BEGINS> file "${name}.yang"\n${module(name)}<CODE ENDS>\n`;
    const MODULES = { 'a.yang': module('a'), 'b.yang': module('b') };
    const STANDARDS = { modules: { 1: ['a'], 2: ['b'] }, debianPackages: ['one', 'two'], sha256: hashFiles(MODULES) };
    const kept = (cache) => fs.readdirSync(path.join(cache.directory, 'downloads'));

    it('keep each that arrived for the next build, but none that is wrong', async () => {
      let pages;
      const site = await serve((response, _, url) => response.writeHead(pages[url] ? 200 : 404).end(pages[url]));
      const cache = new Cache(tempDir());
      const build = (published) => {
        pages = published;
        site.requests.length = 0;
        return new Sources(cache, [publisherOrigin(OPTIONS)], () => {}).modules({ ...STANDARDS, url: site.url });
      };
      await assert.rejects(build({ '/rfc1.txt': 'Please log in', '/rfc2.txt': rfc('b') }), /RFC 1 holds no module a/);
      await assert.rejects(build({ '/rfc1.txt': rfc('a') }), /rfc2\.txt: HTTP status 404/);
      assert.deepEqual(await build({ '/rfc2.txt': rfc('b') }), MODULES);
      assert.deepEqual(site.seen(), ['GET /rfc2.txt']);
      assert.deepEqual(kept(cache), []);
    });

    it('give apt the proxy as it spells it, and keep the packages that it got', async () => {
      const bin = tempDir();
      const script = [
        '#!/bin/sh',
        'for last; do :; done',
        `echo "$last $http_proxy $https_proxy $no_proxy" >> ${bin}/calls`,
        'case "$*" in',
        '  indextargets*) echo http://127.0.0.1/debian/ trixie main ;;',
        `  *"download one") touch rfc1.txt.gz; tar -cf one_1_all.deb rfc1.txt.gz ;;`,
        '  *"download two") echo "E: Failed to fetch two" >&2; exit 100 ;;',
        'esac',
      ];
      fs.writeFileSync(path.join(bin, 'apt-get'), `${script.join('\n')}\n`, { mode: 0o755 });
      fs.writeFileSync(path.join(bin, 'dpkg-deb'), '#!/bin/sh\ncat "$2"\n', { mode: 0o755 });
      const [HTTP_PROXY, HTTPS_PROXY] = ['http://127.0.0.1:1', 'http://127.0.0.1:2'];
      const env = { PATH: `${bin}:${process.env.PATH}`, HTTP_PROXY, HTTPS_PROXY, NO_PROXY: 'a, b' };
      const sources = new Sources(new Cache(tempDir()), [debianOrigin(env)], () => {});
      await assert.rejects(sources.modules(STANDARDS), /Failed to fetch two/);
      await assert.rejects(sources.modules(STANDARDS), /Failed to fetch two/);
      assert.deepEqual(
        fs.readFileSync(path.join(bin, 'calls'), 'utf8').match(/^(update|one|two) .*/gm),
        ['update', 'one', 'two', 'update', 'two'].map((step) => `${step} ${HTTP_PROXY} ${HTTPS_PROXY} a,b`),
      );
    });
  });
});
