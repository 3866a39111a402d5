/** The kinds of place where the agent does not give libyang a module as it is written. The user hears of each. */

/** With a guess, a module that is correct may mean something else than RFC 7950 says. */
const KINDS = {
  anchors: [true, '^ and $ in a POSIX pattern are taken for anchors, not for letters'],
  optionalAnchors: [true, 'a pattern that starts with ^ takes values without its ^ and $ too'],
  typedefPath: [true, "a typedef's path without prefixes is looked up in the typedef's module"],
  truth: [true, "SR Linux: a comparison with true() or false() is made with the leaf's value, not its existence"],
  identity: [true, 'SR Linux: a name without a prefix is taken for the identity of any module'],
  inequality: [true, 'SR Linux: != holds for a leaf that is absent'],
  limitedMust: [true, "SR Linux: a must is dropped where its extension's if-feature is false"],
  patternSyntax: [false, 'an escaped ^ or $, or a subtraction, in a pattern is respelled for libyang'],
  escape: [false, 'an unknown escape in YANG 1 keeps its backslash'],
  emptyAugment: [false, 'an augment that adds no node is passed over'],
  datedImport: [false, "an import gets your revision of a module, as the agent's lacks what it needs"],
  mootDeviation: [false, 'a further deviation of a node that is not supported is passed over'],
  unsupportedLeafref: [false, 'a broken leafref below a node that is not supported is passed over'],
  deletedDefault: [false, 'a default is deleted though the deviation gives it another prefix'],
} as const;

export type RewriteKind = keyof typeof KINDS;

/** Is called once for each statement that is rewritten, with a place in the text that has its line. */
export type NoteRewrite = (kind: RewriteKind, text: string, start: number) => void;

/** All of one kind. */
export interface Rewrites {
  readonly reading: string;
  readonly isGuess: boolean;
  readonly count: number;
  /** `FILE:LINE`. */
  readonly first: string;
}

/** Those of one file. */
export class RewriteTally {
  private readonly kinds = new Map<RewriteKind, { count: number; readonly line: number }>();

  constructor(private readonly file: string) {}

  readonly note: NoteRewrite = (kind, text, start) => {
    if (!this.kinds.has(kind)) this.kinds.set(kind, { count: 0, line: text.slice(0, start).split('\n').length });
    this.kinds.get(kind)!.count++;
  };

  static sum(tallies: readonly RewriteTally[]): Rewrites[] {
    return Object.entries(KINDS).flatMap(([kind, [isGuess, reading]]) => {
      const found = tallies.flatMap(({ file, kinds }) => {
        const entry = kinds.get(kind as RewriteKind);
        return entry ? { count: entry.count, place: `${file}:${entry.line}` } : [];
      });
      const count = found.reduce((sum, each) => sum + each.count, 0);
      return found[0] ? { reading, isGuess, count, first: found[0].place } : [];
    });
  }
}
