/** Renames leaves in a copy of yang/, makes the types from that, and compiles the agent's source against them. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { modelOptions } from '#dist/agent/models.js';
import { generateTypes } from '#dist/typegen/index.js';
import { ROOT } from '../support/docs.js';
import { tempDir } from '../support/temp-dir.js';

const [YANG, SOURCE] = [path.join(ROOT, 'yang'), path.join(ROOT, 'src')];
const TYPES = path.join(SOURCE, 'yang/generated/schemas.ts');

/** No other node has one of these names, and in quotes it means nothing else in the source. */
const LEAVES = [
  { what: 'configuration that a lab writes', module: 'sr-agent-links', leaf: 'remote-address' },
  { what: 'configuration in an augment', module: 'sr-agent-paths', leaf: 'revert-hold-time' },
  { what: 'state that a command shows', module: 'sr-agent-oam', leaf: 'transmit-interval' },
  { what: "an RPC's input", module: 'sr-agent-oam', leaf: 'max-ttl' },
  { what: "an RPC's output", module: 'sr-agent-oam', leaf: 'fec-change' },
  { what: 'a notification', module: 'sr-agent-paths', leaf: 'previous-candidate-path' },
];

function typesAfterRenaming() {
  const copy = tempDir();
  fs.cpSync(YANG, copy, { recursive: true });
  for (const { module, leaf } of LEAVES) {
    const file = path.join(copy, `${module}.yang`);
    fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace(RegExp(`(?<![\\w-])${leaf}(?![\\w-])`, 'g'), '$&-2'));
  }
  const selection = (set) => {
    const { models } = modelOptions(set, true);
    return { ...models, directories: models.directories.map((folder) => folder.replace(YANG, copy)) };
  };
  return generateTypes({ rfc: selection('rfc'), draft: selection('draft') });
}

/** The lines that have the name in quotes, alone or as a step of a path. */
function usesOf(leaf) {
  const named = RegExp(`['\`/:]${leaf}['\`]`);
  const files = fs.readdirSync(SOURCE, { recursive: true }).map((name) => path.join(SOURCE, name));
  return files
    .filter((file) => file.endsWith('.ts') && file !== TYPES)
    .flatMap((file) => {
      const lines = fs.readFileSync(file, 'utf8').split('\n');
      return lines.flatMap((text, at) => (named.test(text) ? [{ file, line: at + 1 }] : []));
    });
}

function programOf(files, types) {
  const { config } = ts.readConfigFile(path.join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const host = ts.createCompilerHost(options);
  host.readFile = (file) => (file === TYPES ? types : ts.sys.readFile(file));
  return ts.createProgram(files, options, host);
}

describe('renaming a leaf in yang/', function () {
  this.timeout(300_000);
  const uses = new Map();
  let program;

  before(() => {
    for (const { leaf } of LEAVES) uses.set(leaf, usesOf(leaf));
    const files = [...uses.values()].flat().map(({ file }) => file);
    program = programOf(files, typesAfterRenaming());
  });

  function fails({ file, line }) {
    const source = program.getSourceFile(file);
    const lineOf = ({ start }) => source.getLineAndCharacterOfPosition(start).line + 1;
    return program.getSemanticDiagnostics(source).some((error) => lineOf(error) === line);
  }

  for (const { what, leaf } of LEAVES) {
    it(`fails to compile at each use of ${what}`, () => {
      assert.notEqual(uses.get(leaf).length, 0, `the source does not use ${leaf}`);
      const missed = uses.get(leaf).filter((use) => !fails(use));
      assert.deepEqual(missed, []);
    });
  }
});
