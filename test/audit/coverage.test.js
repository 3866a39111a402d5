import assert from 'node:assert/strict';
import { coverageOf } from '#dist/audit/index.js';
import { atOnce } from '#dist/common/steps.js';
import { findingsOf, scopeOf, viewOf } from './views.js';

describe('the coverage of a view', () => {
  it("takes a border router's default route for no sign of another area", () => {
    const unseen = (prefix) => {
      const border = ({ prefixes }) => ({ prefixes: [...prefixes, { prefix, metric: 1, readvertised: true }] });
      const scopes = [scopeOf('A-B', {}, '0.0.0.0'), scopeOf('A-B', { B: border }, '0.0.0.1')];
      return atOnce(coverageOf(viewOf(scopes, { protocol: 'ospf' }))).unseen.filter((each) => /behind B/.test(each));
    };
    assert.deepEqual([unseen('0.0.0.0/0').length, unseen('::/0').length, unseen('10.0.0.0/8').length], [0, 0, 1]);
  });

  it('names a node without any id in the id of a finding', () => {
    const scope = scopeOf('-B -C', { '': { name: 'this node', routerId: undefined, srgb: undefined, sids: [] } });
    assert.equal(findingsOf(viewOf(scope))[0].id, 'sr-disabled:this node');
  });
});
