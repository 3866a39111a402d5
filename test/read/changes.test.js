import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parseXml } from '#dist/netconf/client/index.js';
import { check } from '../support/property.js';
import { filterOf, ITEM, LOG, SHOP, shops, top, USER, users } from './shop.js';

const inShop = (xml) => xml.replace(/^<[\w-]+/, `$& xmlns="${SHOP}"`);
const remove = (name) => top(`<users><user nc:operation="remove"><name>${name}</name></user></users>`);
const step = (name, place) => top(`<step yang:insert="${place}"><name>${name}</name></step>`);

describe('changes of a selection', () => {
  const open = shops();

  async function follow(filter, { source = 'running', excluded = [], user = 'admin', shop } = {}) {
    shop ??= await open();
    const watch = await shop.datastore.watch(user, { source, excluded, filter: filter && filterOf(filter) });
    const edits = async () => (await watch.sample(), watch.takeEdits());
    const brief = async () =>
      (await edits()).map(({ operation, target, point, where }) =>
        [operation, target, where, point].filter(Boolean).join(' '),
      );
    return { shop, watch, edits, brief };
  }

  it('reports the topmost nodes that changed, with their values', async () => {
    const { shop, edits } = await follow('/top/users');
    await shop.edit(
      remove('barney') + users('<name>fred</name><quota>1</quota><tag>c</tag>', "<name>o'neil/x,y</name>"),
    );
    assert.deepEqual(
      (await edits()).map(({ operation, target, value }) => [operation, target, value]),
      [
        ['delete', `${USER}=barney`, undefined],
        ['replace', `${USER}=fred/quota`, inShop('<quota>1</quota>')],
        ['create', `${USER}=fred/tag=c`, inShop('<tag>c</tag>')],
        ['create', `${USER}=o%27neil%2Fx%2Cy`, inShop("<user><name>o'neil/x,y</name></user>")],
      ],
    );
    await shop.edit(top('<settings><mtu>1</mtu></settings>'));
    assert.deepEqual(await edits(), []);
  });

  it('creates and deletes what enters and leaves the filter', async () => {
    const { shop, brief } = await follow('//user[quota > 50]/company');
    await shop.edit(users('<name>fred</name><quota>60</quota>', '<name>root</name><quota>1</quota>'));
    assert.deepEqual(await brief(), [`delete ${USER}=root`, `create ${USER}=fred`]);
  });

  it('inserts and moves in a user-ordered list', async () => {
    const { shop, brief } = await follow('//step');
    await shop.edit(step('m', 'first'));
    await shop.edit(step('new', 'last'));
    assert.deepEqual(await brief(), [
      'move /example-shop:top/step=m first',
      'insert /example-shop:top/step=new after /example-shop:top/step=a',
    ]);
  });

  it('shows churn between two updates (RFC 8641 §3.3)', async () => {
    const { shop, watch, brief } = await follow('/top/users');
    const quota = (value) => users(`<name>root</name><quota>${value}</quota>`);
    for (const edit of [
      users('<name>gone</name>') + quota(1) + remove('fred'),
      remove('gone') + quota(99) + users('<name>fred</name>'),
    ]) {
      await shop.edit(edit);
      await watch.sample();
    }
    assert.deepEqual(await brief(), [`delete ${USER}=gone`, `create ${USER}=fred`, `replace ${USER}=root/quota`]);
  });

  it('leaves out the kinds of change that are excluded', async () => {
    const { shop, brief } = await follow('/top/users', { excluded: ['replace', 'delete'] });
    await shop.edit(remove('barney') + users('<name>fred</name><quota>1</quota>', '<name>new</name>'));
    assert.deepEqual(await brief(), [`create ${USER}=new`]);
  });

  it('reads again only the state that was said to have changed, and has no counters', async () => {
    const { shop, watch, brief } = await follow('/top', { source: 'operational' });
    assert.doesNotMatch(await watch.takeContents(Infinity), /logins/);
    shop.state[ITEM][1].value.count = 1;
    shop.state[USER][0].value = { status: 'here', logins: 8 };
    shop.asked = [];
    shop.datastore.stateChanged(ITEM, ['1']);
    shop.datastore.stateChanged(USER, ['fred']);
    assert.deepEqual(await brief(), [`replace ${USER}=fred/status`, `replace ${ITEM}=1,saw/count`]);
    assert.deepEqual(
      shop.asked.map(([, { keys }]) => keys),
      [['fred'], ['1', undefined]],
    );
  });

  it('replaces a list without keys as a whole', async () => {
    const { shop, edits } = await follow('//log', { source: 'operational' });
    shop.state[LOG].pop();
    shop.datastore.stateChanged(LOG);
    const value = ['one', 'two'].map((line) => inShop(`<log><line>${line}</line></log>`)).join('');
    assert.deepEqual(await edits(), [{ operation: 'replace', target: LOG, value }]);
  });

  it('says nothing of what the user cannot read, and deletes what it can read no more (§3.9)', async () => {
    const { shop, brief } = await follow('/top/users', { user: 'fred' });
    await shop.edit(users('<name>barney</name><password>new</password>'));
    assert.deepEqual(await brief(), []);
    await shop.edit('<nacm><read-default>deny</read-default></nacm>');
    assert.deepEqual(
      await brief(),
      ['barney', 'fred', 'root'].map((name) => `delete ${USER}=${name}`),
    );
  });

  it('fuzz: its patches keep a copy equal to a fresh read', async () => {
    const shop = await open();
    const name = fc.constantFrom('a', 'b', 'c', 'd', 'e');
    const number = fc.integer({ min: 1, max: 3 });
    const edit = (xml) => () => shop.edit(xml);
    const setItem =
      ([shelf, code, count]) =>
      () => {
        const keys = [String(shelf), code];
        const others = shop.state[ITEM].filter((item) => item.keys.join() !== keys.join());
        shop.state[ITEM] = count === 3 ? others : [...others, { keys, value: { count } }];
        shop.datastore.stateChanged(ITEM, keys.slice(0, count));
      };
    const action = fc.oneof(
      name.map((each) => edit(remove(each))),
      fc
        .tuple(name, number, name)
        .map(([each, quota, tag]) => edit(users(`<name>${each}</name><quota>${quota}</quota><tag>${tag}</tag>`))),
      fc.tuple(name, number).map(([each, id]) => edit(users(`<name>${each}</name><company><id>${id}</id></company>`))),
      fc.tuple(name, fc.constantFrom('first', 'last')).map(([each, place]) => edit(step(each, place))),
      name.map((each) => edit(top(`<step nc:operation="remove"><name>${each}</name></step>`))),
      fc.tuple(number, name, number).map(setItem),
    );
    const filters = fc.constantFrom(
      '//user | //step | //item',
      '//user[quota > 1]/tag | //step/name',
      '//company | //item[count = 1]',
      "//item[code='a' or code='b']",
    );
    shop.state[USER] = [];
    const property = fc.asyncProperty(
      filters,
      fc.array(fc.array(action, { maxLength: 6 }), { maxLength: 3 }),
      async (filter, periods) => {
        const { watch } = await follow(filter, { source: 'operational', shop });
        const copy = treeOf(await watch.takeContents(Infinity));
        for (const actions of periods) {
          for (const act of actions) await Promise.resolve(act()).then(() => watch.sample());
          for (const each of await watch.takeEdits()) patch(copy, each);
          assert.deepEqual(linesOf(copy), linesOf(treeOf(await shop.read(filter, { source: 'operational' }))));
        }
        watch.close();
      },
    );
    await check(property, 100);
  });
});

const KEYS = { user: ['name'], step: ['name'], item: ['shelf', 'code'] };

/** A receiver's copy: each node has its step of a resource path, and its text or children. */
function nodeOf({ name, text, children }) {
  const keys = name === 'tag' ? [text] : KEYS[name]?.map((key) => children.find((child) => child.name === key).text);
  return { step: keys ? `${name}=${keys.join()}` : name, text, children: children.map(nodeOf) };
}

const treeOf = (xml) => nodeOf(parseXml(`<data>${xml}</data>`));

function patch(root, { operation, target, where, point, value }) {
  const stepsOf = (path) =>
    path
      .split('/')
      .slice(1)
      .map((each) => each.replace(/^[\w-]+:/, ''));
  const steps = stepsOf(target);
  const last = steps.pop();
  const { children } = steps.reduce((parent, each) => {
    if (!parent.children.some((child) => child.step === each))
      parent.children.push({ step: each, text: '', children: [] });
    return parent.children.find((child) => child.step === each);
  }, root);
  const indexOf = (wanted) => children.findIndex((child) => child.step === wanted);
  const [old] = indexOf(last) < 0 ? [] : children.splice(indexOf(last), 1);
  if (operation === 'delete') return;
  const place = where === 'after' ? indexOf(stepsOf(point).pop()) + 1 : 0;
  children.splice(place, 0, operation === 'move' ? old : treeOf(value).children[0]);
}

/** The leaves, in an order that matters only among the entries of the user-ordered list. */
function linesOf(node, above = '') {
  const path = `${above}/${node.step}`;
  const order = node.children.map(({ step: each }) => each).filter((each) => each.startsWith('step='));
  const own = node.text ? [`${path} ${node.text}`] : order.length > 0 ? [order.join(' ')] : [];
  return [...own, ...node.children.flatMap((child) => linesOf(child, path))].sort();
}
