import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from '../support/docs.js';

describe('the source', () => {
  it('exports no two types under one name', () => {
    const files = fs.readdirSync(path.join(ROOT, 'src'), { recursive: true });
    const homes = new Map();
    for (const file of files.filter((name) => name.endsWith('.ts') && !name.includes('generated'))) {
      const text = fs.readFileSync(path.join(ROOT, 'src', file), 'utf8');
      for (const [, name] of text.matchAll(/^export (?:abstract )?(?:class|interface|type) (\w+)/gm))
        homes.set(name, [...(homes.get(name) ?? []), file]);
    }
    assert.ok(homes.has('Engine'));
    assert.deepEqual(
      [...homes].filter(([, found]) => found.length > 1),
      [],
    );
  });
});
