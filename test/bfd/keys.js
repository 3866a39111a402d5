/** Keys for the tests of authentication. */
export const ALWAYS = { from: -Infinity, until: Infinity };

export const keyOf = (id, algorithm, text, more) => ({
  id,
  algorithm,
  secret: Buffer.from(text),
  send: ALWAYS,
  accept: ALWAYS,
  ...more,
});
