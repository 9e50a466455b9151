/** The capitals beyond ASCII whose letters occur in `text`, in either case, and their small forms in the same order. */
export function casePairs(text: string): [capitals: string, small: string] {
  const pairs: [string, string] = ['', ''];
  // A latin1 database has no capital ÿ, and would refuse the statement.
  for (const small of new Set(text.toLowerCase().replace(/[\0-\x7fÿ]+/g, ''))) {
    const capital = small.toUpperCase();
    if (capital === small || capital.toLowerCase() !== small) continue;
    pairs[0] += capital;
    pairs[1] += small;
  }
  return pairs;
}

export const isAscii = (text: string): boolean => !/[^\0-\x7f]/.test(text);
