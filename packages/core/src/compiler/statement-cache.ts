import type {
  Environment,
  Expr,
  Lifted,
  ListNode,
  ParamNode,
  SelectNode,
  Source,
  StatementNode,
} from '../nodes/nodes.js';
import type { DataType, Parameter } from '../types/data-type.js';
import { NONE } from '../util/values.js';
import { type Bound, type Compiled, type Slot, toCompiled } from './compiled.js';
import type { Dialect } from './dialect.js';
import { Expansions, joinLifted } from './expansions.js';

/** A statement with more tokens than this is compiled each time. */
const MAX_TOKENS = 1500;

/** The cache starts over when it has this many steps, which bounds it to some tens of megabytes. */
const MAX_STEPS = 150_000;

const OPEN = Symbol('open');
const CLOSE = Symbol('close');
const AGAIN = Symbol('again');

/** One step of a trie of shapes. Most steps have one successor, which needs no map. */
class Step {
  token: unknown = undefined;
  next: Step | undefined = undefined;
  others: Map<unknown, Step> | undefined = undefined;
  entry: { readonly compiled: Compiled; readonly slots: readonly Slot[] } | undefined = undefined;
}

type Tree = { readonly kind?: string; readonly fixed?: boolean; readonly [key: string]: unknown };

/**
 * Follows a tree through the trie, token by token, and collects its parameters. It reads every property of
 * a node that it has no case for, so a new kind of node cannot be left out of the key.
 */
class ShapeWalk {
  readonly values: (ParamNode | ListNode)[] = [];
  step: Step;
  tokens = 0;
  added = 0;
  readonly #seen: unknown[] = [];
  readonly #expansions: Expansions;
  readonly #listShape: (list: ListNode) => number;
  #lifted: Lifted = NONE;
  #source: Source | undefined = undefined;

  constructor(root: Step, expansions: Expansions, listShape: (list: ListNode) => number) {
    this.step = root;
    this.#expansions = expansions;
    this.#listShape = listShape;
  }

  token(token: unknown): void {
    const { step } = this;
    this.tokens++;
    let next = step.token === token ? step.next : step.others?.get(token);
    if (next === undefined) {
      next = new Step();
      this.added++;
      if (step.next === undefined) {
        step.token = token;
        step.next = next;
      } else {
        step.others ??= new Map();
        step.others.set(token, next);
      }
    }
    this.step = next;
  }

  walk(value: unknown): void {
    if (this.tokens > MAX_TOKENS) return;
    if (typeof value !== 'object' || value === null) {
      this.token(value);
    } else if (Array.isArray(value)) {
      this.token(OPEN);
      for (let index = 0; index < value.length; index++) this.walk(value[index]);
      this.token(CLOSE);
    } else {
      this.#node(value as Tree);
    }
  }

  #node(tree: Tree): void {
    const node = tree as unknown as Expr | ListNode | Source | SelectNode;
    if (node.kind === 'column' && node.fixed) {
      this.token(node);
      this.#expand(node.source);
    } else if (node.kind === 'param' || node.kind === 'list') {
      this.#value(node);
    } else if (node.kind === 'compare') {
      this.token(node.kind);
      this.token(node.operator);
      this.walk(node.left);
      this.walk(node.right);
    } else if (node.kind === 'source') {
      this.#source = undefined;
      this.#expand(node);
    } else if (tree.fixed) {
      this.token(tree);
    } else if ((tree.kind !== 'range' && tree.kind !== 'cte' && tree.kind !== 'expansion') || this.#isNew(tree)) {
      this.#properties(tree);
    }
  }

  #properties(tree: Tree): void {
    const outer = this.#lifted;
    if (tree.lifted !== undefined) {
      this.#lifted = joinLifted(outer, tree.lifted as Lifted);
      this.#source = undefined;
    }
    for (const key in tree) {
      const child = tree[key];
      if (child === undefined) continue;
      this.token(key);
      if (key === 'type') this.token((child as DataType).signature);
      else this.walk(child);
    }
    this.token(CLOSE);
    if (outer !== this.#lifted) {
      this.#lifted = outer;
      this.#source = undefined;
    }
  }

  #value(node: ParamNode | ListNode): void {
    const at = this.values.indexOf(node);
    if (at >= 0) {
      this.token(AGAIN);
      this.token(-1 - at);
      return;
    }
    this.values.push(node);
    this.token(node.kind);
    if (node.kind === 'param') {
      this.token(node.hidden);
      this.token(node.type.signature);
    } else {
      const shape = this.#listShape(node);
      this.token(shape);
      this.tokens += shape;
      for (const type of node.types) this.token(type.signature);
    }
  }

  #expand(source: Source): void {
    if (source === this.#source) return;
    this.#source = source;
    this.walk(this.#expansions.of(source, this.#lifted));
  }

  #isNew(tree: Tree): boolean {
    const at = this.#seen.indexOf(tree);
    if (at < 0) return this.#seen.push(tree) > 0;
    this.token(AGAIN);
    this.token(at);
    return false;
  }
}

const valueIn = (node: ParamNode | ListNode | undefined): unknown =>
  node?.kind === 'list' ? node.values : node?.value;

/** Compiles each shape of statement once. Statements that differ only in their values share a shape. */
export class StatementCache {
  readonly dialect: Dialect;
  readonly #listShape: (list: ListNode) => number;
  #root = new Step();
  #steps = 0;

  constructor(dialect: Dialect) {
    this.dialect = dialect;
    const compiler = dialect.compiler({});
    this.#listShape = (list) => compiler.listShape(list);
  }

  /** How many steps are held, which is what the bound counts. */
  get size(): number {
    return this.#steps;
  }

  bind(node: StatementNode, environment: Environment): Bound {
    if (this.#steps > MAX_STEPS) {
      this.#root = new Step();
      this.#steps = 0;
    }
    const expansions = new Expansions(environment);
    const walk = new ShapeWalk(this.#root, expansions, this.#listShape);
    try {
      if (environment.schemaMap) walk.token(JSON.stringify(environment.schemaMap));
      walk.walk(node);
    } finally {
      this.#steps += walk.added;
    }
    const { step, values } = walk;
    const isWhole = walk.tokens <= MAX_TOKENS;
    if (isWhole && step.entry) {
      const { compiled, slots } = step.entry;
      const parameters: Parameter[] = new Array(slots.length);
      for (let at = 0; at < slots.length; at++) parameters[at] = slots[at].encode(valueIn(values[slots[at].index]));
      return { compiled, parameters };
    }

    const compiler = this.dialect.compiler(environment);
    compiler.expansions = expansions;
    const output = compiler.compile(node);
    const compiled = toCompiled(node, output);
    // A parameter that the walk did not meet could change without changing the key.
    if (isWhole && output.cacheable && output.binders.every((binder) => !binder.node || values.includes(binder.node))) {
      const slots = output.binders.map(({ node: bound, encode }) => ({
        index: bound ? values.indexOf(bound) : values.length,
        encode,
      }));
      step.entry = { compiled, slots };
      this.#steps += output.sql.length >> 6;
    }
    return { compiled, parameters: output.binders.map((binder) => binder.encode(valueIn(binder.node))) };
  }
}
