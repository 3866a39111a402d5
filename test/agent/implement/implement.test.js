import assert from 'node:assert/strict';
import { starter } from '../../support/node.js';
import { until } from '../../support/until.js';
import { action, CONFIG, FAN, guestOf, spin, yangDirs } from './support.js';

const PLUGIN = String.raw`the plugin given to implement\(\) failed at `;
const failure = (path, reason) => ({ tag: 'operation-failed', message: new RegExp(`${PLUGIN}${path}.*${reason}`) });
const refusal = (message) => ({ name: 'InputError', message });
const fail = () => assert.fail('it was asked');

describe("users' modules", () => {
  const start = starter(after);
  const limits = { 'plugin-seconds': 0.5, 'plugin-bytes': 100_000, 'plugin-poll-seconds': 0.05 };
  const given = { state: {}, operations: {} };
  const sessions = [];
  let agent, client, guest;

  const implement = async (more) => {
    await agent.implement(more);
    for (const part in more) for (const path in more[part]) given[part][path] = null;
  };
  const state = (paths) => implement({ state: paths });
  const operations = (paths) => implement({ operations: paths });
  const session = async () => sessions[sessions.push(await agent.connect()) - 1];
  const rpm = async () => (await client.get('/fan')).text('fan/rpm');

  before(async () => {
    agent = await start.node({ yangDirs, config: CONFIG, limits });
    ({ client } = agent);
    guest = await guestOf(agent);
  });
  afterEach(async () => {
    await Promise.all(sessions.splice(0).map((each) => each.close()));
    await agent.implement(given);
  });

  describe('state', () => {
    it('comes from data and from functions, for containers, lists and leaves', async () => {
      await state({
        '/fan:fan': async () => ({ rpm: 900, turns: '007', alarm: ['x', 'x'], notes: { text: '<&>' } }),
        '/fan:sensors/sensor': [{ id: 2, beside: 1 }, { id: 1 }],
        "/fan:sensors/sensor[id='03']/celsius": 30,
        '/fan:uptime': () => 5,
      });
      const { data } = await client.get('/fan | /sensors | /uptime');
      assert.deepEqual(data, {
        fan: { rpm: '900', turns: '7', alarm: ['x', 'x'], notes: { text: '<&>' } },
        uptime: '5',
        sensors: { sensor: [{ id: '1' }, { id: '2', beside: '1' }, { id: '3', celsius: '30' }] },
      });
      assert.equal((await client.getData(`<fan ${FAN}><rpm/></fan>`)).text('fan/rpm'), '900');
      assert.equal((await client.get()).text('uptime'), '5');
      assert.equal((await client.getConfig()).text('uptime'), undefined);
    });

    it('is asked for each entry above it, with the keys', async () => {
      const asked = [];
      await state({
        '/fan:trays/tray/state': ({ name }) => (name === 'a' ? { rpm: 1, backup: 'b' } : null),
        '/fan:trays/tray/blade/wear': (keys, { path }) => asked.push([keys, path]),
        '/fan:sensors/sensor': [{ id: 4 }, { id: 5 }],
        '/fan:sensors/sensor/celsius': ({ id }) => id + 30,
      });
      const reply = await client.get("/trays/tray/state | /trays/tray/blade[name='2'] | /sensors");
      assert.deepEqual(reply.all('trays/tray/state'), [{ rpm: '1', boost: '2', backup: 'b' }]);
      assert.deepEqual(reply.texts('sensors/sensor/celsius'), ['34', '35']);
      assert.deepEqual(asked, [
        [{ 'tray/name': 'a', 'blade/name': 2, name: 2 }, "/fan:trays/tray[name='a']/blade[name='2']/wear"],
      ]);
      assert.deepEqual((await client.get("/trays/tray[name='c']/state")).texts('trays/tray/name'), []);
    });

    it('is asked only if the filter can select it', async () => {
      await state({ '/fan:fan': fail, '/fan:trays/tray/load': fail, '/fan:trays/tray/state': fail });
      await state({ "/fan:trays/tray[name='b']/load": 9 });
      for (const filter of [
        '/interfaces',
        '/trays/tray/name',
        `<trays ${FAN}><tray><name>a</name><speed/></tray></trays>`,
      ])
        await client.get(filter);
      await client.getData(undefined, { configFilter: true });
      assert.equal((await client.get("/trays/tray[name='b']/load")).text('trays/tray/load'), '9');
    });

    it("augments the agent's modules, where its when holds", async () => {
      await state({ '/ietf-interfaces:interfaces/interface/fan:cooling': { celsius: 55 } });
      const interfaces = (await client.get('/interfaces')).all('interfaces/interface');
      assert.deepEqual(
        interfaces.map((each) => [each.name, each.cooling?.celsius, 'oper-status' in each]),
        [
          ['one', '55', true],
          ['two', undefined, true],
        ],
      );
    });

    it("may have an augment's when that reads state", async () => {
      await state({ '/fan:trays': { tray: [{ name: 'a', load: 60, overload: 10 }] } });
      assert.deepEqual((await client.get('/trays')).texts('trays/tray/overload'), ['10']);
      await state({ '/fan:trays': null, "/fan:trays/tray[name='b']/overload": 1 });
      assert.deepEqual((await client.get('/trays')).texts('trays/tray/overload'), ['1']);
    });

    it('has a default only where its when holds (RFC 7950 §7.6.1)', async () => {
      const sensor = [
        { id: 3, celsius: 95 },
        { id: 1, celsius: 20 },
        { id: 2, celsius: 99, remedy: 'wait' },
      ];
      for (const paths of [
        { '/fan:sensors/sensor': sensor, '/fan:trays/tray/state': { rpm: 1 } },
        { '/fan:sensors': { sensor }, '/fan:trays': { tray: ['b', 'a'].map((name) => ({ name, state: { rpm: 1 } })) } },
      ]) {
        await agent.implement(given);
        await state(paths);
        const reply = await client.get('/sensors | /trays');
        assert.deepEqual(Object.fromEntries(reply.all('sensors/sensor').map(({ id, remedy }) => [id, remedy])), {
          1: undefined,
          2: 'wait',
          3: 'shut down',
        });
        assert.deepEqual(reply.all('trays/tray/state'), [{ rpm: '1', boost: '2' }, { rpm: '1' }]);
      }
      assert.deepEqual((await client.get('/sensors', { withDefaults: 'trim' })).texts('sensors/sensor/remedy'), [
        'wait',
      ]);
    });

    it('may hold configuration that is in use, and entries of the system', async () => {
      await state({
        '/fan:trays/tray': [
          { name: 'a', speed: 1 },
          { name: 'c', speed: 2, state: { backup: 'c' } },
        ],
      });
      const operational = await client.getData('/trays/tray/speed', { withOrigin: true });
      assert.deepEqual(operational.texts('trays/tray/speed'), ['1', '500', '2']);
      assert.match(operational.xml, /<tray or:origin="or:system"><name>c</);
      assert.deepEqual((await client.get('/trays/tray/speed')).texts('trays/tray/speed'), ['700', '2']);
      assert.deepEqual((await client.getConfig('/trays')).texts('trays/tray/speed'), ['700']);
    });

    it('lets the deeper path win', async () => {
      await state({ '/fan:fan/rpm': () => 2 });
      await state({ '/fan:fan': { turns: '1' } });
      assert.deepEqual((await client.get('/fan')).data.fan, { rpm: '2', turns: '1' });
      await state({ '/fan:fan': { rpm: 1 } });
      assert.equal(await rpm(), '2');
    });

    const cycle = { rpm: 1 };
    cycle.motor = cycle;
    let wide = { rpm: 1 };
    for (let level = 0; level < 60; level++) wide = { a: wide, b: wide };
    const FAULTS = {
      'a wrong type': [() => ({ rpm: 'fast' }), 'fan/rpm: "fast" is not valid; expected uint16'],
      'a number as a string': [() => ({ rpm: '1' }), 'must be written as a JSON number'],
      'an unknown member': [() => ({ rpm: 1, speed: 2 }), 'There is no "speed" here; expected rpm'],
      'an array': [() => [], 'Expected an object'],
      'no members': [() => ({}), 'rpm is mandatory'],
      'no mandatory leaf': [() => ({ rpm: 1, motor: {} }), 'volts is mandatory'],
      'a false must': [() => ({ rpm: 9001 }), 'Must condition'],
      'a false when': [() => ({ rpm: 1, stalled: [null] }), 'stalled: It is given, but its when is false'],
      undefined: [() => {}, 'it gave undefined'],
      NaN: [() => ({ rpm: NaN }), '"rpm" is NaN'],
      'a BigInt': [() => ({ rpm: 1, turns: 1n }), '"turns" is a BigInt'],
      'a Map': [() => new Map(), 'of the class Map'],
      'a cycle': [() => cycle, 'holds itself'],
      'too much': [() => wide, 'plugin-bytes=100000'],
      'a NUL': [() => ({ rpm: 1, alarm: ['\0'] }), 'character that YANG does not allow'],
      'an exception': [() => assert.fail('<broken\0>'), String.raw`<broken\\u0000>`],
      'a rejection without a cause': [() => Promise.reject(Object.create(null)), 'cannot be read'],
      'no answer': [() => new Promise(() => {}), 'plugin-seconds=0.5'],
      'an endless loop': [new Function('for (;;);'), 'plugin-seconds=0.5'],
    };
    for (const [name, [give, reason]] of Object.entries(FAULTS)) {
      it(`fails only the read that meets ${name}`, async () => {
        await state({ '/fan:fan': give, '/fan:uptime': 1 });
        await assert.rejects(rpm(), failure('/fan:fan', reason));
        assert.equal((await client.get('/uptime')).text('uptime'), '1');
      });
    }

    it('has its references judged, but for those to the state of others', async () => {
      await state({ '/fan:sensors': fail, '/fan:trays/tray/state': { sensor: 9 } });
      assert.deepEqual((await client.get('/trays')).texts('trays/tray/state/sensor'), ['9', '9']);
      await state({
        '/fan:sensors': () => ({ sensor: [{ id: 1, beside: 2 }] }),
        '/fan:trays/tray/state': { backup: 'c' },
      });
      await assert.rejects(client.get('/sensors'), failure('/fan:sensors', 'Invalid leafref value "2"'));
      await assert.rejects(client.get('/trays'), failure('/fan:trays/tray/state', 'Invalid leafref value "c"'));
      await state({ '/fan:sensors': () => ({ sensor: [{ id: 1 }, { id: 1 }] }) });
      await assert.rejects(client.get('/sensors'), failure('/fan:sensors', 'given twice'));
    });

    it('is under access control', async () => {
      let asked = 0;
      await state({ '/fan:secret': () => `no. ${++asked}`, '/fan:uptime': 1 });
      assert.deepEqual((await guest.get('/secret | /uptime')).data, { uptime: '1' });
      assert.equal((await client.get('/secret')).text('secret'), 'no. 1');
    });
  });

  describe('YANG-Push', () => {
    it('tells of state that is given later, that changes without a word, and that goes', async () => {
      const mirror = await (await session()).mirror('/trays | /sensors/sensor/beside');
      let wear = 1;
      await state({ '/fan:trays/tray/load': () => wear });
      await mirror.until((data) => data.texts('trays/tray/load').join() === '1,1');
      wear = 2;
      await mirror.until((data) => data.texts('trays/tray/load').join() === '2,2');
      await state({ '/fan:trays/tray/load': null });
      await mirror.until((data) => data.texts('trays/tray/load').length === 0);
    });

    for (const [kind, options, name] of [
      ['periodic', { period: 100 }, 'push-update'],
      ['on-change', {}, 'push-change-update'],
    ]) {
      it(`marks ${kind} updates as incomplete while a plugin fails, and goes on`, async () => {
        await state({ '/fan:fan': { rpm: 1 } });
        const { updates } = await (await session()).subscribeToData('/fan', options);
        const next = (pattern) =>
          until(async () => assert.match((await updates.next(name)).xml, pattern), { interval: 0 });
        await state({ '/fan:fan': fail });
        await next(/incomplete-update/);
        await assert.rejects((await session()).subscribeToData('/fan', options), failure('/fan:fan', 'it was asked'));
        await state({ '/fan:fan': { rpm: 2 } });
        await next(/>2<\/rpm>/);
      });

      it(`leaves a ${kind} mirror stale while a plugin fails`, async () => {
        await state({ '/fan:fan': { rpm: 1 } });
        const mirror = await (await session()).mirror('/fan', options);
        await state({ '/fan:fan': fail });
        await until(() => assert.match(mirror.stale, /the server has left/));
        assert.equal(mirror.text('fan/rpm'), '1');
        await state({ '/fan:fan': { rpm: 2 } });
        await mirror.until((data) => data.text('fan/rpm') === '2');
      });
    }

    it('tells of other changes while a function fails or hangs, and keeps what that gave', async () => {
      await state({ '/fan:fan': { rpm: 1 }, '/fan:uptime': 1 });
      const { updates } = await (await session()).subscribeToData('/fan | /uptime');
      const next = async () => {
        const { xml } = await updates.next('push-change-update');
        return Array.from(xml.matchAll(/(?<=<target>)[^<]*|incomplete-update/g), String);
      };
      let answer;
      let give = fail;
      await state({ '/fan:fan': () => give() });
      assert.deepEqual(await next(), ['incomplete-update']);
      const late = new Promise((resolve) => (answer = resolve));
      await new Promise((asked) => (give = () => (asked(), late)));
      await state({ '/fan:uptime': 2 });
      assert.deepEqual(await next(), ['/fan:uptime', 'incomplete-update']);
      answer({ rpm: 3 });
      assert.deepEqual(await next(), ['/fan:fan/rpm']);
    });

    it("takes word of a change at a path of the agent's that has state of users in it", async () => {
      await agent.stateChanged('/ietf-interfaces:interfaces');
      await assert.rejects(agent.stateChanged('/ietf-routing:routing'), refusal(/not a node with state of yours/));
    });
  });

  describe('operations', () => {
    const reset = (name) => action(`<trays ${FAN}><tray><name>${name}</name><reset/></tray></trays>`);

    it('get their input with defaults, the keys and the user', async () => {
      await assert.rejects(client.rpc(spin()), { tag: 'operation-not-supported' });
      await operations({
        '/fan:spin': ({ by }) => ({ now: 900 + by, trace: '<a>' }),
        '/fan:halt': () => {},
        '/fan:trays/tray/reset': async (input, { keys, user, path }) => ({
          done: JSON.stringify([input, keys, user, path]),
        }),
      });
      assert.deepEqual((await client.rpc(spin())).data, { now: '1000', trace: '<a>' });
      assert.match((await client.rpc(`<halt ${FAN}/>`)).xml, /<ok\/>/);
      assert.deepEqual(JSON.parse((await guest.rpc(reset('b'))).text('done')), [
        { after: 3 },
        { name: 'b' },
        'guest',
        "/fan:trays/tray[name='b']/reset",
      ]);
      await operations({ '/fan:spin': null });
      await assert.rejects(client.rpc(spin()), { tag: 'operation-not-supported' });
    });

    it('are not run without the right, the instance, or valid input', async () => {
      await operations({ '/fan:spin': fail, '/fan:halt': fail, '/fan:trays/tray/reset': fail });
      await assert.rejects(guest.rpc(`<halt ${FAN}/>`), { tag: 'access-denied' });
      await assert.rejects(client.rpc(reset('c')), { tag: 'data-missing', message: /no such tray/ });
      await assert.rejects(client.rpc(spin('<by>13</by>')), { appTag: 'must-violation' });
      await assert.rejects(client.rpc(spin('<sensor>1</sensor>')), { appTag: 'instance-required' });
    });

    it('may refer to state, and be run on it', async () => {
      await state({ '/fan:sensors/sensor': [{ id: 1 }] });
      await operations({
        '/fan:spin': ({ sensor }) => ({ now: 0, idle: true, sensor, tray: 'a' }),
        '/fan:sensors/sensor/calibrate': (_, { keys }) => assert.deepEqual(keys, { id: 1 }),
      });
      assert.equal((await client.rpc(spin('<sensor>1</sensor>'))).text('sensor'), '1');
      const calibrate = (id) =>
        client.rpc(action(`<sensors ${FAN}><sensor><id>${id}</id><calibrate/></sensor></sensors>`));
      await calibrate(1);
      await assert.rejects(calibrate(2), { tag: 'data-missing' });
    });

    it('have their output judged', async () => {
      for (const [output, reason] of [
        [undefined, 'now is mandatory'],
        [7, 'Expected an object'],
        [{ now: -1 }, 'expected uint16'],
        [{ now: 666 }, 'Must condition'],
        [{ now: 1, by: 1 }, 'There is no "by"'],
        [{ now: 1, idle: true }, 'when is false'],
        [{ now: 1, tray: 'c' }, 'Invalid leafref value "c"'],
        [{ now: 1, sensor: 1 }, 'Invalid leafref value "1"'],
        [{ now: 1n }, 'BigInt'],
      ]) {
        await operations({ '/fan:spin': () => output });
        await assert.rejects(client.rpc(spin()), failure('/fan:spin', reason));
      }
    });

    it('choose their error', async () => {
      const chosen = { tag: 'in-use', appTag: 'busy', message: 'a < b', path: '/fan:fan', info: { holder: 'x' } };
      await operations({
        '/fan:spin': () => Promise.reject(chosen),
        '/fan:halt': () => Promise.reject({ tag: 'busy' }),
      });
      await assert.rejects(client.rpc(spin()), {
        tag: 'in-use',
        appTag: 'busy',
        message: /a < b/,
        info: { holder: 'x' },
      });
      await assert.rejects(client.rpc(`<halt ${FAN}/>`), failure('/fan:halt', 'the tags are in-use, invalid-value'));
    });

    it('hold up no other session, and hear when their own has gone', async () => {
      let signal;
      await operations({ '/fan:spin': (_, context) => new Promise(() => ({ signal } = context)) });
      const other = await agent.connect();
      const ended = assert.rejects(other.rpc(spin()));
      await until(() => assert.ok(signal));
      await client.killSession(other.sessionId);
      await ended;
      assert.ok(signal.aborted);
    });
  });

  describe('notifications', () => {
    it('go out in order, nested too, through filters, access control and replay', async () => {
      const startTime = new Date();
      const live = await (await session()).subscribe({ filter: '/stuck[at > 1] | /trays | /opened' });
      await state({ '/fan:sensors/sensor': [{ id: 1 }] });
      agent.notify('/fan:stuck', { at: 1 });
      agent.notify('/fan:stuck', { at: 7, cause: 'dust', sensor: 1, where: "/fan:sensors/sensor[id='1']" });
      agent.notify('/fan:opened');
      agent.notify("/fan:trays/tray[name='a']/removed", { by: 'x' });
      assert.equal(await agent.notify('/fan:trays/tray/removed', {}, { name: 'b' }), true);
      const taken = async (queue, count) => {
        const texts = [];
        while (texts.length < count) texts.push((await queue.next()).xml.replace(/^.*<\/eventTime>|<[^>]*>/g, ' '));
        return texts.map((text) => text.trim().split(/ +/).slice(0, 2).join(' '));
      };
      assert.deepEqual(await taken(live, 4), ['7 fan:dust', '', 'a x', 'b']);
      const replay = await guest.subscribe({ startTime, filter: '/stuck | /trays | /opened' });
      assert.deepEqual(await taken(replay, 4), ['1', '7 fan:dust', 'a x', 'b']);
    });

    it('are refused if they are not valid', async () => {
      for (const [path, data, message] of [
        ['/fan:stuck', {}, /at is mandatory/],
        ['/fan:stuck', { at: 'x' }, /^\/fan:stuck\/at: "x" is not valid/],
        ['/fan:stuck', { at: 13 }, /Must condition/],
        ['/fan:stuck', { at: 0, cause: 'dust' }, /when is false/],
        ['/fan:stuck', { at: 1, sensor: 1 }, /Invalid leafref value/],
        ['/fan:stuck', { at: 1, where: "/fan:trays/tray[name='c']" }, /required instance not found/],
        ['/fan:trays/tray/removed', {}, /tray lacks its key/],
        ["/fan:trays/tray[name='c']/removed", {}, /there is no \/fan:trays\/tray\[name='c'\]/],
        ['/fan:stick', {}, /a notification are .*\/fan:stuck/],
      ])
        await assert.rejects(agent.notify(path, data), refusal(message));
      await assert.rejects(
        agent.notify("/fan:trays/tray[name='a']/removed", {}, { name: 'b' }),
        refusal(/given twice/),
      );
    });
  });

  describe('rules of access (RFC 8341)', () => {
    const NACM = 'xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-acm"';
    const deny = ([operations, path], at) => `<rule><name>${at}</name><path xmlns:f="urn:example:fan">${path}</path>
      <access-operations>${operations}</access-operations><action>deny</action></rule>`;
    const guestSession = async () => sessions[sessions.push(await guestOf(agent)) - 1];
    const RULES = [
      ['read', "/f:trays/f:tray[f:name='a']"],
      ['read', '/f:fan/f:turns'],
      ['read', '/f:uptime'],
      ['read', "/f:sensors/f:sensor[f:id='1']"],
      ['exec', "/f:sensors/f:sensor[f:id='2']/f:calibrate"],
    ];
    before(() =>
      client.editConfig(`<nacm ${NACM}><groups><group><name>g</name><user-name>guest</user-name></group></groups>
        <rule-list><name>g</name><group>g</group>${RULES.map(deny).join('')}</rule-list></nacm>`),
    );
    after(() => client.editConfig(`<nacm ${NACM} nc:operation="remove"/>`));

    it('hide state from reads and updates, and the failures of hidden state', async () => {
      await state({
        '/fan:fan': { rpm: 1, turns: '1' },
        '/fan:trays/tray/load': 5,
        '/fan:uptime': fail,
        '/fan:secret': fail,
      });
      const reply = await guest.get();
      assert.deepEqual([reply.data.fan, reply.texts('trays/tray/name')], [{ rpm: '1' }, ['b']]);
      const mirror = await (await guestSession()).mirror('/fan | /uptime | /trays/tray/load');
      await state({ '/fan:trays/tray/load': 6, '/fan:fan': { rpm: 2, turns: '2' } });
      await mirror.until((data) => data.text('fan/rpm') === '2');
      assert.deepEqual(mirror.data, { fan: { rpm: '2' }, trays: { tray: { name: 'b', load: '6' } } });
    });

    it('show a subscriber the state that a change of theirs lets it read', async () => {
      await state({ '/fan:uptime': 7 });
      const mirror = await (await guestSession()).mirror('/uptime');
      const rule = (action) =>
        `<nacm ${NACM}><rule-list><name>g</name><rule><name>2</name><action>${action}</action></rule></rule-list></nacm>`;
      for (const [action, text] of [
        ['permit', '7'],
        ['deny', undefined],
      ]) {
        await client.editConfig(rule(action));
        await mirror.until((data) => data.text('uptime') === text);
      }
    });

    it('keep hidden keys and values out of the error of a function', async () => {
      await state({ '/fan:fan': () => ({ rpm: 1, turns: 'hidden' }), '/fan:trays/tray/load': fail });
      const other = await guestSession();
      for (const [filter, path] of [
        ['/fan', '/fan:fan'],
        ['/trays', '/fan:trays/tray/load'],
      ])
        for (const ask of [() => other.get(filter), () => other.subscribeToData(filter)])
          await assert.rejects(ask(), {
            message: new RegExp(`^${PLUGIN}${path}; the reason is told only to [a-z ]*$`),
          });
    });

    it('refuse an action without exec, or below what may not be read', async () => {
      const calibrated = [];
      await state({ '/fan:sensors/sensor': [{ id: 1 }, { id: 2 }, { id: 3 }] });
      await operations({ '/fan:sensors/sensor/calibrate': (_, { keys }) => void calibrated.push(keys.id) });
      const calibrate = (id) =>
        guest.rpc(action(`<sensors ${FAN}><sensor><id>${id}</id><calibrate/></sensor></sensors>`));
      for (const id of ['1', '01', '2']) await assert.rejects(calibrate(id), { tag: 'access-denied' });
      await calibrate(3);
      assert.deepEqual(calibrated, [3]);
    });

    it('drop a notification below what may not be read', async () => {
      const live = await (await guestSession()).subscribe({ filter: '/trays' });
      for (const name of ['a', 'b']) await agent.notify('/fan:trays/tray/removed', {}, { name });
      assert.match((await live.next()).xml, /<name>b</);
    });
  });

  it('refuses what it cannot take, and then takes none of it', async () => {
    for (const [more, message] of [
      [{ '/fan:fun': 1 }, /^\/fan:fun: the root has no node fan:fun; .* are \/fan:fan, \/fan:uptime.*fan:cooling$/],
      [{ '/fan:fan/speed': 1 }, /are \/fan:fan\/rpm, /],
      [{ 'fan:fan': 1 }, /expected \/name .* are \/fan:fan, /],
      [{ '/ietf-interfaces:interfaces/interface/oper-status': 'up' }, /a module of the agent's own/],
      [{ '/fan:trays/tray/speed': 1 }, /not a node with state/],
      [{ "/fan:trays/tray[id='a']/load": 1 }, /tray has no key id, only name/],
      [{ "/fan:fan/alarm[.='x']": ['x'] }, /give the whole leaf-list/],
      [{ "/fan:sensors/sensor[id='x']/celsius": 1 }, /"x" is not a valid id/],
      [{ '/fan:trays/tray/load': 'x' }, /"x" is not valid/],
      [{ '/fan:fan': { rpm: 9001 } }, /Must condition/],
      [{ '/fan:fan': undefined }, /undefined/],
    ])
      await assert.rejects(agent.implement({ operations: { '/fan:spin': fail }, state: more }), refusal(message));
    await assert.rejects(agent.implement({ rpcs: {} }), refusal(/takes state, operations.*no rpcs/));
    await assert.rejects(agent.implement({ operations: { '/fan:spin': {} } }), refusal(/must be a function/));
    await assert.rejects(agent.implement({ operations: { '/ietf-netconf:get': fail } }), refusal(/are .*\/fan:spin/));
    await assert.rejects(agent.implement(), refusal(/must be an object/));
    await assert.rejects(client.rpc(spin()), { tag: 'operation-not-supported' });
  });
});
