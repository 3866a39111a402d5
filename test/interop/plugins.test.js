import assert from 'node:assert/strict';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { CONFIG, yangDirs } from '../agent/implement/support.js';
import { run } from '../support/child.js';
import { fixture, PASSWORD, starter } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

describe('a plugin', () => {
  const start = starter();

  it('answers ncclient with what yanglint accepts', async () => {
    const options = { yangDirs, config: CONFIG, plugins: [fixture('fan/fan.mjs')], state: fixture('fan/state.xml') };
    const { address } = await start.node(options);
    const folder = tempDir();
    const session = await run(['/usr/bin/python3', here('plugins.py'), String(address.port), PASSWORD, folder]);
    assert.equal(session.stdout, 'invalid-value too-fast A fan stops at 9000\n', session.stderr);

    const saved = (name) => path.join(folder, `${name}.xml`);
    const judge = async (type, name, ...args) => {
      const modules = ['-p', here('../../assets/yang'), fixture('fan/fan.yang')];
      const { status, stdout, stderr } = await run([
        'yanglint',
        '-f',
        'json',
        '-t',
        type,
        ...args,
        ...modules,
        saved(name),
      ]);
      assert.equal(status, 0, stderr);
      return JSON.parse(stdout);
    };
    const data = await judge('data', 'data', '-e');
    assert.deepEqual(data['fan:trays'].tray[1], { name: 'b', state: { rpm: 500 } });
    assert.deepEqual(data['fan:sensors'].sensor[1], { id: 2, celsius: -3, beside: 1 });
    const against = ['-O', saved('data')];
    const inTray = (members) => ({ 'fan:trays': { tray: [{ name: 'a', ...members }] } });
    const reply = (name) => judge('nc-reply', `${name}-reply`, '-R', saved(name), ...against);
    assert.deepEqual(await reply('spin'), { 'fan:now': 1000 });
    assert.deepEqual(await reply('reset'), { 'fan:tray': [{ name: 'a', reset: { done: 'a after 3 s' } }] });
    assert.deepEqual(await judge('nc-notif', 'removed', ...against), inTray({ removed: { by: 'admin' } }));
    assert.deepEqual(await judge('nc-notif', 'stuck', ...against), { 'fan:stuck': { at: 3, cause: 'fan:dust' } });
  });
});
