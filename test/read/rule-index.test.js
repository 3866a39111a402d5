import assert from 'node:assert/strict';
import fc from 'fast-check';
import { atOnce } from '#dist/common/steps.js';
import { fromJson, isWithin, keyLeaves, NACM, Policy, share, subtree } from '#dist/yang/index.js';
import { check } from '../support/property.js';
import { modelsIn, opener } from '../datastore/support.js';
import { SYSTEM } from '#dist/datastore/index.js';

const USERS = ['fred', 'barney', 'wilma'];
const GROUPS = ['staff', 'owners', 'guests'];
const VALUES = ['1', '2', 'fred'];
const ACCESSES = ['create', 'read', 'update', 'delete', 'exec'];
const TARGETS = ['', '/item', '/item/price', '/item/part', '/item/part/count', '/item/restock', '/shelf', '/queue'];

const fits = (pattern, name) => pattern === '*' || pattern === name;

function rulesOf(nacm, user) {
  const own = nacm.groups.group.filter((group) => group['user-name'].includes(user)).map(({ name }) => name);
  const lists = nacm['rule-list'].filter(({ group }) => own.some((name) => group.some((each) => fits(each, name))));
  return lists.flatMap(({ rule }) => rule);
}

/** RFC 8341 §3.4.4 to §3.4.6, one rule after another. A rule's `target` is what its `path` says. */
function scan(nacm, rules, user, access, node, keys, among) {
  const [isRpc, isEvent] = [node.kind === 'rpc', node.kind === 'notification'];
  const matches = (rule) => {
    const { target, action } = rule;
    if (!fits(rule['module-name'] ?? '*', node.module.name)) return false;
    if (!(rule['access-operations'] ?? '*').split(' ').some((name) => fits(name, access))) return false;
    if (rule['rpc-name']) return isRpc && fits(rule['rpc-name'], node.name);
    if (rule['notification-name']) return isEvent && fits(rule['notification-name'], node.name);
    if (!target) return true;
    const hasKey = (wanted, place) =>
      wanted === undefined ||
      (keys[place] === undefined
        ? among === (action === 'permit' ? 'some' : 'every')
        : keys[place] === (wanted === '$USER' ? user : wanted));
    return !isRpc && !isEvent && isWithin(node, target.node) && target.keys.every(hasKey);
  };
  const first = rules.find(matches);
  const kind = access === 'read' || access === 'exec' ? access : 'write';
  return (first?.action ?? nacm[`${kind}-default`]) === 'permit';
}

function pathOf(node, keys) {
  if (!node.parent) return '';
  const predicate = (name, wanted) =>
    wanted === undefined ? '' : `[${name}=${wanted === '$USER' ? wanted : `'${wanted}'`}]`;
  const own =
    node.kind === 'leaf-list'
      ? [predicate('.', keys[0])]
      : node.keys.map((key) => predicate(key.name, keys[keyLeaves(node).indexOf(key)]));
  return `${pathOf(node.parent, keys)}/${node.member}${own.join('')}`;
}

describe('the index of access rules', () => {
  const open = opener();
  const openWithRules = (options) =>
    open({ models: modelsIn('shop', 'shop', 'shop-extras', 'ietf-netconf-acm'), ...options });
  const treeOf = (schema, nacm) =>
    fromJson(
      schema.node(NACM),
      JSON.parse(JSON.stringify(nacm, (name, value) => (name === 'target' ? undefined : value))),
    );

  function configurations(schema) {
    const optional = (...values) => fc.constantFrom(undefined, ...values);
    const action = fc.constantFrom('permit', 'deny');
    const byPath = fc
      .tuple(fc.constantFrom(...TARGETS), fc.array(optional('$USER', ...VALUES), { minLength: 2, maxLength: 2 }))
      .map(([below, given]) => {
        const node = schema.node(`/shop:shop${below}`);
        const keys = given.slice(0, node.kind === 'leaf-list' ? 1 : keyLeaves(node).length);
        return { path: pathOf(node, keys), target: { node, keys } };
      });
    const others = fc.constantFrom(
      {},
      { path: '/', target: { node: schema.root, keys: [] } },
      ...['*', 'order', 'sold'].flatMap((name) => [{ 'rpc-name': name }, { 'notification-name': name }]),
    );
    const common = fc.record({
      name: fc.constantFrom(...'abcdefghijkl'),
      'module-name': optional('*', '*', 'shop', 'shop', 'shop-extras', 'none'),
      'access-operations': optional('*', 'read', 'read update', 'create delete exec', ''),
      action,
    });
    const rule = fc.tuple(common, fc.oneof({ arbitrary: byPath, weight: 6 }, others)).map(([a, b]) => ({ ...a, ...b }));
    // So that rules of one pattern meet, in one list and in several.
    const alike = fc
      .tuple(fc.constantFrom(...'mnopqr'), action, fc.constantFrom(...VALUES))
      .map(([name, action, id]) => {
        const target = { node: schema.node('/shop:shop/item'), keys: [id] };
        return { name, action, path: pathOf(target.node, target.keys), target };
      });
    const named = (each) => fc.uniqueArray(each, { selector: ({ name }) => name, maxLength: 12 });
    const list = fc.record({
      name: fc.constantFrom('', ...'vwxyz'),
      group: fc.shuffledSubarray(['*', ...GROUPS], { maxLength: 2 }),
      rule: named(fc.oneof(rule, rule, alike)),
    });
    const group = fc.record({ name: fc.constantFrom(...GROUPS), 'user-name': fc.subarray(USERS, { minLength: 1 }) });
    return fc.record({
      'read-default': action,
      'write-default': action,
      'exec-default': action,
      groups: fc.record({ group: named(group) }),
      'rule-list': named(list),
    });
  }

  /** The same rules, some of them in another order. */
  const rotated = (nacm) => ({
    ...nacm,
    'rule-list': nacm['rule-list']
      .map(({ rule, ...list }) => ({ ...list, rule: [...rule.slice(2), ...rule.slice(0, 2)] }))
      .reverse(),
  });

  function assertSame(schema, nacm, rightsOf) {
    const all = subtree(schema.node('/shop:shop')).flatMap((node) => [node, ...node.events]);
    const nodes = [
      ...TARGETS.map((below) => schema.node(`/shop:shop${below}`)),
      all.find(({ module }) => module.name === 'shop-extras'),
      ...['/shop:order', '/shop:sold', '/shop:shop/shelf/label'].map((path) => schema.node(path)),
    ];
    const instances = [undefined, ...VALUES].flatMap((a) => [undefined, ...VALUES].map((b) => [a, b]));
    for (const user of USERS.slice(0, 2)) {
      const [rights, rules] = [rightsOf(user), rulesOf(nacm, user)];
      for (const [access, node] of ACCESSES.flatMap((access) => nodes.map((node) => [access, node]))) {
        for (const keys of instances) {
          for (const among of keys.includes(undefined) ? [undefined, 'some', 'every'] : [undefined]) {
            const expected = scan(nacm, rules, user, access, node, keys, among);
            if (
              rights.permits(access, node, { keys }, among) !== expected ||
              (expected && rights.deniesAll(access, node))
            )
              assert.fail(`${user} ${access} ${node.path} ${keys} ${among}: expected ${expected}`);
          }
        }
      }
    }
  }

  it('fuzz: finds the rule that a scan finds, also after changes, and keeps its earlier states', async function () {
    this.timeout(60_000 * (process.env.FUZZ_SCALE ?? 1));
    const { schema } = await openWithRules();
    check(
      fc.property(configurations(schema), configurations(schema), (first, second) => {
        let policy = new Policy(schema);
        const states = [first, rotated(first), second].map((nacm) => {
          policy = atOnce(policy.of(atOnce(share(policy.nacm, treeOf(schema, nacm)))));
          // What this asks for is then kept up to date.
          policy.rightsOf('fred').reaches(schema.node('/shop:shop/shelf'), ['1', undefined], 'some');
          return [nacm, policy];
        });
        for (const [nacm, state] of states) assertSame(schema, nacm, (user) => state.rightsOf(user));
      }),
      40,
    );
  });

  it('fuzz: follows commits on the main thread', async function () {
    this.timeout(60_000 * (process.env.FUZZ_SCALE ?? 1));
    const store = await openWithRules();
    // libyang takes a path with all keys of a list or none, only values of their types, and $USER only for a key.
    const isStorable = ({ target: { node, keys = [] } = {} }) =>
      !keys.includes('fred') &&
      !(node?.name === 'shelf' && keys.includes(undefined)) &&
      !(node?.name === 'queue' && keys[0] === '$USER');
    await check(
      fc.asyncProperty(configurations(store.schema), async (any) => {
        const lists = any['rule-list'].filter(({ name }) => name !== '');
        const nacm = { ...any, 'rule-list': lists.map((list) => ({ ...list, rule: list.rule.filter(isStorable) })) };
        for (const each of [nacm, rotated(nacm)]) {
          const json = JSON.stringify({ [NACM.slice(1)]: each }, (name, value) =>
            name === 'target' ? undefined : value,
          );
          await store.edit(SYSTEM, { target: 'running', payload: { json }, defaultOperation: 'replace' });
          assertSame(store.schema, each, (user) => store.access.rightsOf(user));
        }
      }),
      15,
    );
  });

  it('compiles only a new rule, and does not try each rule on an instance', async () => {
    const { schema } = await openWithRules();
    const rule = (id) => ({ name: `r${id}`, path: `/shop:shop/item[id='${id}']`, action: id % 2 ? 'deny' : 'permit' });
    const rules = Array.from({ length: 3000 }, (_, id) => rule(id));
    const nacmOf = (rule) => ({
      groups: { group: [{ name: 'staff', 'user-name': ['fred'] }] },
      'rule-list': [{ name: 'staff', group: ['staff'], rule }],
    });
    let parsed = 0;
    const counting = Object.create(schema, {
      root: { get: () => (parsed++, schema.root) },
      find: { value: (path) => schema.find(path) },
    });
    const before = atOnce(new Policy(counting).of(treeOf(schema, nacmOf(rules))));
    const nacm = atOnce(share(before.nacm, treeOf(schema, nacmOf(rules.toSpliced(1500, 0, rule(5001))))));
    parsed = 0;
    const after = atOnce(before.of(nacm));
    assert.equal(parsed, 1);
    const mayRead = (policy, id) =>
      policy.rightsOf('fred').permits('read', schema.node('/shop:shop/item'), { keys: [id] });
    assert.deepEqual([mayRead(before, '5001'), mayRead(after, '5001')], [true, false]);
    let looks = 0;
    const keys = new Proxy(['2999'], { get: (target, at) => (looks++, target[at]) });
    assert.equal(after.rightsOf('fred').permits('read', schema.node('/shop:shop/item'), { keys }), false);
    assert.ok(looks < 10, `${looks}`);
  });

  for (const [whose, groupOf] of [
    ['the user', () => 'staff'],
    ['others', (at) => (at === 999 ? 'staff' : `group${at}`)],
  ]) {
    it(`looks at few of many rule-lists that are for ${whose}`, async () => {
      const { schema } = await openWithRules();
      const lists = Array.from({ length: 1000 }, (_, at) => ({
        name: `list${at}`,
        group: [groupOf(at)],
        rule: [{ name: 'hide', path: "/shop:shop/item[id='1']", action: 'deny' }],
      }));
      const groups = { group: [{ name: 'staff', 'user-name': ['fred'] }] };
      const policy = atOnce(new Policy(schema).of(treeOf(schema, { groups, 'rule-list': lists })));
      const named = policy.lists.named.bind(policy.lists);
      let looks = 0;
      policy.lists.named = (...given) => (looks++, named(...given));
      assert.equal(policy.rightsOf('fred').permits('read', schema.node('/shop:shop/item'), { keys: ['1'] }), false);
      assert.equal(looks, 2);
    });
  }
});
