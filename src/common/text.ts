/** Names come from configuration and from the network. These make them fit for a terminal, a log or a label. */

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Control characters are shown, as JSON writes them, and not obeyed. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, escaped);
}

/** Like `printable`, but line feeds stay. */
export function printableLines(text: string): string {
  return text.split('\n').map(printable).join('\n');
}

/** Keeps about `most` characters. The middle goes, because a message or a stack ends in its cause. */
export function shortened(text: string, most = 1000): string {
  if (text.length <= most) return text;
  const half = Math.floor(most / 2);
  const head = text.slice(0, half).replace(/\p{Cs}$/u, '');
  const tail = text.slice(text.length - half).replace(/^\p{Cs}/u, '');
  return `${head}[${text.length - head.length - tail.length} characters left out]${tail}`;
}

/** What looks like a space or like nothing, and is neither to a parser. It comes with text from web pages and mail. */
const INVISIBLE = /(?! )[\p{Zs}\u00ad\u200b\u2060\ufeff]/gu;

/** Such characters are shown, as JSON writes them. */
export function visible(text: string): string {
  return text.replace(INVISIBLE, escaped);
}

/** Names the first such character, if there is one. */
export function invisibleIn(text: string): string | undefined {
  const [character] = text.match(INVISIBLE) ?? [];
  const kind = character === '\u00a0' ? 'a no-break space' : 'an invisible character';
  return character && `${kind} (U+${escaped(character).slice(2).toUpperCase()})`;
}
