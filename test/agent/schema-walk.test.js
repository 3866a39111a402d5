/**
 * Nothing is accepted and then ignored. The files in fixtures/schema set every configuration leaf that is advertised,
 * and each leaf must then be read by the engine. What the engine does with it is for each area's own tests.
 */
import assert from 'node:assert/strict';
import { Bindings } from '#dist/datastore/commit/bindings.js';
import { subtree } from '#dist/yang/schema/node.js';
import { starter } from '../support/node.js';
import { schemaFixtures } from '../support/schema-fixtures.js';

/** Words for people: their whole effect is to be read back. */
const isRemark = (node) => ['description', 'comment'].includes(node.name);

/** It admits the groups that the transport reports for a user, and SSH reports none. */
const EXTERNAL_GROUPS = '/ietf-netconf-acm:nacm/enable-external-groups';

/** A copy of RFC 7951 data that adds each node to `read` when its value is asked for. */
function traced(value, node, read) {
  if (Array.isArray(value)) return value.map((entry) => traced(entry, node, read));
  if (typeof value !== 'object' || value === null) return value;
  const copy = {};
  for (const [member, content] of Object.entries(value)) {
    const child = node.members.get(member);
    const inner = traced(content, child, read);
    Object.defineProperty(copy, member, { enumerable: true, get: () => (read.add(child.path), inner) });
  }
  return copy;
}

function tracedCommit(commit, schema, read) {
  const changes = (watch) => {
    const node = schema.node(watch.path);
    return commit.changes(watch).map(({ keys, value }) => {
      if (value) for (const each of [node, ...node.lists.flatMap((list) => list.keys)]) read.add(each.path);
      return { keys, value: traced(value, node, read) };
    });
  };
  return { ...commit, changes };
}

describe('the advertised schema', () => {
  const start = starter();
  const { add } = Bindings.prototype;
  let schema, read, bindings;

  beforeEach(() => {
    read = new Set();
    Bindings.prototype.add = function (binding) {
      [bindings, schema] = [this, this.schema];
      const prepare = binding.prepare?.bind(binding);
      if (prepare) binding.prepare = (commit) => prepare((commit.traced ??= tracedCommit(commit, schema, read)));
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
      for (const [name, config] of schemaFixtures(models)) {
        await client
          .copyConfig(config, 'running')
          .catch((error) => assert.fail(`${name}: ${error.path}: ${error.message}`));
        await client.get();
        await client.copyConfig('', 'running');
      }
      const settable = subtree(schema.root).filter(
        (node) => node.config && (node.type || node.presence || node.kind.startsWith('any')),
      );
      assert.ok(settable.length > 100);
      const ignored = settable.filter(
        (node) => !read.has(node.path) && !isRemark(node) && node.path !== EXTERNAL_GROUPS,
      );
      assert.deepEqual(
        ignored.map((node) => node.path),
        [],
      );
    });
  }
});
