/** Cuts YANG modules out of the plain text of an RFC. */

/** A page's footer, the form feed and the next page's header, with the blank lines around them. */
const PAGE_BREAK = /\n+[^\n]*\[Page \d+\] *\n\f\n?RFC \d+ [^\n]*\n+/g;

/** The module or submodule `name`, from between `<CODE BEGINS>` and `<CODE ENDS>`, without the RFC's margin. */
export function cutModule(rfc: string, name: string): string | undefined {
  const text = rfc.replaceAll('\r\n', '\n').replace(PAGE_BREAK, '\n');
  const opening = new RegExp(`^( *)(?:sub)?module ${name}\\s*\\{`, 'm');
  for (const [component] of text.matchAll(/<CODE BEGINS>[^]*?(?=<CODE ENDS>)/g)) {
    const found = opening.exec(component);
    if (found === null) continue;
    const margin = new RegExp(`^ {0,${found[1]?.length}}`, 'gm');
    return `${component.slice(found.index).replace(margin, '').trimEnd()}\n`;
  }
  return undefined;
}
