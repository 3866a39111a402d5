import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { auditCaptures } from '#dist/agent/index.js';
import { commandLine } from '../cli/support.js';
import { run } from '../support/child.js';
import { CLI } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';
import { isisFrame, pcap } from './files.js';
import { lsp } from './routers.js';

const SOUND = pcap([lsp(1, [2]), lsp(2, [1])].map(isisFrame));
const COLLIDING = pcap([lsp(1), lsp(2, [], { index: 1 }), lsp(3)].map(isisFrame));

describe('audit FILE...', () => {
  const [directory, cli] = [tempDir(), commandLine()];
  const file = path.join(directory, 'sound.pcap');
  before(() => fs.writeFileSync(file, SOUND));

  it('passes a whole capture, and leaves nothing behind', async () => {
    assert.match(await cli.output(['audit', file]), /^Audited 2 routers and 2 SIDs[^]*No findings/);
    assert.deepEqual(
      [cli.env.HOME, cli.env.SR_AGENT_RUNTIME_DIR].flatMap((each) => fs.readdirSync(each)),
      [],
    );
  });

  it('gives what standard input holds before it is cut, with a warning, as the library does', async () => {
    const input = gzipSync(COLLIDING.subarray(0, -10));
    const { status, stdout, stderr } = await run([...CLI, 'audit', '--json', '-'], { input });
    const report = JSON.parse(stdout);
    assert.deepEqual([status, report.ok, report.coverage.routers, report.coverage.sids], [1, false, 2, 2]);
    assert.deepEqual(
      report.findings.map(({ kind, routers }) => [kind, routers.toSorted()]),
      [['collision', ['r1', 'r2']]],
    );
    assert.match(report.warnings[0], /^standard input is cut short/);
    assert.equal(stderr, `sr-agent: warning: ${report.warnings[0]}\n`);
    const same = await auditCaptures([{ name: 'standard input', bytes: input }]);
    assert.deepEqual(JSON.parse(JSON.stringify(same)), report);
  });

  it('says in one line what cannot be read', async () => {
    const { status, stdout, stderr } = await run([...CLI, 'audit', '--json', file, directory]);
    assert.deepEqual([status, stdout, stderr], [1, '', `sr-agent: ${directory}: is a directory, not a file\n`]);
    await assert.rejects(auditCaptures([`${file}.gz`]), { name: 'InputError', message: `${file}.gz: no such file` });
    await assert.rejects(auditCaptures([]), { name: 'InputError' });
  });

  it('takes limits, and no option of a node', () =>
    Promise.all([
      cli.fails(['audit', '--limit', 'capture-entries=2', file], 1, /limit capture-entries=2/),
      cli.fails(['audit', '--node', 'A', file], 2, /--node is for a node, not for files/),
    ]));
});
