/** The election of a LAN's designated router and its backup (RFC 2328 §9.4). */
import { ipv4ToNumber } from '../../common/address.js';

export type Office = 'dr' | 'bdr';

interface Voter {
  readonly routerId: string;
  readonly priority: number;
  /** What its hellos say of itself. */
  readonly claim: Office | undefined;
  /** It is the designated router and restarts gracefully, so it stays that (RFC 3623 §3). */
  readonly keepsOffice?: boolean;
}

export interface Elected<Router> {
  readonly dr?: Router;
  readonly bdr?: Router;
}

export function officeOf<Router>({ dr, bdr }: Elected<Router>, router: Router): Office | undefined {
  if (router === dr) return 'dr';
  return router === bdr ? 'bdr' : undefined;
}

/** `others` are the neighbours that hear us. */
export function elect<Router extends Voter>(self: Router, others: readonly Router[]): Elected<Router> {
  const ranking = [self, ...others]
    .filter(({ priority }) => priority > 0)
    .sort((a, b) => b.priority - a.priority || ipv4ToNumber(b.routerId) - ipv4ToNumber(a.routerId));
  // Steps 2 and 3.
  const round = (ours: Office | undefined): Elected<Router> => {
    const claimOf = (router: Router): Office | undefined => (router === self ? ours : router.claim);
    const bdr = ranking.find((each) => claimOf(each) === 'bdr') ?? ranking.find((each) => claimOf(each) !== 'dr');
    const dr = ranking.find(({ keepsOffice }) => keepsOffice) ?? ranking.find((each) => claimOf(each) === 'dr');
    return { dr: dr ?? bdr, bdr };
  };
  const first = round(self.claim);
  // Step 4.
  const ours = officeOf(first, self);
  return ours === self.claim ? first : round(ours);
}
