/** Patterns as devices read them, in the form that makes libyang read them so. */

/** An escape, a character class with at most one subtraction (XML Schema part 2, appendix F), or one character. */
const ATOM = /\\[^]|\[(?:\[:\w+:\]|\\[^]|[^\\\]])*?(?:-\[(?!:)(?:\\[^]|[^\\\]])+\])?\]|[^]/g;
const SUBTRACTION = /^(\[.*?[^\\])-(\[(?!:).+\])\]$/s;

/** True of every text that has a pattern which `respelled` changes, unless that text is POSIX. */
export const MAY_NEED_RESPELLING = /\bpattern\s+["']\(*\^|\\[$^]|-\[/;

/** A YANG pattern is anchored by itself, and takes `^` and `$` for letters (RFC 7950 §9.4.5). In POSIX they are anchors. */
type AnchorReading = 'letters' | 'anchors' | 'both';

/** One that starts with `^` was most likely meant as POSIX. But to match more with an inverted one is to take less. */
export function readingOf(pattern: string, isPosix: boolean, isInverted: boolean): AnchorReading {
  return isPosix ? 'anchors' : !isInverted && /^\(*\^/.test(pattern) ? 'both' : 'letters';
}

export function respelled(pattern: string, reading: AnchorReading): string {
  const atoms = pattern.match(ATOM) ?? [];
  const isAnchor = (atom: string, at: number): boolean =>
    (atom === '^' && /^[(|]?$/.test(atoms[at - 1] ?? '')) || (atom === '$' && /^[)|]?$/.test(atoms[at + 1] ?? ''));
  return atoms
    .map((atom, at) => {
      // libyang escapes these two even where they are escaped already.
      if (atom === '\\^' || atom === '\\$') return atom[1];
      if (reading !== 'letters' && isAnchor(atom, at) && !/^[?*+{]$/.test(atoms[at + 1] ?? ''))
        return reading === 'anchors' ? '' : `${atom}?`;
      // It also hands a subtraction to PCRE as it is, where it means something else.
      return atom.replace(SUBTRACTION, '((?!$2)$1])');
    })
    .join('');
}
