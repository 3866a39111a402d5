/** An operator's word that a finding is known. It is still listed, and no longer fails the audit. */
import type { Finding, FindingKind } from './finding.js';

/** It matches the findings that agree with all the members that it has. It has an `id` or a `kind`. */
export interface Acknowledgement {
  readonly name: string;
  readonly id?: string;
  readonly kind?: FindingKind;
  /** One of the finding's routers. */
  readonly router?: string;
  readonly prefix?: string;
  readonly reason: string;
}

export class AcknowledgementIndex {
  /** By the id or the kind that they ask for. */
  private readonly index = new Map<string, Acknowledgement[]>();

  private readonly errors = new Map<string, Finding>();

  /** `findings` are those that others may be the consequence of. */
  constructor(all: Iterable<Acknowledgement>, findings: Iterable<Finding> = []) {
    for (const each of all) {
      const key = each.id === undefined ? `kind ${each.kind}` : `id ${each.id.normalize()}`;
      if (!this.index.get(key)?.push(each)) this.index.set(key, [each]);
    }
    // Who accepts a warning has not accepted the loss of packets that it warns of.
    for (const each of this.index.size > 0 ? findings : [])
      if (each.severity === 'error') this.errors.set(each.id, each);
  }

  /** Those that name its id come first, and those of its causes last. */
  matching(finding: Finding): Acknowledgement[] {
    const ofCauses = (finding.causes ?? []).flatMap((ids) => {
      const all = ids.map((id) => (this.errors.has(id) ? this.naming(this.errors.get(id)!) : []));
      return all.every(({ length }) => length > 0) ? all.flat() : [];
    });
    return [...new Set([...this.naming(finding), ...ofCauses])];
  }

  /** Those that match even a finding of which only the kind is known. */
  ofWhole(kind: FindingKind): Acknowledgement[] {
    return (this.index.get(`kind ${kind}`) ?? []).filter(({ router, prefix }) => (router ?? prefix) === undefined);
  }

  private naming({ id, kind, routers, prefix }: Finding): Acknowledgement[] {
    const isNamed = (router: string): boolean => routers.some((name) => name.normalize() === router.normalize());
    return [...(this.index.get(`id ${id.normalize()}`) ?? []), ...(this.index.get(`kind ${kind}`) ?? [])].filter(
      (each) => (each.router === undefined || isNamed(each.router)) && (each.prefix ?? prefix) === prefix,
    );
  }
}
