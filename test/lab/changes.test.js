import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { connect, InputError } from '#dist/agent/index.js';
import { Child } from '../support/child.js';
import { CLI, fixture, PASSWORD, starter } from '../support/node.js';
import { recordingLogger } from '../support/recording-logger.js';
import { rfc, rows } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';

const INTERFACES = 'xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces"';
const TOPOLOGY = 'xmlns="urn:sr-agent:yang:sr-agent-topology"';
const REPLACE = 'xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0" nc:operation="replace"';

const described = (name, text) =>
  `<interfaces ${INTERFACES}><interface><name>${name}</name><description>${text}</description></interface></interfaces>`;
const metric = (name, value) =>
  `<topology ${TOPOLOGY}><local-node><link><interface>${name}</interface><metric>${value}</metric></link></local-node></topology>`;
const srgb = (first, last) => rfc.wrap(rfc.srgb([first, last]).replace('<srgb>', `<srgb ${REPLACE}>`));

async function withSession(lab, name, task) {
  const client = await lab.node(name).connect();
  return task(client).finally(() => client.close());
}
const edit = (lab, name, xml) => withSession(lab, name, (client) => client.editConfig(xml));
const read = (lab, name, list, source) =>
  withSession(lab, name, async (client) => (await client.getConfig(`/${list}`, { source })).all(list));
const interfaces = async (lab, name, source) =>
  Object.fromEntries((await read(lab, name, 'interfaces/interface', source)).map((each) => [each.name, each]));
const links = async (lab, name) =>
  Object.fromEntries((await read(lab, name, 'topology/local-node/link')).map((each) => [each.interface, each]));
const kinds = (warnings) => warnings.map(({ kind }) => kind);
const refusal = (message) => (error) => {
  assert.ok(error instanceof InputError, error.stack);
  assert.match(error.message, message);
  return true;
};

describe('a lab that changes while it runs', () => {
  const start = starter(after);
  const YAML = `
nodes:
  A: { tunnels: { t: { segments: [B, to-C] } } }
  B:
  C:
links: [[A, B], [B, C]]`;
  let lab;
  before(async () => (lab = await start.lab(YAML)));
  afterEach(() => lab.reload({ yaml: YAML, reset: true }));

  it('adds a node and its link, keeps edits, and takes no injected fault', async () => {
    await edit(lab, 'C', described('lo', 'mine'));
    await lab.node('C').inject({ operation: 'apply', error: { tag: 'resource-denied' } });
    assert.deepEqual(await Promise.all([lab.addNode('D', { index: 40 }), lab.addLink('C', 'D', { bfd: true })]), [
      { added: ['node D'], removed: [], reconfigured: ['A', 'B', 'C'], warnings: [] },
      { added: ['link C (to-D) - D (to-C)'], removed: [], reconfigured: ['A', 'B', 'C', 'D'], warnings: [] },
    ]);
    await lab.ready();
    assert.equal((await lab.faults()).rpcs.length, 1);
    await lab.node('C').clearInjected();
    const table = await rows(await lab.client('A'), 'label-table/entry');
    assert.equal(table.find(({ label }) => label === '16040')['next-hop'].interface, 'to-B');
    assert.equal((await interfaces(lab, 'C')).lo.description, 'mine');
    const added = lab.node('D');
    assert.deepEqual((await lab.removeNode('D')).removed, ['node D', 'link C (to-D) - D (to-C)']);
    assert.throws(() => lab.node('D'), /no node "D"/);
    await assert.rejects(added.start(), InputError);
  });

  it('renumbers no link when a parallel one goes, and its fault goes with it', async () => {
    await lab.addLink('A', 'B', { metric: 20, bfd: true });
    const before = [(await interfaces(lab, 'A'))['to-B-2'], (await links(lab, 'A'))['to-B-2']];
    await assert.rejects(lab.removeLink('A', 'B'), refusal(/name one of to-B, to-B-2/));
    await lab.link('A', 'B', 'to-B').cut();
    await lab.removeLink('A', 'B', 'to-B');
    assert.deepEqual((await lab.faults()).links, []);
    assert.deepEqual(
      [await interfaces(lab, 'A'), await links(lab, 'A')].map((each) => each['to-B-2']),
      before,
    );
    await assert.rejects(
      lab.addLink('A', 'B', { 'adjacency-sids': { A: 15001 } }),
      refusal(/uses label 15001 on to-B-2/),
    );
    assert.deepEqual((await lab.addLink('B', 'A')).added, ['link A (to-B) - B (to-A)']);
    await lab.ready();
  });

  it('lets a node join a LAN beside its links, and leave it', async () => {
    await lab.addLan(['A', 'C'], { bfd: true, metrics: { A: 7 } });
    await lab.addLink('B', 'lan1', { metric: 30 });
    await lab.ready();
    await lab.removeLink('A', 'lan1');
    assert.equal((await links(lab, 'B')).lan1.metric, '30');
    assert.equal((await interfaces(lab, 'B')).lan1.ipv4.address.ip, '198.18.1.3');
    assert.deepEqual((await lab.removeLink('lan1', 'C')).removed, ['LAN lan1', 'C on lan1', 'B on lan1']);
  });

  it('says which edits went with a link, and keeps an edit that makes them again', async () => {
    const sid =
      '<segment-routing><adjacency-sid><adj-sids><value>15500</value><value-type>absolute</value-type></adj-sids></adjacency-sid></segment-routing>';
    await edit(lab, 'A', described('to-B', 'up &amp; on') + metric('to-B', 77).replace('</link>', `${sid}</link>`));
    const edited = [await interfaces(lab, 'A'), await links(lab, 'A')];
    const { warnings } = await lab.removeLink('A', 'B');
    const path = "/ietf-interfaces:interfaces/interface[name='to-B']/description";
    const file = `${lab.node('A').dataDir}/dropped-edits-1.xml`;
    assert.deepEqual(kinds(warnings), ['collision', 'collision', 'collision']);
    const { nodes, collision, message } = warnings.find((each) => each.collision.path === path);
    assert.deepEqual(
      [nodes, collision],
      [['A'], { path, edited: 'up & on', planned: undefined, kept: 'planned', file }],
    );
    assert.ok(message.includes(file), message);
    const xml = fs.readFileSync(file, 'utf8');
    assert.doesNotMatch(xml, /remote-address|15000/);
    await lab.addLink('A', 'B');
    await edit(lab, 'A', xml);
    assert.deepEqual([await interfaces(lab, 'A'), await links(lab, 'A')], edited);
  });

  it('changes nothing when one node is locked or has a confirmed commit pending', async () => {
    await withSession(lab, 'B', async (client) => {
      await client.lock();
      await assert.rejects(lab.addNode('E'), refusal(/node B is busy: Session \d+ holds the lock on running/));
      await client.unlock();
      await client.commit({ confirmed: true });
      await assert.rejects(lab.addLink('A', 'C'), refusal(/node B is busy: admin has a confirmed commit pending/));
      await client.cancelCommit();
    });
    assert.throws(() => lab.node('E'));
    assert.equal(fs.existsSync(path.join(lab.node('A').dataDir, '../E')), false);
    assert.deepEqual(
      (await read(lab, 'A', 'topology/node')).map(({ name }) => name),
      ['B', 'C'],
    );
    assert.deepEqual(Object.keys(await links(lab, 'A')), ['to-B']);
  });

  it('gives a node that is down its part at its next start', async () => {
    await lab.node('C').kill();
    await lab.addLink('A', 'C', { bfd: true });
    await lab.node('C').start();
    await lab.ready();
    assert.deepEqual(Object.keys(await links(lab, 'C')).sort(), ['to-A', 'to-B']);
  });

  it('starts a node that refuses the part which it missed, and says so until it has it', async () => {
    await edit(lab, 'C', srgb(20000, 20999));
    await lab.node('C').stop();
    const yaml = YAML.replace('  C:', '  C: { srlb: 20500-21999, startup: false }');
    await lab.reload({ yaml });
    await lab.node('C').start();
    const behind = async () => (await lab.warnings()).filter(({ kind }) => kind === 'node-behind');
    assert.match((await behind())[0].message, /^node C has not taken its part .*overlap/);
    await edit(lab, 'C', srgb(16000, 16999));
    assert.deepEqual((await lab.reload()).reconfigured, ['C']);
    assert.deepEqual(await behind(), []);
    const { warnings } = await lab.reload({ yaml: YAML });
    assert.equal(warnings[0].message, 'node C takes the change of startup at its next start');
    await edit(lab, 'C', srgb(16000, 23999));
  });

  it('follows its file to an IGP, where a tunnel finds a link that is added by its name', async () => {
    await lab.reload({ yaml: `igp: ospfv3${YAML}` });
    await lab.addNode('D', { tunnels: { back: { segments: ['C', { adjacency: 'to-A' }] } } });
    await Promise.all([lab.addLink('D', 'B'), lab.addLink('C', 'A')]);
    await lab.ready();
    const [tunnel] = await withSession(lab, 'D', (client) => rows(client, 'tunnel'));
    assert.equal(tunnel.state['oper-state'], 'up');
    assert.deepEqual(await read(lab, 'A', 'topology/node'), []);
  });

  it('names the cause of each refusal', async () => {
    for (const [method, args, message] of [
      ['addNode', ['A'], /there is already a node A/],
      ['addNode', ['a'], /there is already a node a/],
      ['addNode', ['../x'], /is no node name/],
      ['addNode', [7], /named by a string, not by 7/],
      ['addNode', ['D', { srgb: '9-8' }], /^the added node D: srgb 9-8 /],
      ['addNode', ['D', { colour: 1 }], /"colour" is not known in D; use index/],
      ['addNode', ['D', { index: NaN }], /"index" is not JSON data/],
      ['addNode', ['D', { srgb: '15000-15999' }], /^the added node D: node D: .*overlap/],
      ['addLink', ['A', 'X'], /there is no node "X", only A, B, C/],
      ['addLink', ['A', 'A'], /cannot join "A" to itself/],
      ['addLink', ['A', 'C', { area: 1 }], /area needs `igp: ospf`/],
      ['addLink', ['A', 'C', { name: 'to-B' }], /A already has an interface to-B/],
      ['addLan', [['A']], /at least two nodes/],
      ['removeNode', ['X'], /no node "X", only A, B, C/],
      ['removeNode', ['B'], /the tunnel t of A uses node B/],
      ['removeLink', ['C', 'B'], /the tunnel t of A uses to-C of B/],
      ['removeLink', ['A', 'C'], /no link between A and C: A is joined only to B/],
      ['removeLan', ['x'], /no LAN "x"/],
      ['reload', [{ file: 'x' }], /no option "file"/],
      ['reload', [{ yaml: `models: draft${YAML}` }], /stored with the rfc models.*keep `models: rfc`/],
      ['reload', [{ yaml: YAML.replace('  C:', '  C: { config: { interfaces: { x: 1 } } }') }], /^yaml:5: node C: /],
    ])
      await assert.rejects(lab[method](...args), refusal(message));
    assert.deepEqual(await lab.reload({ yaml: YAML }), { added: [], removed: [], reconfigured: [], warnings: [] });
  });
});

describe('a stored lab', () => {
  const start = starter();
  const rewrite = (file, change) => fs.writeFileSync(file, JSON.stringify(change(JSON.parse(fs.readFileSync(file)))));
  const run = async (yaml, dataDir, task, options) => {
    const lab = await start.lab(yaml, { dataDir, ...options });
    await task?.(lab);
    await lab.close();
    return lab;
  };

  it('follows its changed file, and says where that collides with an edit', async () => {
    const dataDir = tempDir();
    let before;
    const first = 'nodes: { A: , B: { prefixes: { 10.0.0.1/32: 91, 10.0.0.2/32: 92 } }, C: }\nlinks: [[A, C], [A, B]]';
    const made = { adminPassword: undefined };
    const { generatedPassword: password } = await run(
      first,
      dataDir,
      async (lab) => {
        await edit(lab, 'A', metric('to-B', 77) + described('to-B', 'mine') + srgb(20000, 20999));
        before = [lab.node('B').routerId, (await links(lab, 'A'))['to-B']];
      },
      made,
    );
    const second =
      'nodes: { X: , B: { prefixes: { 10.0.0.2/32: 92 } }, A: { srgb: 30000-30999 } }\n' +
      'links: [[A, X], { between: [A, B], metric: 50 }]';
    await run(
      second,
      dataDir,
      async (lab) => {
        assert.deepEqual([lab.node('B').routerId, (await links(lab, 'A'))['to-B']], before);
        assert.equal((await links(lab, 'B'))['to-A'].metric, '50');
        assert.deepEqual(Object.keys(await interfaces(lab, 'B')), ['lo', 'lo2', 'to-A']);
        assert.equal((await interfaces(lab, 'A'))['to-B'].description, 'mine');
        assert.match(lab.node('X').routerId, /\.4$/);
        await (await connect({ ...lab.node('X').address, user: 'admin', password })).close();
        const messages = (await lab.warnings()).map(({ message }) => message).join('\n');
        assert.match(
          messages,
          /on A, \S+link\[interface='to-B'\]\/metric was edited to 77, and the lab now has 50; the edit is kept/,
        );
        assert.match(messages, /on A, \S+\/srgb was edited to \[{"lower-bound":20000,"upper-bound":20999}\]/);
        assert.match(messages, /SRGB of A: it is 20000-20999, but the static topology says 30000-30999 on X, B/);
        assert.match(messages, /node C was removed, and its data is kept in \S+C\.removed-1/);
      },
      made,
    );
    assert.ok(fs.existsSync(`${dataDir}/C.removed-1/store.json`));
  });

  it('keeps what the library changed, until the file takes it over or a reset', async () => {
    const dataDir = tempDir();
    const yaml = 'nodes: [A, B]\nlinks: [[A, B]]';
    await run(yaml, dataDir, (lab) => Promise.all([lab.addNode('C'), lab.addLink('A', 'C'), lab.removeLink('A', 'B')]));
    await run(yaml, dataDir, async (lab) => {
      assert.deepEqual(Object.keys(await links(lab, 'A')), ['to-C']);
      assert.match((await lab.warnings())[0].message, /added node C, link A - C, and removed link A - B/);
      const taken = await lab.reload({ yaml: 'nodes: [A, B, C]\nlinks: [[C, A]]' });
      assert.deepEqual(taken, { added: [], removed: [], reconfigured: [], warnings: [] });
      await lab.removeNode('B');
      assert.deepEqual((await lab.reload({ reset: true })).added, ['node B']);
      assert.match(lab.node('B').routerId, /\.2$/);
    });
  });

  it('is left as it was when a node refuses the changed file, and merges into startup too', async () => {
    const dataDir = tempDir();
    const yaml = 'startup: true\nnodes: { A: , B: }';
    await run(yaml, dataDir, async (lab) => {
      await withSession(lab, 'A', async (client) => {
        await client.editConfig(srgb(20000, 20999));
        await client.copyConfig('running', 'startup');
        await client.editConfig(described('lo', 'unsaved'));
      });
      await lab.addLink('A', 'B');
      const { lo, ...others } = await interfaces(lab, 'A', 'startup');
      assert.deepEqual([lo.description, Object.keys(others)], [undefined, ['to-B']]);
    });
    const clashing = 'startup: true\nnodes: { A: { srlb: 20500-21999 }, B: , C: }';
    await assert.rejects(
      run(clashing, dataDir),
      refusal(/node A refuses its part: .*overlap.*The stored lab is as it was/),
    );
    assert.equal(fs.existsSync(`${dataDir}/C`), false);
    await run(yaml, dataDir, async (lab) => assert.equal((await read(lab, 'B', 'topology/node')).length, 1));
  });

  it('recovers from a crash in the middle of a change', async () => {
    const [dataDir, saved] = [tempDir(), tempDir()];
    await run('nodes: [A, B, C]', dataDir);
    fs.cpSync(dataDir, saved, { recursive: true });
    await run('nodes: [A, B]\nlinks: [[A, B]]', dataDir);
    // A has stored its part but not noted that, B was about to, and C's directory has not moved.
    const { applied: pending } = JSON.parse(fs.readFileSync(`${dataDir}/B/lab-baseline.json`));
    const { applied } = JSON.parse(fs.readFileSync(`${saved}/A/lab-baseline.json`));
    rewrite(`${dataDir}/A/lab-baseline.json`, (record) => ({ ...record, applied, pending: record.applied }));
    fs.rmSync(`${dataDir}/B`, { recursive: true });
    fs.renameSync(`${saved}/B`, `${dataDir}/B`);
    rewrite(`${dataDir}/B/lab-baseline.json`, (record) => ({ ...record, pending }));
    fs.renameSync(`${dataDir}/C.removed-1`, `${dataDir}/C`);
    rewrite(`${dataDir}/lab.json`, (record) => ({ ...record, leaving: ['C'] }));
    await run('nodes: [A, B]\nlinks: [{ between: [A, B], name: x }]', dataDir, async (lab) => {
      for (const name of 'AB') assert.deepEqual(Object.keys(await interfaces(lab, name)), ['lo', 'x']);
      assert.deepEqual(kinds(await lab.warnings()), ['data-set-aside']);
    });
  });

  it('opens format 1 with the file that it was made from, and follows changes from then on', async () => {
    const dataDir = tempDir();
    fs.cpSync(fixture('lab-data-dir'), dataDir, { recursive: true });
    const changed = 'igp: isis\nnodes: [C, B, A]\nlinks: [[A, C], [A, B], { between: [A, B], metric: 50 }]';
    const options = { ready: false };
    await assert.rejects(run(changed, dataDir), refusal(/start the lab once with the file as it was/));
    await run('igp: isis\nnodes: [A, B]\nlinks: [[A, B], [A, B]]', dataDir, undefined, options);
    const check = async (lab) => {
      const { description, link } = (await interfaces(lab, 'A'))['to-B-2'];
      assert.deepEqual([description, link.udp['local-address']], ['mine', '127.77.1.1']);
      assert.equal((await links(lab, 'A'))['to-B-2']['segment-routing']['adjacency-sid']['adj-sids'].value, '15001');
      assert.deepEqual(
        lab.nodes.map(({ routerId }) => routerId.at(-1)),
        ['3', '2', '1'],
      );
      assert.deepEqual(await lab.warnings(), []);
    };
    await run(changed, dataDir, check, options);
  });

  it('names both versions of a later format, and leaves the file alone', async () => {
    const dataDir = tempDir();
    await run('nodes: [A]', dataDir);
    for (const [name, latest] of [
      ['A/lab-baseline.json', 1],
      ['lab.json', 2],
    ]) {
      fs.writeFileSync(`${dataDir}/${name}`, '{"format":7}');
      const message = new RegExp(
        `${name} has format 7, and this version reads up to format ${latest}; use a later sr-agent$`,
      );
      await assert.rejects(run('nodes: [A]', dataDir), refusal(message));
      assert.equal(fs.readFileSync(`${dataDir}/${name}`, 'utf8'), '{"format":7}');
    }
  });

  it('gives a removed node its edits again once its directory is renamed back', async () => {
    const dataDir = tempDir();
    await run('nodes: [A, B]', dataDir, async (lab) => {
      await edit(lab, 'B', described('lo', 'mine'));
      await lab.removeNode('B');
      fs.renameSync(`${dataDir}/B.removed-1`, `${dataDir}/B`);
      await lab.reload({ yaml: 'nodes: [A, B]\nlinks: [[A, B]]', reset: true });
      const { lo, ...others } = await interfaces(lab, 'B');
      assert.deepEqual([lo.description, Object.keys(others)], ['mine', ['to-A']]);
    });
  });

  it('changes nothing when a plugin refuses, whether it runs or starts', async () => {
    const dataDir = tempDir();
    const folder = fixture('plugins/examplenet');
    const yamlOf = (base, links) => {
      const config = { 'examplenet-sr:sr': { 'global-block': { base, size: 8000 } } };
      const B = { config, plugin: `${folder}/plugin.mjs` };
      return JSON.stringify({ 'yang-dir': folder, nodes: { A: null, B }, links });
    };
    const [yaml, refused] = [yamlOf(16000, []), yamlOf(1045000, [['A', 'B']])];
    const message = /node B.*The block would end at 1052999/;
    const isAsItWas = async (lab) => {
      for (const name of 'AB') assert.deepEqual(Object.keys(await interfaces(lab, name)), ['lo']);
      assert.equal((await read(lab, 'B', 'sr/global-block'))[0].base, '16000');
    };
    await run(yaml, dataDir, async (lab) => {
      await assert.rejects(lab.reload({ yaml: refused }), refusal(message));
      await isAsItWas(lab);
    });
    await assert.rejects(run(refused, dataDir), refusal(message));
    await run(yaml, dataDir, isAsItWas);
  });

  it('says when its static nodes disagree on an SRGB, at a start too, and when they agree again', async () => {
    const [dataDir, log, heard] = [tempDir(), recordingLogger(), []];
    const yaml =
      'nodes: { A: { tunnels: { t: { segments: [B, C], monitoring: } } }, B: , C: }\nlinks: [[A, B], [B, C]]';
    const message = /SRGB of B: it is 20000-20999, but the static topology says 16000-23999 on A, C.*`igp: isis`/;
    const options = { log, ready: false, onWarning: (warning) => heard.push(warning) };
    await run(
      yaml,
      dataDir,
      async (lab) => {
        await edit(lab, 'B', srgb(20000, 20999));
        assert.deepEqual(await lab.warnings(), heard);
        assert.deepEqual(heard[0].nodes, ['B', 'A', 'C']);
        assert.match(log.lines.find(({ kind }) => kind === 'srgb-mismatch').message, message);
      },
      options,
    );

    const file = path.join(tempDir(), 'lab.yaml');
    fs.writeFileSync(file, yaml);
    const env = { SR_AGENT_ADMIN_PASSWORD: PASSWORD, SR_AGENT_RUNTIME_DIR: tempDir() };
    const child = new Child([...CLI, 'lab', file, '--data-dir', dataDir], { env });
    await Promise.all([child.printed(/^node C listening/m), child.printed(message)]).finally(() => child.stop());
    assert.doesNotMatch(child.stdout, /SRGB/);

    await run(
      yaml,
      dataDir,
      async (lab) => {
        await assert.rejects(lab.ready(100), message);
        await lab.reload({ yaml: yaml.replace('B: ,', 'B: { srgb: 20000-20999 },') });
        assert.deepEqual(await lab.warnings(), []);
        await lab.ready();
      },
      options,
    );
    assert.deepEqual(kinds(heard), ['srgb-mismatch', 'srgb-mismatch', 'srgb-agreed']);
  });
});
