/** The inputs as Debian packages them, through the machine's apt. Its state is private, so it needs no root. */
import fs from 'node:fs';
import path from 'node:path';

import { type PackageOrigin, run, unpack } from './origin.js';
import { proxiesIn } from './proxy.js';

const SUITE = 'trixie';
const KEYRING = '/usr/share/keyrings/debian-archive-keyring.gpg';
const DEBIAN_SUITE = /^(bullseye|bookworm|trixie|forky|duke|sid|(old)*stable|testing|unstable)$/;

/**
 * Picks Debian's main archive among the machine's sources, given as lines of `URI SUITE COMPONENT`. Other vendors
 * name their suites after Debian's too, so an archive that also serves `SUITE-updates`, or is called debian, wins.
 */
export function pickMirror(targets: string): string | undefined {
  const sources = targets.split('\n').map((line) => line.split(' '));
  const mirrors = sources.filter(([, suite = '', component]) => DEBIAN_SUITE.test(suite) && component === 'main');
  const withUpdates = mirrors.find(([uri, suite]) => sources.some((s) => s[0] === uri && s[1] === `${suite}-updates`));
  return (withUpdates ?? mirrors.find(([uri = '']) => /\/debian\/?$/.test(uri)) ?? mirrors[0])?.[0];
}

/** Returns a way to run apt-get in `scratch`, which knows one component of the suite and nothing else. */
async function privateApt(
  scratch: string,
  type: string,
  component: string,
  userEnv: NodeJS.ProcessEnv,
): Promise<(args: string[]) => Promise<string>> {
  // apt reads these variables only in lower case.
  const proxies = Object.entries(proxiesIn(userEnv)).filter(([, value]) => value !== '');
  const env = { ...userEnv, ...Object.fromEntries(proxies) };
  // apt itself reads its configuration, in either of its formats.
  const format = '$(REPO_URI) $(RELEASE) $(COMPONENT)';
  const mirror = pickMirror(
    await run('apt-get', ['indextargets', '--no-release-info', '--format', format], scratch, env),
  );
  if (mirror === undefined) throw new Error("apt's sources name no Debian mirror");

  const at = (name: string): string => path.join(scratch, name);
  for (const folder of ['parts', 'lists/partial', 'cache/archives/partial'])
    fs.mkdirSync(at(folder), { recursive: true });
  fs.writeFileSync(at('sources.list'), `${type} [signed-by=${KEYRING}] ${mirror} ${SUITE} ${component}\n`);
  fs.writeFileSync(at('status'), '');
  const options = [
    `Dir::Etc::SourceList=${at('sources.list')}`,
    `Dir::Etc::SourceParts=${at('parts')}`,
    `Dir::State::Lists=${at('lists')}`,
    `Dir::State::status=${at('status')}`,
    `Dir::Cache=${at('cache')}`,
    'Acquire::Languages=none',
    'Acquire::Retries=3',
  ].flatMap((option) => ['-o', option]);
  const aptGet = (args: string[]): Promise<string> => run('apt-get', ['-qq', ...options, ...args], scratch, env);
  // Without this, a mirror that cannot be reached is only a warning, and the next step reports a missing package.
  await aptGet(['-o', 'APT::Update::Error-Mode=any', 'update']);
  return aptGet;
}

function filesIn(folder: string, pattern: RegExp): string[] {
  return fs.readdirSync(folder).filter((name) => pattern.test(name));
}

/** apt's own decompressor serves where xz is not installed, as in the slim images. */
const DECOMPRESS = '/usr/lib/apt/apt-helper cat-file "$1" > source.tar';
const EXTRACT_RFCS = 'dpkg-deb --fsys-tarfile "$1" | tar -x --wildcards --exclude=links --transform="s,.*/,," "$2"';

export function debianOrigin(env: NodeJS.ProcessEnv): PackageOrigin {
  return {
    name: `Debian ${SUITE}`,
    async library({ name }, scratch) {
      const aptGet = await privateApt(scratch, 'deb-src', 'main', env);
      await aptGet(['source', '--download-only', '--tar-only', name]);
      const [archive] = filesIn(scratch, /\.orig\.tar\.\w+$/);
      if (archive === undefined) throw new Error(`the source package ${name} has no upstream archive`);
      await run('sh', ['-c', DECOMPRESS, 'sh', path.join(scratch, archive)], scratch);
      return unpack(path.join(scratch, 'source.tar'), scratch);
    },
    async rfcs({ debianPackages }, scratch, kept) {
      const aptGet = await privateApt(scratch, 'deb', 'non-free', env);
      for (const name of debianPackages) {
        const deb = path.join(scratch, `${name}.deb`);
        await kept.get(`${SUITE}/${name}`, deb, async () => {
          await aptGet(['download', name]);
          for (const file of filesIn(scratch, /_.*\.deb$/)) fs.renameSync(path.join(scratch, file), deb);
        });
        await run('sh', ['-c', EXTRACT_RFCS, 'sh', deb, '*.txt.gz'], scratch, env);
      }
      return scratch;
    },
  };
}
