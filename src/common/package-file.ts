/** A file of this package, by its path from the root. It is the same from a bundle as from a file of `dist/`. */
export const packageFile = (path: string): URL =>
  new URL(`../../${path}`, import.meta.resolve('#dist/common/package-file.js'));
