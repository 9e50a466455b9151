import { NotNullViolationError } from '@athanor/core';
import { checkWritable, deletionMark, NONE } from '@athanor/core/internal';
import type { QueryExecutor } from '../loading/executor.js';
import type { Attribute } from '../mapping/attributes.js';
import { layoutOf } from '../mapping/configure.js';
import type { Mapper } from '../mapping/mapper.js';
import { type FilterValue, filterValuesOf } from '../mapping/restrictions.js';
import { isUnwritten } from '../state/change-record.js';
import { collectionsOf } from '../state/collection-state.js';
import { describeEntity } from '../state/entities.js';
import { keyEntries } from '../state/foreign-keys.js';
import { detectInPlace, validateInPlace } from '../state/in-place.js';
import type { InstanceState } from '../state/instance-state.js';
import { markDeleted } from '../state/stored.js';
import { tokenOf } from '../state/tokens.js';
import type { UnitOfWork } from '../state/unit-of-work.js';
import { checkFilterValue, fitted } from '../statements/filter-values.js';
import { type LinkChanges, takeLinkChanges } from './link-rows.js';
import { absentFrom, completeRow, findParents, lacksExactly, omissionsOf, takeExpressions } from './new-rows.js';
import { findSwitches } from './row-switch.js';
import { type Omissions, RowWrite } from './row-write.js';
import { updateAction } from './update-action.js';

/** New entities of one class that lack the same attributes. */
interface Alike {
  readonly absent: readonly Attribute[];
  readonly states: InstanceState[];
  /** What the last one left to the database. */
  left: { readonly signature: string; readonly omissions: Omissions } | undefined;
}

function markInserted(unit: UnitOfWork, state: InstanceState): void {
  state.becomePersistent(unit);
  state.markRead(unit.now);
  const relationships = state.hasRelated ? state.mapper.relationships : NONE;
  for (let at = 0; at < relationships.length; at++) {
    const relationship = relationships[at];
    if (!relationship.filtered && !relationship.viewOnly) state.collection(relationship)?.markRead(unit.now);
  }
}

/**
 * Whether a version that the user supplied must be compared and advanced although no column changed. That is so when
 * the entity's members changed, or the second of two edits of an order's lines would overwrite the first.
 */
function guardsMembers(state: InstanceState): boolean {
  const { version } = state.mapper;
  if (!version || !state.assigned?.has(version.attribute.name)) return false;
  const isChanged = (member: InstanceState): boolean => member.isRemoved || member.changedAttributes().length > 0;
  return collectionsOf(state).some(
    (collection) =>
      !collection.relationship.toParent &&
      ([...collection.memberEdits].some((edit) => isChanged(edit.member) || isUnwritten(collection, edit)) ||
        collection.members().some(isChanged)),
  );
}

/**
 * The writes of one round of a flush. Making the plan takes the changes off the entities and records how to bring
 * them back, so that what is assigned while its statements run counts as a new change.
 */
export class FlushPlan {
  readonly executor: QueryExecutor;
  readonly writes: RowWrite[] = [];
  readonly links: LinkChanges;
  readonly #unit: UnitOfWork;
  #byState: Map<InstanceState, RowWrite> | undefined;
  #filterValues: Map<Mapper, readonly FilterValue[]> | undefined;
  #now: Date | undefined;

  constructor(executor: QueryExecutor) {
    const { unit } = executor;
    this.executor = executor;
    this.#unit = unit;
    const pending = unit.pending?.toArray() ?? NONE;
    const removed = [...(unit.removed ?? NONE)];
    for (const state of removed) if (!state.isHardRemoved) this.#markSoftly(state);
    const deleted = removed.filter(({ isHardRemoved }) => isHardRemoved);
    const dirty = [...(unit.dirty ?? NONE)].filter(({ isHardRemoved }) => !isHardRemoved);
    for (let at = 0; at < pending.length; at++) validateInPlace(pending[at]);
    for (let at = 0; at < dirty.length; at++) validateInPlace(dirty[at]);
    // What rests on the changes of other entities is worked out before any change is taken.
    const guarded = dirty.filter(guardsMembers);
    const switches = deleted.length > 0 ? findSwitches(unit) : undefined;
    this.links = takeLinkChanges(unit, pending, dirty, deleted, switches);
    const inserts = pending.map((state) => this.#writeFor('insert', state));
    const updates = dirty.map((state) => this.#writeFor('update', state));
    this.#planInserts(inserts);
    const forced = guarded.length > 0 ? new Set(guarded) : undefined;
    for (const write of updates) this.#planUpdate(write, !!forced?.has(write.state));
    for (const state of deleted) this.#planDelete(state);
    for (const [former, successor] of switches ?? NONE) this.#planSwitch(former, successor);
    for (let at = 0; at < this.writes.length; at++) this.writes[at].inheritKeys();
    for (const state of removed) state.unmarkRemoved();
    unit.clearChanges();
    markDeleted(unit, deleted);
  }

  writeOf(state: InstanceState): RowWrite | undefined {
    if (!this.#byState) {
      this.#byState = new Map();
      for (const write of this.writes) this.#byState.set(write.state, write);
    }
    return this.#byState.get(state);
  }

  /** The values that the session's filters hold a class to. */
  filterValuesOf(mapper: Mapper): readonly FilterValue[] {
    if (mapper.filters.length === 0) return NONE;
    this.#filterValues ??= new Map();
    if (!this.#filterValues.has(mapper))
      this.#filterValues.set(mapper, filterValuesOf(mapper, this.#unit.environment).filterValues);
    return this.#filterValues.get(mapper) as readonly FilterValue[];
  }

  #markSoftly(state: InstanceState): void {
    const attribute = state.mapper.softDelete as Attribute;
    // One time for all, by which a restore knows what was deleted together.
    this.#now ??= new Date();
    if (!state.values[attribute.name]) state.write(attribute, deletionMark(attribute.type)?.deleted(this.#now));
  }

  #writeFor(kind: RowWrite['kind'], state: InstanceState): RowWrite {
    const write = new RowWrite(kind, state);
    findParents(write);
    if (state.hasSeveredLink) this.#endLinks(state);
    return write;
  }

  /** Forgets that the user ended these links, which the write will now store. */
  #endLinks(state: InstanceState): void {
    for (const link of layoutOf(state.mapper).links) {
      if (!state.isSevered(link)) continue;
      // A required attribute of a single-table subclass has a nullable column.
      if (!link.nullable.some((name) => state.mapper.attribute(name).rules.nullable)) {
        const { table, name, key } = link.childColumns[0];
        const fix = "Give it another, delete it, or add cascade: ['all', 'deleteOrphan'] to the relationship";
        throw new NotNullViolationError(
          `${describeEntity(state)} lost its ${link.parent.name}, and ${state.mapper.name}.${key} cannot be null. ${fix}.`,
          { table: table.name, columns: [name] },
        );
      }
      state.forgetParent(link);
    }
  }

  #planInserts(writes: readonly RowWrite[]): void {
    const unit = this.#unit;
    // Entities of one class mostly lack the same attributes, and then share an undo record.
    const last = new Map<Mapper, Alike>();
    for (let at = 0; at < writes.length; at++) this.#planInsert(writes[at], last);
    for (let at = 0; at < writes.length; at++) markInserted(unit, writes[at].state);
  }

  #planInsert(write: RowWrite, last: Map<Mapper, Alike>): void {
    const unit = this.#unit;
    const { state } = write;
    const { mapper, values } = state;
    const version = mapper.version?.attribute.name;
    if (version !== undefined && state.hasValue(version))
      unit.record({ kind: 'generated', state, before: new Map([[version, values[version]]]) });
    let alike = last.get(mapper);
    if (!alike || !lacksExactly(state, alike.absent)) {
      checkWritable(mapper.table);
      alike = { absent: absentFrom(state), states: [], left: undefined };
      last.set(mapper, alike);
      unit.record({ kind: 'inserted', states: alike.states, generated: alike.absent.map(({ name }) => name) });
    }
    alike.states.push(state);
    const signature = completeRow(unit, write, alike.absent, this.filterValuesOf(mapper));
    if (alike.left?.signature !== signature)
      alike.left = { signature, omissions: omissionsOf(unit, mapper, signature) };
    write.omissions = alike.left.omissions;
    takeExpressions(unit, write, mapper.attributes);
    this.writes.push(write);
  }

  /** Writes the keys of an update's parents, and gives the attributes that must be stored even if they look the same. */
  #pointAtParents(write: RowWrite): string[] {
    const { state, parents } = write;
    write.parents = undefined;
    for (let each = parents; each; each = each.next) {
      const { link, parent } = each;
      // ON UPDATE CASCADE takes a row along with the parent that it has had all the time.
      const isCarried =
        updateAction(this.executor, link) === 'cascade' &&
        parent.identityKey !== undefined &&
        !state.isAnyAssigned(link.childNames);
      if (!isCarried) write.addParent(link, parent);
    }
    const inherited: string[] = [];
    for (let each = write.parents as RowWrite['parents']; each; each = each.next) {
      const { link, parent } = each;
      for (const [name, value] of keyEntries(state, link, parent)) state.write(state.mapper.attribute(name), value);
      // A row that goes to a new parent is written even if that parent has the old one's key.
      const bringsKey =
        parent.identityKey !== tokenOf(parent.mapper, parent.mapper.keyNames, parent.values) ||
        parent.identityKey === undefined;
      if (bringsKey && link.constraint) inherited.push(...link.childNames);
    }
    return inherited;
  }

  #planUpdate(write: RowWrite, isForced: boolean): void {
    const unit = this.#unit;
    const { state } = write;
    const { mapper, values } = state;
    const { version } = mapper;
    const inherited: readonly string[] = write.parents ? this.#pointAtParents(write) : NONE;
    if (!state.assigned) return;
    const changed =
      inherited.length > 0
        ? mapper.attributes.filter((each) => inherited.includes(each.name) || state.isChanged(each))
        : state.changedAttributes();
    const original = state.takeAssigned() as Map<string, unknown>;
    if (changed.length === 0 && !isForced) {
      // A version that the user supplied is still to be compared, so no query of this transaction may advance it.
      if (version && original.has(version.attribute.name) && unit.isStale(state)) state.postponeRefresh(unit.now);
      return;
    }
    unit.record({ kind: 'assigned', state, before: original });
    checkWritable(mapper.table);
    const before = new Map(original);
    write.before = before;
    for (const filtered of this.filterValuesOf(mapper))
      for (const value of [write.held(filtered.attribute.name), values[filtered.attribute.name]])
        checkFilterValue(mapper, filtered, value);
    const attributes = changed.filter((attribute) => attribute !== version?.attribute);
    let generated: Map<string, unknown> | undefined;
    const generate = (attribute: Attribute, value: unknown): void => {
      const old = state.hasValue(attribute.name) ? values[attribute.name] : undefined;
      if (!generated) {
        generated = new Map();
        unit.record({ kind: 'generated', state, before: generated });
      }
      generated.set(attribute.name, old);
      before.set(attribute.name, old);
      values[attribute.name] = fitted(mapper, attribute, value);
      attributes.push(attribute);
    };
    for (const attribute of mapper.attributes) {
      const { onUpdate } = attribute.rules;
      const value =
        onUpdate && !changed.includes(attribute) && attribute !== version?.attribute
          ? onUpdate(state.entity as never, unit.environment.context)
          : undefined;
      if (value !== undefined) generate(attribute, value);
    }
    // It goes last, since MySQL's later assignments see the earlier ones and a batch finds its rows by the version.
    if (version) generate(version.attribute, version.next(values[version.attribute.name]));
    write.attributes = attributes;
    write.soft = state.isRemoved;
    takeExpressions(unit, write, attributes);
    this.writes.push(write);
  }

  #planDelete(state: InstanceState): void {
    const { mapper } = state;
    const write = new RowWrite('delete', state);
    checkWritable(mapper.table);
    detectInPlace(state);
    for (const filtered of this.filterValuesOf(mapper))
      checkFilterValue(mapper, filtered, state.storedValue(filtered.attribute));
    const assigned = state.takeAssigned();
    if (assigned) {
      this.#unit.record({ kind: 'assigned', state, before: assigned });
      write.before = new Map(assigned);
      // A version that the user supplied is the one to compare.
      if (mapper.version) write.before.delete(mapper.version.attribute.name);
    }
    this.writes.push(write);
  }

  #planSwitch(former: InstanceState, successor: InstanceState): void {
    const deletion = this.writeOf(former) as RowWrite;
    deletion.isReplaced = true;
    (this.writeOf(successor) as RowWrite).replaces = deletion;
  }
}
