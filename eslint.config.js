import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** The folders of src/ that each folder may import, besides itself and common/. See docs/architecture.md. */
const LAYERS = {
  common: [],
  'libyang-wasm': [],
  yang: ['libyang-wasm'],
  datastore: ['libyang-wasm', 'yang'],
  management: ['yang', 'datastore'],
  ssh: ['management'],
  netconf: ['yang', 'datastore', 'management', 'ssh'],
  bfd: [],
  sr: ['bfd'],
  'lsp-ping': ['bfd', 'sr'],
  igp: ['bfd', 'sr'],
  audit: ['sr', 'igp'],
  dataplane: ['bfd', 'lsp-ping', 'sr', 'igp'],
  engine: ['bfd', 'lsp-ping', 'sr', 'igp', 'audit', 'dataplane'],
  models: ['yang', 'datastore', 'engine', 'bfd', 'lsp-ping', 'sr', 'igp', 'audit', 'dataplane'],
  agent: ['yang', 'datastore', 'management', 'ssh', 'netconf', 'models', 'engine', 'audit', 'sr', 'dataplane', 'lab'],
  lab: ['agent', 'yang', 'datastore', 'management', 'ssh', 'models', 'engine'],
  typegen: ['libyang-wasm', 'yang', 'agent'],
  cli: ['agent', 'yang', 'lab', 'management', 'netconf', 'ssh'],
};

/** Protocol code takes bytes, events and a clock, so it needs none of these. */
const PROTOCOLS = ['bfd', 'sr', 'lsp-ping', 'igp'];
const IO = '^(node:(net|dgram|fs|worker_threads|child_process|timers)|koffi|ssh2|xml2js|saxes)';

const KOFFI = {
  regex: '^koffi',
  allowTypeImports: true,
  message: 'koffi may fail to load: call loadLibc() of common/libc.ts, and handle that.',
};

/** These files bind Linux's system calls, or import one that does. Other systems must never load them. */
const LINUX_ONLY = {
  io: 'system-calls,host,inbox,kernel-socket,node-sockets,open,outbox,poller,shared',
  thread: 'main,loop,node,requests',
};
const LINUX_ONLY_FILES = Object.entries(LINUX_ONLY).map(([folder, names]) => `src/dataplane/${folder}/{${names}}.ts`);

/** For a file in `directory`, whose own neighbours are named without their folder. */
function linuxOnly(directory) {
  const ways = Object.entries(LINUX_ONLY).map(([folder, names]) => {
    const start = folder === directory ? '^\\./' : `(^\\.|\\.\\.|/dataplane)/${folder}/`;
    return `${start}(${names.replaceAll(',', '|')})\\.js$`;
  });
  return {
    regex: ways.join('|'),
    allowTypeImports: true,
    message: 'Only the packet thread may load this: it needs Linux.',
  };
}

const restrict = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns: [KOFFI, ...patterns] }] });

function importRules(folder) {
  const allowed = [folder, 'common', ...LAYERS[folder]];
  const forbidden = Object.keys(LAYERS).filter((other) => !allowed.includes(other));
  // A folder's own subfolder may share a name with a layer (models/sr), so only paths that climb to src/ count.
  const layer = (depth) => ({
    regex: `^(\\.\\./){${depth}}(${forbidden.join('|')})/`,
    message: `${folder}/ may import ${allowed.join(', ')}.`,
  });
  const io = PROTOCOLS.includes(folder) ? [{ regex: IO, message: `${folder}/ does no I/O.` }] : [];
  const rules = [1, 2, 3].map((depth) => ({
    files: [`src/${folder}/${'*/'.repeat(depth - 1)}*.ts`],
    rules: restrict(layer(depth), linuxOnly(), ...io),
  }));
  if (folder !== 'dataplane') return rules;
  return [
    ...rules,
    ...Object.keys(LINUX_ONLY).map((directory) => ({
      files: [`src/dataplane/${directory}/*.ts`],
      rules: restrict(layer(2), linuxOnly(directory)),
    })),
    { files: LINUX_ONLY_FILES, rules: restrict(layer(2)) },
  ];
}

export default defineConfig(
  { ignores: ['dist', 'assets', 'src/yang/generated'] },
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
  {
    files: ['src/**/*.ts'],
    // debian.ts moves a file that apt wrote.
    ignores: ['src/common/{libc,files}.ts', 'src/libyang-wasm/build/debian.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        { selector: 'ImportExpression[source.value=/^koffi/]', message: KOFFI.message },
        { selector: 'Identifier[name="renameSync"]', message: 'Replace a file with common/files.ts, which tidies up.' },
      ],
    },
  },
);
