import assert from 'node:assert/strict';
import { AcknowledgementIndex, coverageOf, reportFrom } from '#dist/audit/index.js';
import { atOnce } from '#dist/common/steps.js';
import { block, findingsOf, prefixSid, scopeOf, viewOf } from './views.js';

const PATH = 'broken-label-path';
const hostsFrom = (first, indexes) => indexes.map((index, at) => [`198.51.100.${first + at}/32`, index]);
const owns =
  (hosts, more) =>
  ({ prefixes, sids }) => ({
    prefixes: [...prefixes, ...hosts.map(([prefix]) => ({ prefix, metric: 0 }))],
    sids: [...sids, ...hosts.map(([prefix, index]) => prefixSid(prefix, index, more))],
  });

/** The kinds of the errors that stay open. */
function openErrors(changes, ...acknowledgements) {
  const view = viewOf(scopeOf('A-B B-C C-D', changes));
  const findings = findingsOf(view);
  const index = new AcknowledgementIndex(
    acknowledgements.map((each) => ({ ...each, reason: 'known' })),
    findings,
  );
  const report = atOnce(reportFrom(atOnce(coverageOf(view)), { findings, omitted: [] }, index));
  const open = report.findings.filter(({ severity, acknowledged }) => severity === 'error' && !acknowledged);
  assert.equal(report.ok, open.length === 0);
  return [...new Set(open.map(({ kind }) => kind))];
}

describe('an acknowledgement', () => {
  it('of an error also covers the label paths that it breaks, and not the reverse', () => {
    const many = Array.from({ length: 12 }, (_, at) => 100 + at);
    const adjacency = ({ links }) => ({ links: [{ ...links[0], adjacencySids: [{ label: 16004 }] }, links[1]] });
    const cases = [
      ['collision', { D: owns(hostsFrom(1, [1])) }],
      ['prefix-conflict', { A: owns(hostsFrom(1, [50])), D: owns(hostsFrom(1, [51])) }],
      ['out-of-range', { D: owns(hostsFrom(1, [9000])) }],
      ['out-of-range', { B: { srgb: block(16000, 16009) }, D: owns(hostsFrom(1, [50, 51])) }],
      ['out-of-range', { B: { srgb: block(16000, 16009) }, D: owns(hostsFrom(1, many)) }],
      ['srgb-collision', { B: { srgb: [...block(16000, 16999), ...block(16500, 17999)] } }],
      ['adjacency-label-in-srgb', { B: adjacency }],
    ];
    for (const [kind, changes] of cases) {
      assert.deepEqual(openErrors(changes), [kind, PATH]);
      assert.deepEqual(openErrors(changes, { kind }), [], kind);
      assert.deepEqual(openErrors(changes, { kind: PATH }), [kind]);
    }
  });

  it('covers no path that has another cause too, or whose cause is only a warning', () => {
    const twice = { A: owns([['192.0.2.9/32', 9]]), D: owns(hostsFrom(1, [1, 9])) };
    const [first, second] = [{ id: 'collision:198.51.100.1/32:1' }, { id: 'collision:198.51.100.2/32:9' }];
    assert.deepEqual(openErrors(twice, first), ['collision', PATH]);
    assert.deepEqual(openErrors(twice, first, second), []);
    assert.deepEqual(openErrors({ B: { srgb: undefined, sids: [] } }, { kind: 'sr-disabled' }), [PATH]);
  });

  it('names a router however its accents are encoded', () => {
    const changes = { A: { name: 'Zu\u0308rich' }, D: owns(hostsFrom(1, [1])) };
    assert.deepEqual(openErrors(changes, { kind: 'collision', router: 'Z\u00fcrich' }), []);
  });
});
