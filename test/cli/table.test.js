import assert from 'node:assert/strict';
import { formatJson, formatTable } from '#dist/cli/index.js';

describe('tables', () => {
  const terminal = process.stdout.isTTY;
  before(() => (process.stdout.isTTY = false));
  after(() => (process.stdout.isTTY = terminal));
  const columns = [
    { heading: 'NAME', cell: (row) => row.name },
    { heading: 'LABEL', cell: (row) => row.labels },
    { heading: 'NOTE', cell: (row) => row.note, optional: true },
    { heading: 'UP', cell: (row) => row.up },
  ];

  it('align wide characters, numbers and cells of several lines', () => {
    const rows = [
      { name: '東京-1', labels: [16001, 3], up: true },
      { name: 'e\u0301', labels: [], up: false },
    ];
    const lines = ['NAME    LABEL  UP', '東京-1  16001  yes', '            3', 'e\u0301           -  no'];
    assert.equal(formatTable(columns, rows), lines.join('\n'));
  });

  it('do not grow as wide as a name of megabytes', () => {
    const table = formatTable(columns, [{ name: `a${'😀'.repeat(1_000_000)}z` }, { name: 'b' }]);
    assert.match(table, /^a😀+\[\d+ characters left out\]😀+z /mu);
    assert.ok(table.length < 4000);
  });

  it('show control characters, as JSON does, and do not pass them on', () => {
    const name = 'a\x1b[2J\x9b\u202e\n';
    assert.match(formatTable(columns, [{ name }]), /^a\\u001b\[2J\\u009b\\u202e\\u000a /m);
    assert.match(formatJson(name), /^[ -~]+$/);
    assert.equal(JSON.parse(formatJson(name)), name);
  });
});
