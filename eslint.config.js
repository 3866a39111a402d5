import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const PROTOCOLS = ['bfd', 'sr', 'lsp-ping', 'igp', 'bgp-ls'];

/** The folders of src/ that each folder may import, besides itself and common/. See docs/architecture.md. */
const LAYERS = {
  common: [],
  'libyang-wasm': [],
  yang: ['libyang-wasm'],
  datastore: ['yang', 'libyang-wasm'],
  management: ['datastore', 'yang'],
  ssh: ['management'],
  control: ['ssh'],
  netconf: ['management', 'ssh', 'yang'],
  bfd: [],
  sr: ['bfd'],
  'lsp-ping': ['bfd', 'sr'],
  igp: ['bfd', 'sr'],
  'bgp-ls': ['igp', 'sr'],
  capture: ['igp', 'sr'],
  audit: ['capture', 'igp', 'sr'],
  dataplane: PROTOCOLS,
  tcp: ['bgp-ls'],
  engine: ['dataplane', 'audit', ...PROTOCOLS],
  models: ['datastore', 'yang', 'engine', 'audit', ...PROTOCOLS],
  agent: [
    'control',
    'netconf',
    'ssh',
    'management',
    'datastore',
    'yang',
    'models',
    'engine',
    'audit',
    'sr',
    'dataplane',
    'tcp',
  ],
  lab: ['agent', 'control', 'netconf', 'ssh', 'management', 'datastore', 'yang', 'sr', 'igp', 'tcp'],
  cli: ['agent', 'lab', 'control', 'netconf', 'ssh', 'management', 'audit'],
  bundler: ['agent', 'libyang-wasm'],
  typegen: ['agent', 'yang', 'libyang-wasm'],
};

/** And those of which it may import only types. */
const TYPES_ONLY = { models: ['dataplane'], lab: ['engine', 'models'], cli: ['yang'] };

const IO = {
  regex: '^(node:(net|dgram|fs|worker_threads|child_process|timers)|ssh2|xml2js|saxes)',
  message: 'This folder does no I/O: it is given bytes, events and a clock.',
};
const NO_TIMERS = 'models/ has no timers: what waits belongs in engine/.';
const NO_PACKETS = 'models/ has no packet code: decode and encode in the folder of the protocol.';

/** What a folder may not import, besides other folders. */
const BANNED = {
  ...Object.fromEntries([...PROTOCOLS, 'capture', 'audit', 'engine'].map((folder) => [folder, [IO]])),
  models: [
    IO,
    { regex: '/(common/(clock|alarm|task|wait)|engine/scheduler)\\.js$', message: NO_TIMERS },
    { regex: '/common/(tlv|bytes)\\.js$', allowTypeImports: true, message: NO_PACKETS },
  ],
  management: [{ regex: '^(ssh2|xml2js|saxes)', message: 'management/ knows no transport and no encoding.' }],
};

const FACADE = { regex: '/datastore/(?!index\\.js$)', message: 'Import datastore/index.js.' };

/** The main thread's side of datastore/ only sends messages to its worker. */
const WORKER = { regex: '/worker/(?!protocol\\.js$)', message: 'Only the datastore thread may load this.' };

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

/** A folder's own subfolder may share a name with a layer (engine/bfd), so only paths that climb to src/ count. */
function layerPatterns(folder, depth, alsoAllowed = []) {
  const allowed = [folder, 'common', ...LAYERS[folder], ...alsoAllowed];
  const types = TYPES_ONLY[folder] ?? [];
  const up = `^(\\.\\./){${depth}}`;
  const message = `${folder}/ may import ${[...allowed, ...types.map((each) => `the types of ${each}`)].join(', ')}.`;
  return [
    { regex: `${up}(?!(${[...allowed, ...types].join('|')})/)`, message },
    ...types.map((each) => ({ regex: `${up}${each}/`, allowTypeImports: true, message })),
    ...(BANNED[folder] ?? []),
    FACADE,
    WORKER,
  ];
}

function importRules(folder) {
  const rules = [1, 2, 3, 4, 5].map((depth) => ({
    files: [`src/${folder}/${'*/'.repeat(depth - 1)}*.ts`],
    rules: restrict(...layerPatterns(folder, depth), linuxOnly()),
  }));
  if (folder !== 'dataplane') return rules;
  return [
    ...rules,
    ...Object.keys(LINUX_ONLY).map((directory) => ({
      files: [`src/dataplane/${directory}/*.ts`],
      rules: restrict(...layerPatterns(folder, 2), linuxOnly(directory)),
    })),
    { files: LINUX_ONLY_FILES, rules: restrict(...layerPatterns(folder, 2)) },
  ];
}

const RESTRICTED_SYNTAX = [
  { selector: 'ImportExpression[source.value=/^koffi/]', message: KOFFI.message },
  { selector: 'Identifier[name="renameSync"]', message: 'Replace a file with common/files.ts, which tidies up.' },
];

/** The rules for imports do not see these. */
const DYNAMIC_IMPORT = { selector: 'ImportExpression, TSImportType', message: 'Import it at the top of the file.' };

const forbid = (...more) => ({ 'no-restricted-syntax': ['error', ...RESTRICTED_SYNTAX, ...more] });

export default defineConfig(
  { ignores: ['dist', 'assets', 'src/yang/generated'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**', 'fixtures/**/*.test.mjs'], languageOptions: { globals: globals.mocha } },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  // A new folder can import nothing until it has its row in LAYERS.
  { files: ['src/**/*.ts'], rules: restrict({ regex: '^\\.', message: 'Add the folder to LAYERS.' }) },
  Object.keys(LAYERS).flatMap(importRules),
  // The library's entry point also starts labs.
  { files: ['src/agent/index.ts'], rules: restrict(...layerPatterns('agent', 1, ['lab']), linuxOnly()) },
  // debian.ts moves a file that apt wrote.
  {
    files: ['src/**/*.ts'],
    ignores: ['src/common/{libc,files}.ts', 'src/libyang-wasm/build/debian.ts'],
    rules: forbid(),
  },
  { files: ['src/{engine,management}/**/*.ts'], rules: forbid(DYNAMIC_IMPORT) },
  {
    files: ['src/models/**/*.ts'],
    rules: forbid(
      DYNAMIC_IMPORT,
      {
        selector: 'Identifier[name=/^(set(Timeout|Interval|Immediate)|queueMicrotask|nextTick)$/]',
        message: NO_TIMERS,
      },
      { selector: 'Identifier[name=/^(clock|scheduler)$/]', message: NO_TIMERS },
      {
        selector: 'Identifier[name=/^((read|write)(Big)?(U?Int(\\d+|(?=[BL]E))|Float|Double)([BL]E)?|DataView)$/]',
        message: NO_PACKETS,
      },
    ),
  },
);
