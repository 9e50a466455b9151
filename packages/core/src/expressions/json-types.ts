// How the type checker follows a path into the type of a `t.json<T>()`.

type Step = string | number;

/** The steps that lead into a `T`. Into a union, those of any of its members do. */
type StepsOf<T> = unknown extends T
  ? Step
  : T extends readonly unknown[]
    ? number
    : T extends object
      ? `${keyof T & Step}` | (keyof T & Step)
      : never;

type Child<T, Key> = unknown extends T
  ? unknown
  : T extends readonly unknown[]
    ? Key extends number
      ? Key extends keyof T
        ? T[Key]
        : T[number]
      : never
    : T extends object
      ? Key extends keyof T
        ? T[Key]
        : never
      : never;

/** A step that is not a literal may lead anywhere, so the checker lets it pass. */
type IsOpen<Key> = string extends Key ? true : number extends Key ? true : false;
type Next<T, Key> = [Child<T, Key>] extends [never] ? unknown : Child<T, Key>;

/** The type at a path. */
export type At<T, Path> = Path extends readonly [infer Key, ...infer Rest]
  ? At<Next<T, Key>, Rest>
  : Path extends readonly []
    ? Exclude<T, undefined>
    : unknown;

/** The path itself if `T` has it. Otherwise its first wrong step is replaced by those that could stand there. */
export type CheckedPath<T, Path> = Path extends readonly [infer Key, ...infer Rest]
  ? [Key] extends [StepsOf<T>]
    ? readonly [Key, ...CheckedPath<Next<T, Key>, Rest>]
    : true extends IsOpen<Key>
      ? Path
      : readonly [StepsOf<T>, ...Rest]
  : Path & readonly unknown[];

/** A part of a `T`, at any depth, as `includes` takes it. */
export type PartOf<T> = unknown extends T
  ? unknown
  : T extends readonly (infer Item)[]
    ? readonly PartOf<Item>[]
    : T extends object
      ? { readonly [K in keyof T]?: PartOf<T[K]> }
      : T;

/** An item of an array `T`. */
export type ItemOf<T> = unknown extends T ? unknown : T extends readonly (infer Item)[] ? Item : never;

/** A key of an object `T`. */
export type KeyIn<T> = StepsOf<T> & string;
