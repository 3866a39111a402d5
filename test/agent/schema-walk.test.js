/**
 * Nothing is accepted and then ignored. The files in fixtures/schema set every configuration leaf that is advertised,
 * and another value of any leaf must give the engine another intent, or be refused. What the engine does with its
 * intent is for each area's own tests.
 */
import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { limitsWith } from '#dist/common/limits.js';
import { Bindings } from '#dist/datastore/commit/bindings.js';
import { atOnce } from '#dist/common/steps.js';
import { withChanges } from '#dist/datastore/index.js';
import { intentReader } from '#dist/models/index.js';
import { RpcError, subtree } from '#dist/yang/index.js';
import { starter } from '../support/node.js';
import { schemaFixtures } from '../support/schema-fixtures.js';
import { mutationsOf, othersThan } from './mutations.js';

/** Words for people: their whole effect is to be read back. */
const isRemark = (node) => ['description', 'comment'].includes(node.name);

/** Such as a key's lifetime of `always`: it says what its absence says. */
const isDefaultCase = (node) => node.type === 'empty' && node.cases.at(-1)?.isDefault;

/** It admits the groups that the transport reports for a user, and SSH reports none. */
const EXTERNAL_GROUPS = '/ietf-netconf-acm:nacm/enable-external-groups';

/** Access rules and named filters have no intent: management keeps them as they are, and must read each leaf. */
const isManagement = ({ path }) => /^\/(ietf-netconf-acm:nacm|ietf-subscribed-notifications:filters)\//.test(path);

/** A copy of RFC 7951 data that adds each node to `read` when its value is asked for. */
function traced(value, node, read) {
  if (Array.isArray(value)) return value.map((entry) => traced(entry, node, read));
  if (typeof value !== 'object' || value === null) return value;
  for (const key of node.keys) read.add(key);
  const copy = {};
  for (const [member, content] of Object.entries(value)) {
    const child = node.members.get(member);
    const inner = traced(content, child, read);
    Object.defineProperty(copy, member, { enumerable: true, get: () => (read.add(child), inner) });
  }
  return copy;
}

function tracedCommit(commit, schema, read) {
  const changes = (watch) =>
    commit.changes(watch).map(({ keys, value }) => ({ keys, value: traced(value, schema.node(watch.path), read) }));
  return withChanges(commit, changes);
}

/** Without its origins, which say where something is configured and not what. */
function comparable(value) {
  if (typeof value === 'function') return undefined;
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
  return (Symbol.iterator in value ? [...value] : Object.entries(value)).map(comparable);
}

const nameOf = ({ path, except }) => `${path} ${except}`;

/** Yields `[node that differs, copy]` for the change of a watched instance. */
function* mutationsOfChange({ keys, value }, node, schema) {
  for (const [changed, other] of mutationsOf(value, node, schema)) yield [changed, { keys, value: other }];
  for (const [at, key] of node.lists.flatMap((list) => list.keys).entries()) {
    const own = (other) => (key.parent === node ? { ...value, [key.member]: other } : value);
    for (const other of othersThan(keys[at], key, schema))
      yield [key, { keys: keys.with(at, other), value: own(other) }];
  }
  if (node.presence) yield [node, { keys, value: undefined }];
}

/** Adds to `effective` each node of a commit of which another value is read as another intent, or is refused. */
function findEffects(reader, commit, changes, schema, effective) {
  const intentWith = (name, list) =>
    comparable(
      atOnce(reader.read(withChanges(commit, (each) => (nameOf(each) === name ? list : changes.get(nameOf(each)))))),
    );
  const original = intentWith();
  assert.deepEqual(intentWith(), original, 'the same data gives the same intent');
  const differs = (name, list) => {
    try {
      return !isDeepStrictEqual(intentWith(name, list), original);
    } catch (error) {
      // Anything else comes of a value that libyang would not have let through.
      return error instanceof RpcError;
    }
  };
  for (const watch of reader.watches) {
    const list = changes.get(nameOf(watch));
    for (const [at, change] of list.entries()) {
      for (const [node, other] of change.value ? mutationsOfChange(change, schema.node(watch.path), schema) : [])
        if (!effective.has(node) && differs(nameOf(watch), list.with(at, other))) effective.add(node);
    }
  }
}

describe('the advertised schema', () => {
  const start = starter();
  const { add } = Bindings.prototype;
  let schema, read, bindings, latest, changes;

  beforeEach(() => {
    [read, changes] = [new Set(), new Map()];
    Bindings.prototype.add = function (binding) {
      [bindings, schema] = [this, this.schema];
      const prepare = binding.prepare?.bind(binding);
      binding.prepare = (commit) => {
        // A commit lets go of its changes once it is applied.
        for (const watch of binding.watches ?? []) changes.set(nameOf(watch), commit.changes(watch));
        return prepare?.(tracedCommit((latest = commit), schema, read));
      };
      add.call(this, binding);
    };
  });

  afterEach(() => (Bindings.prototype.add = add));

  for (const models of ['rfc', 'draft']) {
    it(`has no RPC and no top-level state that nothing implements, in the ${models} models`, async () => {
      const { client } = await start.node({ models });
      const provided = bindings.providers.map(({ path }) => `${path}/`);
      const state = schema.root.children
        .filter(({ config, module }) => !config && module.implemented)
        .map(({ path }) => path);
      assert.deepEqual(
        state.filter((path) => !provided.some((each) => each.startsWith(`${path}/`))),
        [],
      );
      for (const { kind, name, module } of schema.root.events) {
        if (kind !== 'rpc' || name === 'close-session') continue;
        const tag = await client.rpc(`<${name} xmlns="${module.namespace}"/>`).catch((error) => error.tag);
        assert.notEqual(tag, 'operation-not-supported', name);
      }
    });

    it(`has no configuration node that the engine ignores, in the ${models} models`, async () => {
      const { client } = await start.node({ models });
      const reader = intentReader(models, limitsWith());
      const effective = new Set();
      for (const [name, config] of schemaFixtures(models)) {
        await client
          .copyConfig(config, 'running')
          .catch((error) => assert.fail(`${name}: ${error.path}: ${error.message}`));
        findEffects(reader, latest, changes, schema, effective);
        await client.get();
        await client.copyConfig('', 'running');
      }
      const settable = subtree(schema.root).filter(
        (node) => node.config && (node.type || node.presence || node.kind.startsWith('any')),
      );
      assert.ok(settable.length > 100);
      const ignored = settable.filter(
        (node) =>
          !(isManagement(node) ? read : effective).has(node) &&
          !isRemark(node) &&
          !isDefaultCase(node) &&
          node.path !== EXTERNAL_GROUPS,
      );
      assert.deepEqual(
        ignored.map((node) => node.path),
        [],
      );
    });
  }
});
