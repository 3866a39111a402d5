/**
 * A naive model of the SID database, straight from RFC 8660 §2.5.1 and RFC 8661 §3.2: every range is spelled out, and
 * everything is worked out anew from the set of bindings. It shares no code with the real one.
 */
const prefixOf = ({ family, length, number }) => {
  if (family === 6) return `2001:db8:${(number + 1).toString(16)}::/${length}`;
  return length === 24 ? `10.0.${number}.0/24` : `10.0.0.${number}/32`;
};

/** A binding for the real database, from the model's description of one. */
export const bindingOf = ({ family, length, number, router, ...rest }) => ({
  target: prefixOf({ family, length, number }),
  source: { protocol: 'direct', routerId: `192.0.2.${router}` },
  ...rest,
});

const byFields = (fields) => (a, b) => fields.map((field) => field(a) - field(b)).find((order) => order !== 0) ?? 0;
const preference = (claim) => (claim.type === 'prefix-sid' ? 256 : (claim.preference ?? 128));
const sameTarget = (a, b) => a.target === b.target && a.algorithm === b.algorithm;

export function model(descriptions, srgb) {
  const labels = srgb.flatMap(({ first, size }) => Array.from({ length: size }, (_, at) => first + at));
  const claims = descriptions.flatMap((description) =>
    Array.from({ length: description.count }, (_, at) => {
      const claim = { ...description, number: description.number + at, sid: description.sid + at };
      const index = claim.absolute ? labels.indexOf(claim.sid) : claim.sid;
      return { ...claim, target: prefixOf(claim), index };
    }),
  );
  const usable = claims.filter((claim) => claim.index >= 0 && preference(claim) > 0);
  const bestFor = (claim) =>
    usable.filter((other) => sameTarget(other, claim)).sort(byFields([(c) => -preference(c), (c) => c.index]))[0];
  const chosen = usable.filter((claim) => bestFor(claim).index === claim.index);
  const winnerOf = (index) =>
    chosen
      .filter((claim) => claim.index === index)
      .sort(byFields([(c) => c.family, (c) => c.length, (c) => c.number, (c) => c.algorithm]))[0];
  const wins = (claim) => chosen.includes(claim) && sameTarget(winnerOf(claim.index), claim);
  const sid = (claim) => (claim.index < 0 ? claim.sid : claim.index);
  const name = (claim) => `${claim.target} ${claim.algorithm} ${sid(claim)} ${claim.router}`;
  const labelled = claims.filter((claim) => wins(claim) && claim.index < labels.length);
  return {
    rows: claims.map((claim) => `${name(claim)} ${labelled.includes(claim)}`).sort(),
    labels: new Map(labelled.map((claim) => [`${claim.target} ${claim.algorithm}`, labels[claim.index]])),
    conflicts: [
      ...chosen.filter((claim) => !wins(claim)).map((claim) => `collision ${name(claim)}`),
      ...usable.filter((claim) => !chosen.includes(claim)).map((claim) => `prefix-conflict ${name(claim)}`),
      ...claims.filter(({ index }) => index < 0 || index >= labels.length).map((c) => `out-of-range ${name(c)}`),
    ].sort(),
  };
}
