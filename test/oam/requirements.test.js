import assert from 'node:assert/strict';
import fs from 'node:fs';

const read = (file) => fs.readFileSync(new URL(file, import.meta.url), 'utf8');

describe('docs/monitoring-requirements.md', () => {
  it('names only tests that exist', () => {
    const rows = read('../../docs/monitoring-requirements.md')
      .split('\n')
      .filter((line) => /^\| \d/.test(line));
    const missing = rows.filter((row) => {
      const [file, title] = row
        .split('|')
        .slice(3, 5)
        .map((cell) => cell.trim());
      return !read(`../${file}.test.js`)
        .split('\n')
        .some((line) => /^\s*it\(/.test(line) && line.includes(title));
    });
    assert.deepEqual([rows.length > 40, missing], [true, []]);
  });
});
