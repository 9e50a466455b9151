import { COLLECTIONS, classesOf, collectionsOf, columnsOf, homeOf, IN_PLACE } from './schema.js';
import { type Data, type Edit, isStored, type World } from './world.js';

/** What a history may use besides plain edits. Each draws some of these, so that it uses those often. */
export const FEATURES = [
  'nested data',
  'proxies',
  'partial includes',
  'changes in place',
  'expressions',
  'soft deletion',
  'save',
  'merge',
  'detached',
  'two tasks',
  'savepoints',
  'refusals',
  'warnings',
];

/** Draws edits and data that are likely to fit a world. Those that do not are passed over later. */
export class Draw {
  /** No two values or new rows have the same number, so every assignment is a change. */
  #last = 20;

  constructor(random, features: string[]) {
    Object.assign(this, random);
    this.uses = (feature) => features.includes(feature);
  }

  fresh() {
    return ++this.#last;
  }

  /** Calls one of the choices whose weight is a number above zero. */
  oneOf(...choices: [weight: number | false | undefined, choose: () => unknown][]) {
    let lot = this.below(choices.reduce((sum, [weight]) => sum + (weight || 0), 0));
    for (const [weight, choose] of choices) {
      lot -= weight || 0;
      if (lot < 0) return choose();
    }
  }

  #column(type: string, mayCompute: boolean) {
    const columns = columnsOf(type);
    const column = this.pick(
      this.chance(0.5) ? columns : columns.filter((name) => name === 'score' || name === 'rank'),
    );
    const computes = mayCompute && this.uses('expressions') && ['score', 'rank'].includes(column) && this.chance(0.6);
    return [column, computes ? `+${1 + this.below(3)}` : this.fresh()];
  }

  newData(world: World, root: string, held: number[], depth = 0): Data {
    const type = this.pick(classesOf(root));
    return {
      n: this.fresh(),
      type,
      ...(this.chance(0.15) && { keyed: true }),
      ...this.#fields(world, { type }, held, depth),
    };
  }

  storedData(world: World, n: number, held: number[], depth = 0): Data {
    return { n, ...this.#fields(world, world.rows.get(n), held, depth) };
  }

  #fields(world: World, { n, type, parent }, held: number[], depth: number) {
    const fields = this.chance(0.6) ? Object.fromEntries([this.#column(type, !!n)]) : {};
    // Below the top, only a task has a list. Others could name a row twice.
    const name = this.pick(collectionsOf(type).filter((each) => depth === 0 || each === 'steps'));
    if (!this.uses('nested data')) return fields;
    if (name && this.chance(depth === 0 ? 0.7 : 0.3)) {
      if (this.uses('proxies') && this.chance(0.3)) fields[COLLECTIONS[name].proxy] = this.#values(world, n, name);
      else fields[name] = this.#items(world, n, name, held, depth + 1);
    } else if (parent && depth === 0 && this.chance(0.3)) {
      if (this.uses('proxies') && this.chance(0.5)) fields.parentName = this.fresh();
      else fields.parent = { n: parent, name: this.fresh() };
    }
    return fields;
  }

  #items(world: World, n: number, name: string, held: number[], depth: number, asEntities = false) {
    const { member } = COLLECTIONS[name];
    const members = world.members(n, name);
    const kept = this.some(members, 0.6).flatMap((each) => {
      if (held.includes(each) && (asEntities || this.chance(0.3))) return each;
      return asEntities || !isStored(world.rows.get(each)) ? [] : this.storedData(world, each, held, depth);
    });
    const others = world.visible(member).filter((each) => held.includes(each) && !members.includes(each));
    return [
      ...kept,
      ...this.some(others, 0.15),
      ...(this.chance(0.4) ? [this.newData(world, member, held, depth)] : []),
    ];
  }

  #values(world: World, n: number, name: string) {
    return [...this.some(world.members(n, name), 0.6), ...(this.chance(0.5) ? [this.fresh()] : [])];
  }

  /** An edit of the row `n`, which takes only entities that are `held`. */
  edit(world: World, n: number, held: number[]): Edit {
    const { type } = world.rows.get(n);
    const [home, name] = [homeOf(type), this.pick(collectionsOf(type))];
    const inHand = (list) => this.pick(list.filter((each) => held.includes(each)));
    const anyMember = () => world.visible(COLLECTIONS[name].member);
    const likelyMember = () => (this.chance(0.85) ? world.members(n, name) : anyMember());
    const proxies = name && this.uses('proxies');
    return this.oneOf(
      [4, () => ['assign', ...this.#column(type, true)]],
      [this.uses('changes in place') && 4, () => ['mutate', this.pick(Object.keys(IN_PLACE)), this.fresh()]],
      [this.uses('nested data') && 6, () => ['set', this.storedData(world, n, held)]],
      [home && 2, () => ['move', this.chance(0.2) ? null : inHand(world.visible(home.owner)), 'entity']],
      [home && 2, () => ['move', this.chance(0.2) ? null : this.pick(world.visible(home.owner)), 'key']],
      [name && 3, () => ['add', name, this.newData(world, COLLECTIONS[name].member, held, 1)]],
      [name && 3, () => ['add', name, inHand(anyMember())]],
      [name && 3, () => ['remove', name, inHand(likelyMember())]],
      [name && 3, () => ['replace', name, this.#items(world, n, name, held, 1, true)]],
      [proxies && 3, () => ['addValue', name, this.chance(0.6) ? this.fresh() : this.pick(world.members(n, name))]],
      [proxies && 3, () => ['removeValue', name, this.pick(likelyMember())]],
      [proxies && 2, () => ['replaceValues', name, this.#values(world, n, name)]],
    );
  }

  /** Paths to include: `true` for a whole relationship, or the greatest number that a partial one shows. */
  includes(type: string) {
    const partial = () => (this.uses('partial includes') && this.chance(0.6) ? 3 + this.below(10) : true);
    const paths = this.some(collectionsOf(type), 0.6).map((name) => [name, partial()]);
    return Object.fromEntries(homeOf(type) && this.chance(0.4) ? [...paths, [homeOf(type).parent, true]] : paths);
  }
}
