import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** The folders of src/ that each folder may import, besides itself and common/. See docs/architecture.md. */
const LAYERS = {
  common: [],
  'libyang-wasm': [],
  datastore: ['libyang-wasm'],
  ssh: [],
  netconf: ['datastore', 'ssh'],
  bfd: [],
  sr: ['bfd'],
  'lsp-ping': ['bfd', 'sr'],
  igp: ['bfd', 'sr'],
  dataplane: ['bfd', 'lsp-ping', 'sr', 'igp'],
  models: ['datastore', 'bfd', 'lsp-ping', 'sr', 'igp', 'dataplane'],
  agent: ['libyang-wasm', 'datastore', 'ssh', 'netconf', 'models', 'bfd', 'lsp-ping', 'sr', 'igp', 'dataplane'],
  cli: ['agent', 'netconf', 'ssh'],
};

/** Protocol code takes bytes, events and a clock, so it needs none of these. */
const PROTOCOLS = ['bfd', 'sr', 'lsp-ping', 'igp'];
const IO = '^(node:(net|dgram|fs|worker_threads|child_process|timers)|koffi|ssh2|xml2js|saxes)';

function importRules(folder) {
  const allowed = [folder, 'common', ...LAYERS[folder]];
  const forbidden = Object.keys(LAYERS).filter((other) => !allowed.includes(other));
  // A folder's own subfolder may share a name with a layer (models/sr), so only paths that climb to src/ count.
  return [1, 2, 3].map((depth) => {
    const patterns = [
      {
        regex: `^(\\.\\./){${depth}}(${forbidden.join('|')})/`,
        message: `${folder}/ may import ${allowed.join(', ')}.`,
      },
    ];
    if (PROTOCOLS.includes(folder)) patterns.push({ regex: IO, message: `${folder}/ does no I/O.` });
    return {
      files: [`src/${folder}/${'*/'.repeat(depth - 1)}*.ts`],
      rules: { 'no-restricted-imports': ['error', { patterns }] },
    };
  });
}

export default defineConfig(
  { ignores: ['dist', 'assets'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  Object.keys(LAYERS).flatMap(importRules),
);
