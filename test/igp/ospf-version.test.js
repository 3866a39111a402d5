import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { OSPF_V2 } from '#dist/igp/index.js';
import { Rig } from './rig.js';

const OSPF = new URL('../../src/igp/ospf/', import.meta.url);

describe('the machinery of OSPF', () => {
  it("reaches none of version 2's files, by any chain of imports", () => {
    const names = readdirSync(OSPF).filter((name) => name.endsWith('.ts'));
    const reached = new Set(names.map((name) => new URL(name, OSPF).href));
    for (const file of reached) {
      for (const [, path] of readFileSync(new URL(file), 'utf8').matchAll(/(?:from |import\(?\s*)'(\.[^']*)\.js'/g)) {
        reached.add(new URL(`${path}.ts`, file).href);
      }
    }
    assert.ok(reached.has(new URL('../process.ts', OSPF).href));
    const ofVersion2 = [...reached].filter((file) => file.startsWith(new URL('v2/', OSPF).href));
    assert.deepEqual(ofVersion2, []);
  });

  it('runs a version with another header and another group', () => {
    const { packets } = OSPF_V2;
    const version = {
      ...OSPF_V2,
      packets: {
        ...packets,
        allSpfRouters: 'ff02::5',
        encode: (...args) => Buffer.concat([Buffer.of(9), packets.encode(...args)]),
        decode: (bytes) => packets.decode(bytes.subarray(1)),
        verify: () => undefined,
      },
    };
    const rig = new Rig('ospf');
    const seen = new Set();
    rig.filter = (from, to, packet, destination) => void seen.add(`${packet[0]} ${destination}`);
    for (const router of rig.line(3)) router.version = version;
    rig.start();
    rig.assertConverged();
    assert.deepEqual([...seen], ['9 ff02::5']);
  });
});
