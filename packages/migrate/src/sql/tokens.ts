// The tokenizer is core's, as createAll reads the SQL of schema objects too.
export {
  firstGroup,
  keyword,
  leaves,
  mentions,
  normalize,
  splitList,
  type Token,
  textOfTokens as textOf,
  tokenize,
  unwrap,
} from '@athanor/core/internal';
