import assert from 'node:assert/strict';
import { EventRecord } from '#dist/datastore/index.js';
import { ANNEX, by, CONFIG, filterOf, refusal, SHOP, shops, top, users } from './shop.js';

const denied = refusal('access-denied');
const USERS = '/example-shop:top/users/user';

function isSentWhole(datastore, xml, request) {
  const event = new EventRecord(datastore.schema, 0, xml);
  return datastore.selectEvents(request)(event) === event;
}

describe('access control', () => {
  const open = shops();

  /** fred and barney are in the group that the rules are for. */
  function withRules(rules, settings = {}) {
    const nacm = {
      ...settings,
      groups: { group: [{ name: 'staff', 'user-name': ['fred', 'barney'] }] },
      'rule-list': [
        { name: 'others', group: ['owners'], rule: [{ name: 'all', action: 'permit' }] },
        { name: 'ours', group: ['*'], rule: rules.map((rule, at) => ({ name: `r${9 - at}`, ...rule })) },
      ],
    };
    return open({ config: { ...CONFIG, 'ietf-netconf-acm:nacm': nacm } });
  }
  const permit = (operations, path) => ({ 'access-operations': operations, path, action: 'permit' });
  const deny = (operations, path) => ({ 'access-operations': operations, path, action: 'deny' });
  const counters = async (shop) =>
    Object.values((await shop.json('/nacm/*[starts-with(local-name(), "denied")]'))['ietf-netconf-acm:nacm']);
  const fred = { user: 'fred' };

  describe('of reads', () => {
    it('hides secrets and the rules themselves by default, but not from admin', async () => {
      const shop = await withRules([]);
      assert.doesNotMatch(await shop.read(undefined, fred), /rubble|nacm/);
      assert.match(await shop.read(undefined, { user: 'admin' }), /rubble.*nacm/s);
    });

    it('does not let a filter probe what is hidden', async () => {
      const shop = await withRules([]);
      for (const probe of [
        users('<password>rubble</password><name/>'),
        '//user[password]',
        "//user[contains(., 'rubble')]",
      ]) {
        assert.deepEqual([await shop.names(probe, fred), await shop.names(probe)], [[], ['barney']]);
      }
    });

    it('takes the first rule that matches, with $USER for a key', async () => {
      const shop = await withRules([permit('read', `${USERS}[name=$USER]`), deny('*', USERS)]);
      assert.deepEqual(await shop.names('/', fred), ['fred']);
      assert.match(await shop.read("//user[name='barney']", { user: 'barney' }), /rubble/);
      assert.deepEqual(await shop.names('/', { user: 'in no group' }), ['barney', 'fred', 'root']);
    });

    it('goes by the module of each node', async () => {
      const shop = await withRules([{ 'module-name': 'example-annex', action: 'deny' }]);
      assert.deepEqual(await shop.names('//user[desk]', fred), []);
      assert.equal(await shop.read(`<top xmlns="${ANNEX}"/>`, fred), '');
    });

    it('hides an entry with its key, an item of a leaf-list, a default, and state', async () => {
      const rules = [`${USERS}[name='root']/name`, `${USERS}/tag[.='a']`, `${USERS}/quota`, '/example-shop:top/stock'];
      const shop = await withRules(rules.map((path) => deny('read', path)));
      assert.deepEqual(await shop.names('/', fred), ['barney', 'fred']);
      assert.equal(
        await shop.read('//tag | //quota | //stock', { ...fred, withDefaults: 'report-all' }),
        users('<name>fred</name><tag>b</tag>'),
      );
      assert.deepEqual(shop.asked, []);
    });

    it('needs the right to read every ancestor', async () => {
      const shop = await withRules([permit('read', USERS)], { 'read-default': 'deny' });
      assert.equal(await shop.read('//user', fred), '');
    });

    it('binds nobody when it is off', async () => {
      const shop = await withRules([deny('*', '/')], { 'enable-nacm': false });
      assert.match(await shop.read(undefined, fred), /rubble/);
      await shop.edit(top('<settings><locked/></settings>'), 'fred');
    });
  });

  describe('of writes', () => {
    const quota = (name, value) => users(`<name>${name}</name><quota>${value}</quota>`);

    it('refuses by default, and counts', async () => {
      const shop = await open();
      await assert.rejects(
        shop.edit(quota('fred', 1), 'fred'),
        refusal('access-denied', /user\[name='fred'\]\/quota: .*may not update/),
      );
      await shop.edit(quota('fred', 1), 'admin');
      assert.deepEqual(await counters(shop), [0, 1, 0]);
    });

    it('tells create, update and delete apart, and ignores what does not change', async () => {
      const shop = await withRules([permit('update', USERS)]);
      await shop.edit(quota('fred', 1) + top('<settings><card>1234</card></settings>'), 'fred');
      await assert.rejects(shop.edit(quota('barney', 1), 'fred'), refusal('access-denied', /create/));
      await assert.rejects(
        shop.edit(users('<name>fred</name><quota nc:operation="delete"/>'), 'fred'),
        refusal('access-denied', /delete/),
      );
    });

    it('checks all that is in a new or deleted entry', async () => {
      const shop = await withRules([], { 'write-default': 'permit' });
      await shop.edit(users('<name>wilma</name>'), 'fred');
      await assert.rejects(shop.edit(users('<name>betty</name><password>x</password>'), 'fred'), denied);
      await assert.rejects(
        shop.edit(top('<users><user nc:operation="delete"><name>barney</name></user></users>'), 'fred'),
        denied,
      );
      await assert.rejects(shop.edit(top('<settings><locked/></settings>'), 'fred'), denied);
      await assert.rejects(shop.edit('<nacm><enable-nacm>false</enable-nacm></nacm>', 'fred'), denied);
    });

    it('names no entry that the user cannot read', async () => {
      const shop = await withRules([deny('*', `${USERS}[name='root']`), permit('*', '/')]);
      await assert.rejects(
        shop.edit(top('<users nc:operation="delete"/>'), 'fred'),
        (error) => denied(error) && !/root/.test(error.message),
      );
    });

    it('names no hidden entry that another user has put in the candidate', async () => {
      const shop = await withRules([deny('*', `${USERS}[name='wilma']`), permit('*', '/')]);
      await shop.edit(users('<name>wilma</name>'), 'admin', { target: 'candidate' });
      await assert.rejects(shop.datastore.commit(by('fred')), (error) => denied(error) && !/wilma/.test(error.message));
    });

    it('quotes no stored value when a leaf is given twice under default-operation none', async () => {
      const shop = await withRules([]);
      const twice = (attribute) =>
        shop.edit(users(`<name>barney</name><password>a</password><password ${attribute}>b</password>`), 'fred', {
          defaultOperation: 'none',
        });
      await twice('');
      await assert.rejects(twice('nc:operation="merge"'), (error) => denied(error) && !/rubble/.test(error.message));
      assert.match(await shop.read('//password'), /rubble/);
    });

    it('answers a right guess at a secret as it does a wrong one', async () => {
      const shop = await withRules([]);
      const guess = (password) => users(`<name>barney</name><password>${password}</password>`);
      const attempts = [
        (xml) => shop.edit(xml, 'fred'),
        (xml) => shop.edit(xml, 'fred', { target: 'candidate' }),
        (xml) => shop.edit(xml, 'fred', { testOption: 'test-only' }),
        (xml) => shop.datastore.copy(by('fred'), { xml }, 'running'),
      ];
      for (const attempt of attempts) {
        for (const password of ['rubble', 'wrong'])
          await assert.rejects(attempt(guess(password)), refusal('access-denied', /password: .* may not update/));
      }
      await (await withRules([permit('update', USERS)])).edit(guess('rubble'), 'fred');
    });

    it('judges edits by path as it does XML, also where they undo each other', async () => {
      const shop = await withRules([]);
      const edit = (...edits) => shop.datastore.edit(by('fred'), { target: 'running', payload: { edits } });
      const barney = { node: USERS, keys: ['barney'] };
      const secret = { ...barney, node: `${USERS}/password` };
      const [stored] = CONFIG['example-shop:top'].users.user;
      for (const password of ['rubble', 'wrong']) {
        const attempts = [
          [{ operation: 'merge', path: secret, value: password }],
          [{ operation: 'replace', path: barney, value: { ...stored, password } }],
          [
            { operation: 'delete', path: secret },
            { operation: 'create', path: secret, value: password },
          ],
          [
            { operation: 'delete', path: barney },
            { operation: 'create', path: barney, value: { ...stored, password } },
          ],
        ];
        for (const edits of attempts)
          await assert.rejects(edit(...edits), refusal('access-denied', /password: .* may not update/));
      }
      await assert.rejects(edit({ operation: 'remove', path: barney }), denied);
    });

    it('tells of a fault in hidden data without its keys and values', async () => {
      const shop = await withRules([deny('read', `${USERS}[name='wilma']`), permit('*', '/')]);
      const discreet = (error) => {
        assert.doesNotMatch(JSON.stringify(error.details), /wilma|slate/);
        return error.details[0].path === `${USERS}/boss` && error.details[0].appTag === 'instance-required';
      };
      await shop.edit(users('<name>wilma</name><boss>slate</boss>'), 'admin', { target: 'candidate' });
      await assert.rejects(shop.datastore.validate(by('fred'), 'candidate'), discreet);
      await assert.rejects(shop.datastore.commit(by('fred')), discreet);
      await assert.rejects(shop.datastore.commit(by('admin')), /wilma.*slate/);

      await shop.edit(users('<name>slate</name>', '<name>wilma</name><boss>slate</boss>'), 'admin');
      await assert.rejects(
        shop.edit(top('<users><user nc:operation="delete"><name>slate</name></user></users>'), 'fred'),
        discreet,
      );
      await assert.rejects(shop.edit(users('<name>fred</name><boss>nobody</boss>'), 'fred'), /fred.*nobody/);
    });

    it('needs no right for the case that a choice drops', async () => {
      const shop = await withRules([permit('create', '/example-shop:top/settings/cash')]);
      await shop.edit(top('<settings><cash/></settings>'), 'fred');
      assert.equal(await shop.read('//cash | //card'), top('<settings><cash/></settings>'));
    });

    it('takes a move as an update', async () => {
      const move = top('<step yang:insert="first"><name>m</name></step>');
      await assert.rejects((await withRules([permit('create delete', '/')])).edit(move, 'fred'), denied);
      await (await withRules([permit('update', "/example-shop:top/step[name='m']")])).edit(move, 'fred');
    });

    it('judges a commit by what it changes in running', async () => {
      const shop = await withRules([permit('*', `${USERS}[name=$USER]`)]);
      await shop.edit(quota('fred', 1), 'fred', { target: 'candidate' });
      await shop.datastore.commit(by('fred'));
      await shop.edit(quota('root', 1), 'admin', { target: 'candidate' });
      await assert.rejects(shop.datastore.commit(by('fred')), denied);
    });

    it('copies from a datastore only what the user can read (§3.2.6)', async () => {
      const shop = await withRules([deny('read', `${USERS}[name='fred']`), permit('*', '/')]);
      await shop.datastore.copy(by('fred'), 'running', 'candidate');
      assert.deepEqual(await shop.names('/', { source: 'candidate' }), ['barney', 'root']);
    });

    it('refuses a rule whose path could never match', async () => {
      await assert.rejects(withRules([deny('read', '/example-shop:top/stock/log[1]')]), /must compare a key/);
    });

    it('follows a change of the rules at once', async () => {
      const shop = await withRules([]);
      await shop.edit('<nacm><write-default>permit</write-default></nacm>');
      await shop.edit(quota('fred', 1), 'fred');
    });
  });

  describe('of operations', () => {
    const invoke = async ({ datastore }, xml) =>
      datastore.invoke(await datastore.parseOperation(by('fred'), { xml }), new AbortController().signal);
    const rpc = (name) => `<${name} xmlns="${SHOP}"/>`;

    it('goes by rules, then default-deny-all, then exec-default', async () => {
      const shop = await withRules([deny('*', '/')]);
      await invoke(shop, rpc('open'));
      await assert.rejects(invoke(shop, rpc('burn')), refusal('access-denied', /rpc\/example-shop:burn/));
      const strict = await withRules([{ 'rpc-name': 'burn', action: 'permit' }], { 'exec-default': 'deny' });
      await invoke(strict, rpc('burn'));
      await assert.rejects(invoke(strict, rpc('open')), denied);
      assert.throws(() => strict.datastore.checkRpc('fred', 'example-shop', 'open'), denied);
      assert.deepEqual(await counters(strict), [2, 0, 0]);
    });

    it('an action needs exec on itself, and read on its instance', async () => {
      const shop = await withRules([
        deny('read', `${USERS}[name='root']`),
        deny('exec', `${USERS}[name='barney']/greet`),
      ]);
      const greet = (name) => invoke(shop, users(`<name>${name}</name><greet/>`));
      await greet('fred');
      for (const name of ['root', 'barney']) await assert.rejects(greet(name), denied);
    });
  });

  describe('of notifications', () => {
    it('goes by their names, or by the path of a nested one', async () => {
      const shop = await withRules([
        { 'notification-name': 'event', action: 'deny' },
        deny('read', `${USERS}[name='root']`),
      ]);
      const arrival = (name) => users(`<name>${name}</name><arrived/>`);
      const events = [`<event xmlns="${SHOP}"/>`, `<alarm xmlns="${SHOP}"/>`, arrival('root'), arrival('barney')];
      const admitted = (user) => events.map((xml) => isSentWhole(shop.datastore, xml, { user }));
      assert.deepEqual(admitted('fred'), [false, false, false, true]);
      assert.deepEqual(admitted('admin'), [true, true, true, true]);
      assert.deepEqual(await counters(shop), [0, 0, 3]);
    });
  });
});

describe('filters of notifications', () => {
  const open = shops();
  let datastore;
  before(async () => ({ datastore } = await open({ limits: { 'xpath-seconds': 2 } })));
  const event = (content) => `<event xmlns="${SHOP}">${content}</event>`;
  const fault = event(`<class>fault</class><role xmlns:x="${ANNEX}">x:robot</role><source><card>eth0</card></source>`);
  const passes = (xml, text, options) =>
    isSentWhole(datastore, xml, { user: 'admin', filter: filterOf(text), ...options });

  for (const [filter, expected] of [
    ['<event/>', true],
    ['<alarm/>', false],
    ['', false],
    [event('<class>state</class>') + event('<class>fault</class>'), true],
    [event('<class>fault</class><source><card>eth0</card></source>'), true],
    [event('<source><card>eth1</card></source>'), false],
    [event('<role>annex:robot</role>'), true],
    ["/event[class='fault' and source/card='eth0']", true],
    ["/shop:event/class = 'state'", false],
    ["derived-from(//role, 'shop:staff')", true],
  ]) {
    it(`${filter || 'an empty one'} gives ${expected}`, () => {
      for (const everyMatch of [false, true]) assert.equal(passes(fault, filter, { everyMatch }), expected);
    });
  }

  it('needs every match of a subtree in RFC 5277, and any selected node in RFC 8639', () => {
    const filter = event('<class>fault</class><source><card>eth1</card></source>');
    assert.deepEqual([passes(fault, filter, { everyMatch: true }), passes(fault, filter)], [false, true]);
  });

  it('sees a nested notification inside its ancestors', () => {
    const arrival = users('<name>fred</name><arrived><door>back</door></arrived>');
    assert.ok(passes(arrival, "/top/users/user[name='fred']/arrived[door='back']"));
    assert.ok(passes(arrival, '//door') && passes(arrival, users('<arrived/>')));
    assert.ok(!passes(arrival, users('<name>root</name><arrived/>')));
  });

  it('refuses one whose tree would fill the memory', () => {
    const declarations = Array.from({ length: 1000 }, (_, at) => `xmlns:p${at}="urn:p"`).join(' ');
    const filter = `<event ${declarations}>${'<class xmlns=""/>'.repeat(1000)}</event>`;
    assert.throws(() => passes(fault, filter), refusal('too-big', /1000000 elements and namespace declarations/));
  });

  it('stops a costly one', () => {
    for (const costly of [`${'//*['.repeat(30)}1=0${']'.repeat(30)}`, `re-match('${'a'.repeat(60)}', '(a*)*b')`]) {
      assert.throws(() => passes(fault, costly), refusal('resource-denied'));
    }
  });
});
