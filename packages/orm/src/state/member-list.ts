import type { InstanceState } from './instance-state.js';

/** Members in their order, with `undefined` where one has left. */
export type Slots = (InstanceState | undefined)[];

/** Up to this length a list is searched, and past it indexed. */
const SHORT = 16;

/** The members of a collection. Adding and removing take constant time: a member that leaves leaves a gap. */
export class MemberList {
  /** The array that users see, once they have read it. */
  view: object[] | undefined = undefined;
  #slots: Slots = [];
  #size = 0;
  #positions: Map<InstanceState, number> | undefined = undefined;
  /** No member is before this slot. */
  #start = 0;
  /** How many slots, and how many members in them, `copyTo` has copied and need not copy again. */
  #copiedSlots = 0;
  #copiedMembers = 0;

  get size(): number {
    return this.#size;
  }

  get first(): InstanceState | undefined {
    while (this.#start < this.#slots.length && this.#slots[this.#start] === undefined) this.#start++;
    return this.#slots[this.#start];
  }

  get last(): InstanceState | undefined {
    return this.#slots.at(-1);
  }

  /** It is mostly gaps, and should be filled anew. */
  get isSparse(): boolean {
    return this.#slots.length > 2 * this.#size + SHORT;
  }

  has(member: InstanceState): boolean {
    return this.#positionOf(member) >= 0;
  }

  toArray(): InstanceState[] {
    const slots = this.#slots;
    return (slots.length === this.#size ? slots.slice() : slots.filter((each) => each)) as InstanceState[];
  }

  /** Adds an entity that is no member: at `position` if that is free, and else at the end. */
  insert(member: InstanceState, position = this.#slots.length): void {
    const slots = this.#slots;
    const at = slots[position] === undefined ? position : slots.length;
    while (slots.length < at) slots.push(undefined);
    slots[at] = member;
    this.#positions?.set(member, at);
    this.#size++;
    if (at < this.#start) this.#start = at;
    if (at < this.#copiedSlots) this.#copiedSlots = this.#copiedMembers = 0;
  }

  /** Removes a member and gives its position, or -1 if it is none. */
  remove(member: InstanceState): number {
    const slots = this.#slots;
    const at = this.#positionOf(member);
    if (at < 0) return at;
    const wasLast = at === slots.length - 1;
    slots[at] = undefined;
    this.#positions?.delete(member);
    this.#size--;
    while (slots.length > 0 && slots.at(-1) === undefined) slots.pop();
    if (at < this.#copiedSlots) {
      this.#copiedSlots = wasLast ? slots.length : 0;
      this.#copiedMembers = wasLast ? this.#size : 0;
    }
    this.#copiedSlots = Math.min(this.#copiedSlots, slots.length);
    return at;
  }

  /** Takes over an array as its members, and gives the one that it had. */
  swap(slots: Slots): Slots {
    const before = this.#slots;
    this.#slots = slots;
    this.#size = this.#start = this.#copiedSlots = this.#copiedMembers = 0;
    for (let at = 0; at < slots.length; at++) if (slots[at] !== undefined) this.#size++;
    this.#positions = undefined;
    return before;
  }

  /** Brings the array behind `view` up to date. */
  copyTo(entities: object[]): void {
    const slots = this.#slots;
    for (; this.#copiedSlots < slots.length; this.#copiedSlots++) {
      const member = slots[this.#copiedSlots];
      if (member !== undefined) entities[this.#copiedMembers++] = member.entity;
    }
    if (entities.length !== this.#size) entities.length = this.#size;
  }

  #positionOf(member: InstanceState): number {
    const slots = this.#slots;
    if (!this.#positions) {
      if (slots.length <= SHORT) return slots.indexOf(member);
      this.#positions = new Map();
      for (let at = 0; at < slots.length; at++) if (slots[at]) this.#positions.set(slots[at] as InstanceState, at);
    }
    return this.#positions.get(member) ?? -1;
  }
}
