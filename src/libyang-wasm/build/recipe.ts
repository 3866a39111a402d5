/** What CMake and configure would do, for WASI: the generated headers, the files to compile, and their flags. */
import { STACK_BYTES } from '../instance.js';
import type { Files } from './cache.js';

const COMMON = ['-O2', '-DNDEBUG', '-std=gnu11', '-DPCRE2_STATIC', '-Ipcre2/src'];
const LIBYANG = [
  ...COMMON,
  '-DSTATIC',
  '-D_WASI_EMULATED_MMAN',
  '-Igenerated',
  '-Ilibyang/src',
  '-Ilibyang/src/plugins_exts',
];

/** All that decides the result besides the sources. It is part of the cache's keys. */
export const RECIPE = {
  pcre2Files: `auto_possess chartables chkdint compile compile_class context error extuni find_bracket match match_data
    newline ord2utf pattern_info script_run string_utils study tables ucd valid_utf xclass`.split(/\s+/),
  pcre2Flags: [
    ...COMMON,
    '-DHAVE_CONFIG_H',
    '-DPCRE2_CODE_UNIT_WIDTH=8',
    '-DSUPPORT_PCRE2_8',
    '-DSUPPORT_UNICODE',
    '-DHAVE_MEMMOVE',
  ],
  libyangFlags: [...LIBYANG, '-w', '-Wno-error=implicit-function-declaration'],
  glueFlags: [...LIBYANG, '-Wall', '-Wcast-function-type-strict'],
  linkFlags: [
    '-mexec-model=reactor',
    // XPath prints numbers as long doubles, and traps without this.
    '-lc-printscan-long-double',
    '-lwasi-emulated-mman',
    // With the stack first, an overflow traps instead of overwriting data.
    '-Wl,--fatal-warnings,--stack-first,--strip-debug',
    '-Wl,--export=malloc,--export=free',
    `-Wl,-z,stack-size=${STACK_BYTES}`,
  ],
  variables: {
    LYD_VALUE_SIZE: '24',
    CMAKE_SHARED_MODULE_SUFFIX: '.so',
    PLUGINS_DIR_TYPES: '',
    PLUGINS_DIR_EXTENSIONS: '',
  },
  lacking: ['HAVE_STRNSTR', 'HAVE_GET_CURRENT_DIR_NAME', 'IS_BIG_ENDIAN'],
};

/** One C file to compile. */
export interface Unit {
  readonly file: string;
  readonly flags: readonly string[];
}

export function under(folder: string, files: Files): Files {
  return Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));
}

function generatedHeaders(libyang: Files): Files {
  const variables: Record<string, string> = { ...RECIPE.variables };
  const expand = (text = ''): string =>
    text.replace(
      /\$\{(\w+)\}|@([A-Z_]+)@/g,
      (_, braced?: string, marked?: string) => variables[braced ?? marked ?? ''] ?? '',
    );
  for (const [, name = '', value] of libyang['CMakeLists.txt']?.matchAll(/^set\((LIBYANG_\w*VERSION\w*) (.*)\)$/gm) ??
    []) {
    variables[name] = expand(value);
  }
  const define = (_: string, name: string): string => (RECIPE.lacking.includes(name) ? '' : `#define ${name}`);
  return {
    'ly_config.h': expand(libyang['src/ly_config.h.in']),
    'version.h': expand(libyang['src/version.h.in']),
    'compat.h': libyang['compat/compat.h.in']?.replace(/#cmakedefine (\w+)/g, define) ?? '',
  };
}

/** The tree that the compiler sees: the sources unchanged, and what their own build systems would generate. */
export function sourceTree(libyang: Files, pcre2: Files): Files {
  const readyMade = Object.entries(pcre2).map(([name, text]) => [name.replace(/\.(generic|dist)$/, ''), text] as const);
  const models = Object.entries(libyang).filter(([name]) => name.startsWith('models/'));
  return {
    ...under('pcre2', Object.fromEntries(readyMade)),
    ...under('libyang', libyang),
    // The compiler's virtual file system skips the ".." of #include "../models/…".
    ...under('libyang/src', Object.fromEntries(models)),
    ...under('generated', generatedHeaders(libyang)),
  };
}

export function libraryUnits(tree: Files): Unit[] {
  const libyang = Object.keys(tree).filter((file) => /^libyang\/(src\/.*|compat\/compat)\.c$/.test(file));
  return [
    ...RECIPE.pcre2Files.map((name) => ({ file: `pcre2/src/pcre2_${name}.c`, flags: RECIPE.pcre2Flags })),
    ...libyang.sort().map((file) => ({ file, flags: RECIPE.libyangFlags })),
  ];
}
