import { isIdentifier } from '../source.js';

const IRREGULAR = [
  ['person', 'people'],
  ['child', 'children'],
  ['status', 'statuses'],
  ['movie', 'movies'],
  ['cookie', 'cookies'],
  ['series', 'series'],
  ['news', 'news'],
  ['data', 'data'],
  ['quiz', 'quizzes'],
  ['analysis', 'analyses'],
  ['index', 'indexes', 'indices'],
  ['matrix', 'matrices'],
  ['criterion', 'criteria'],
  ['leaf', 'leaves'],
  ['shelf', 'shelves'],
  ['man', 'men'],
  ['woman', 'women'],
  ['species', 'species'],
  ...['alias', 'atlas', 'bias', 'bonus', 'bus', 'campus', 'canvas', 'census', 'corpus', 'gas', 'lens', 'virus'].map(
    (word) => [word, `${word}es`],
  ),
  ...['hero', 'potato', 'tomato', 'echo', 'veto'].map((word) => [word, `${word}es`]),
  ...['menu', 'sku', 'cpu', 'guru', 'api', 'wiki', 'emoji', 'taxi', 'uri', 'kpi', 'niche', 'tie', 'pie', 'calorie'].map(
    (word) => [word, `${word}s`],
  ),
];

function wordsOf(name: string): string[] {
  const spaced = name.replace(/([\p{Ll}\d])(\p{Lu})/gu, '$1 $2').replace(/(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1 $2');
  return spaced.toLowerCase().match(/[\p{L}\p{Nd}]+/gu) ?? [];
}

function withLastWord(name: string, change: (word: string) => string): string {
  const words = wordsOf(name);
  return [...words.slice(0, -1), change(words.at(-1) ?? '')].join(' ');
}

export function singular(name: string): string {
  return withLastWord(name, (word) => {
    const known = IRREGULAR.find((forms) => forms.includes(word));
    if (known) return known[0];
    return word.replace(/(?<=..)ies$/, 'y').replace(/(?<=ss|x|[^a]ch|sh)es$|(?<=.[^siu])s$/, '');
  });
}

export function plural(name: string): string {
  return withLastWord(singular(name), (word) => {
    const known = IRREGULAR.find(([one]) => one === word);
    if (known) return known[1];
    return /[^aeiou]y$/.test(word) ? `${word.slice(0, -1)}ies` : /(s|x|ch|sh)$/.test(word) ? `${word}es` : `${word}s`;
  });
}

export function pascalCase(name: string): string {
  const text = wordsOf(name)
    .map((word) => word.replace(/^./u, (first) => first.toUpperCase()))
    .join('');
  return isIdentifier(text) ? text : isIdentifier(`_${text}`) && text !== '' ? `_${text}` : 'Unnamed';
}

export function camelCase(name: string): string {
  return pascalCase(name).replace(/^./u, (first) => first.toLowerCase());
}

/** `artist` for `ArtistId` or `artist_id`, and nothing for a name that does not end in a key's word. */
export function withoutKeyWord(name: string): string | undefined {
  const words = wordsOf(name);
  return words.length > 1 && /^(id|key|code|uuid|fk)$/.test(words[words.length - 1])
    ? words.slice(0, -1).join(' ')
    : undefined;
}

/** Takes the first candidate that is free, or else the last with a number. */
export function claim(taken: Set<string>, ...candidates: string[]): string {
  let name = candidates.find((candidate) => !taken.has(candidate));
  for (let count = 2; name === undefined || taken.has(name); count++) name = `${candidates.at(-1)}${count}`;
  taken.add(name);
  return name;
}
