/** It is made when it is first needed, since that takes a tenth of a command's start. */
let collator: Intl.Collator | undefined;

/** As people sort names: r2 comes before r10. */
export const inNaturalOrder = (a = '', b = ''): number =>
  a === b ? 0 : (collator ??= new Intl.Collator('en', { numeric: true })).compare(a, b);
