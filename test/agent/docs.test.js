import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { modelOptions } from '#dist/agent/models.js';
import { DEFAULT_LIMITS } from '#dist/common/limits.js';
import { Compiled } from '#dist/datastore/worker/compiled.js';
import { codeBlocks, ROOT } from '../support/docs.js';
import { starter } from '../support/node.js';
import { rows } from '../support/sr-xml.js';

describe('the manual', () => {
  const start = starter();

  it('gives every limit with its default', () => {
    const text = fs.readFileSync(path.join(ROOT, 'docs/limits.md'), 'utf8');
    const documented = [...text.matchAll(/^\| `([\w-]+)` *\| (\d+)/gm)].map(([, name, value]) => [name, Number(value)]);
    assert.deepEqual(Object.fromEntries(documented), DEFAULT_LIMITS);
  });

  it('has every module that is served in the tables of the models, and no other', () => {
    const served = ['rfc', 'draft'].flatMap((set) => new Compiled(modelOptions(set).models).schema.modules);
    const names = served.filter(({ name, implemented }) => implemented && name !== 'yang').map(({ name }) => name);
    const page = fs.readFileSync(path.join(ROOT, 'docs/models.md'), 'utf8');
    const listedIn = (text) =>
      [
        ...text
          .match(/^\|.*/gm)
          .join()
          .matchAll(/`([\w-]+)(@[\d-]+)?`/g),
      ].map(([, name]) => name);
    assert.deepEqual(
      names.filter((name) => !listedIn(page).includes(name)),
      [],
    );
    const claimed = listedIn(page.split('\n## ')[0]).filter((name) => /^(ietf|iana|sr-agent)-/.test(name));
    assert.deepEqual(
      claimed.filter((name) => !names.includes(name)),
      [],
    );
  });

  it('links only to files that exist', () => {
    const pages = fs.readdirSync(path.join(ROOT, 'docs'), { recursive: true }).filter((name) => name.endsWith('.md'));
    const broken = ['README.md', ...pages.map((name) => `docs/${name}`)].flatMap((page) => {
      const links = fs.readFileSync(path.join(ROOT, page), 'utf8').matchAll(/\]\((?!\w+:|#)([^)#]+)/g);
      const targets = [...links].map(([, target]) => path.join(ROOT, path.dirname(page), target));
      return targets.filter((target) => !fs.existsSync(target)).map((target) => `${page}: ${target}`);
    });
    assert.deepEqual(broken, []);
  });

  it('has a lab that works', async () => {
    const lab = await start.lab(codeBlocks('docs/labs.md', 'yaml')[0]);
    assert.equal((await rows(await lab.client('A'), 'tunnel'))[0].state['oper-state'], 'up');
  });
});
