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

  constructor(all: Iterable<Acknowledgement>) {
    for (const each of all) {
      const key = each.id === undefined ? `kind ${each.kind}` : `id ${each.id}`;
      if (!this.index.get(key)?.push(each)) this.index.set(key, [each]);
    }
  }

  /** Those that name its id come first. */
  matching({ id, kind, routers, prefix }: Finding): Acknowledgement[] {
    return [...(this.index.get(`id ${id}`) ?? []), ...(this.index.get(`kind ${kind}`) ?? [])].filter(
      (each) => (each.router === undefined || routers.includes(each.router)) && (each.prefix ?? prefix) === prefix,
    );
  }

  /** Those that match even a finding of which only the kind is known. */
  ofWhole(kind: FindingKind): Acknowledgement[] {
    return (this.index.get(`kind ${kind}`) ?? []).filter(({ router, prefix }) => (router ?? prefix) === undefined);
  }
}
