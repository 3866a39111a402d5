/** The attributes of links, from a lab's file to the topology of every node. */
import assert from 'node:assert/strict';
import { parse } from 'yaml';
import { bgpLs, freePort } from '../bgp-ls/support.js';
import { commandLine } from '../cli/support.js';
import { list, topology } from '../paths/netconf.js';
import { starter } from '../support/node.js';
import { rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';

const USES = ['sr-policy', 'lfa', 'flex-algo'];

/** As `A>B 77 900 red,3 7,8`, for each link that has the same for every application. */
async function attributesAt(client) {
  const nodes = await rows(await client, 'topology/database/node');
  const all = nodes.flatMap(({ name, link }) =>
    list(link).flatMap(({ neighbor, te }) => {
      if (!te) return [];
      const [first] = te;
      assert.deepEqual(
        te,
        USES.map((each) => ({ ...first, application: each })),
      );
      return [`${name}>${neighbor}`, first['te-metric'], first.delay, first.affinity, first.srlg]
        .map((each) => each ?? '-')
        .join(' ');
    }),
  );
  return all.sort();
}
const shows = (client, expected) => until(async () => assert.deepEqual(await attributesAt(client), expected));

const bgp = (members) => JSON.stringify({ 'local-as': 65000, ...members });
const file = (igp, models, { red = 40, delay = 901 } = {}) => `
igp: ${igp}
models: ${models}
affinities: { red: ${red} }
nodes: [A, B]
links:
  - { between: [A, B], te-metric: 77, delay: { A: 900, B: ${delay} }, affinities: [red, 3], srlgs: [8, 7] }
  - { between: [A, B], srlgs: { B: 9 } }`;
const AT_FIRST = ['A>B 77 900 3,red 7,8', 'B>A - - - 9', 'B>A 77 901 3,red 7,8'];

for (const [igp, models] of [
  ['static', 'rfc'],
  ['isis', 'rfc'],
  ['ospf', 'draft'],
  ['ospfv3', 'rfc'],
]) {
  describe(`link attributes with igp: ${igp}`, () => {
    const start = starter(after);
    let lab;
    // Each of OSPFv3's two instances has the links.
    const each = (links) => (igp === 'ospfv3' ? [...links, ...links].sort() : links);
    before(async () => (lab = await start.lab(file(igp, models))));

    it('tell parallel links and their directions apart', async () => {
      for (const name of ['A', 'B']) await shows(lab.client(name), each(AT_FIRST));
    });

    it('are in the lab file that a node writes', async () => {
      const client = await lab.client('A');
      await until(async () => {
        const { data } = await client.rpc('<get-lab xmlns="urn:sr-agent:yang:sr-agent-audit"/>');
        const expected = parse(file(igp, models)).links;
        Object.assign(expected[0], { affinities: [3, 40], srlgs: [7, 8] });
        expected[1].srlgs.B = [9];
        const { links } = JSON.parse(data.lab);
        for (const link of links) delete link['adjacency-sids'];
        assert.deepEqual(links, expected);
        assert.doesNotMatch(String(data.caveat), /attributes|delay/);
      });
    });

    it('follow the file, and the bit of a name', async () => {
      await lab.reload({ yaml: file(igp, models, { red: 1, delay: 5 }) });
      await shows(lab.client('A'), each(['A>B 77 900 red,3 7,8', 'B>A - - - 9', 'B>A 77 5 red,3 7,8']));
    });
  });
}

describe('link attributes', () => {
  const start = starter();
  const onInterface = (content) =>
    '<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces"><interface><name>to-B</name>' +
    `<te xmlns="urn:sr-agent:yang:sr-agent-topology">${content}</te></interface></interfaces>`;

  it('are shown, and take only the names that exist', async () => {
    const lab = await start.lab(file('static', 'draft'));
    const [client, { output, json }] = [await lab.client('A'), commandLine()];
    const show = ['show', 'topology', '--data-dir', lab.node('A').dataDir];
    const [table, [a]] = await Promise.all([output(show), json(show)]);
    assert.match(table, /TE-METRIC +DELAY +AFFINITIES +SRLGS\n.* 77 +900 +3 red +7 8$/m);
    assert.deepEqual(a.links[0].te['flex-algo'], {
      'te-metric': 77,
      delay: 900,
      affinities: [3, 'red'],
      srlgs: [7, 8],
    });
    assert.equal('te' in a.links[1], false);

    await assert.rejects(client.editConfig(onInterface('<affinity>blue</affinity>')), {
      message: /No entry of \/topology\/affinity/,
      path: /blue/,
    });
    await assert.rejects(client.editConfig(onInterface('<affinity>256</affinity>')), /256/);
    await assert.rejects(client.editConfig(topology({ affinity: { name: 'blue', bit: 40 } })), /unique/i);
    const deletion =
      '<affinity xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0" nc:operation="delete"><name>red</name></affinity>';
    await assert.rejects(
      client.editConfig(`<topology xmlns="urn:sr-agent:yang:sr-agent-topology">${deletion}</topology>`),
      { message: /No entry of \/topology\/affinity/, path: /red/ },
    );
    await shows(client, AT_FIRST);
  });

  it('of a static topology reach a BGP-LS listener, and so does a change', async () => {
    const port = await freePort();
    const peer = (address, more) => [{ address, port, 'remote-as': 65000, ...more }];
    const sender = await start.lab(`
      nodes: { A: { bgp-ls: ${bgp({ neighbor: peer('127.0.0.1', { send: true, 'local-address': '127.0.0.9' }) })} }, B: }
      links: [{ between: [A, B], te-metric: 77, delay: 900, affinities: [3, 40], srlgs: 7 }]`);
    const config = bgpLs({ 'local-address': '127.0.0.1' }, { address: '127.0.0.9', port, passive: true });
    const { client } = await start.node({ config });
    await shows(client, ['A>B 77 900 3,40 7', 'B>A 77 900 3,40 7']);
    await (await sender.client('A')).editConfig(onInterface('<delay>5</delay>'));
    await shows(client, ['A>B 77 5 3,40 7', 'B>A 77 900 3,40 7']);
  });

  it("come from the defaults, a LAN's settings, and those of a node that joins it", async () => {
    const lab = await start.lab(`
      nodes: [A, B, C]
      link-defaults: { delay: 5, srlgs: 1 }
      lans: [{ between: [A, B], delay: { B: 6 }, srlgs: [] }]`);
    await lab.addLink('C', 'lan1', { 'te-metric': 7, affinities: 0 });
    await shows(lab.client('A'), ['A>lan1 - 5 - -', 'B>lan1 - 6 - -', 'C>lan1 7 5 0 -']);
  });

  it('are refused in a file with their line', async () => {
    for (const [settings, top, message] of [
      ['affinities: [blue]', '{ red: 0 }', /:3: there is no affinity "blue", only red/],
      ['affinities: 256', '', /:3: affinities must be a whole number from 0 to 255/],
      ['delay: 5ms', '', /:3: delay must be a whole number from 1 to 16777215/],
      ['te-metric: { C: 5 }', '', /:3: "C" is not on this link/],
      [`srlgs: [${Array.from({ length: 65 }, (_, at) => at)}]`, '', /:3: srlgs has at most 64 values/],
      ['', '{ red: 0, blue: 0 }', /:1: bit 0 already has the name red/],
      ['', '[red]', /:1: affinities gives each name its bit/],
      ['', '{ 7up: 1 }', /:1: "7up" is no name for an affinity/],
    ])
      await assert.rejects(
        start.lab(`affinities: ${top}\nnodes: [A, B]\nlinks: [{ between: [A, B], ${settings} }]`),
        message,
      );
  });
});
