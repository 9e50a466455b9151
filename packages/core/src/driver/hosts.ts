import { ConnectionError } from '../errors/index.js';
import type { Target } from './driver.js';
import { driverErrors } from './failures.js';
import { succeedsWithin } from './options.js';
import type { Failover, ServerRole, Wire, WireSource } from './wire.js';

const ACCEPTS = {
  any: (): boolean => true,
  'read-write': ({ readOnly }: ServerRole): boolean => !readOnly,
  'read-only': ({ readOnly }: ServerRole): boolean => readOnly,
  primary: ({ standby }: ServerRole): boolean => !standby,
  standby: ({ standby }: ServerRole): boolean => standby,
};

/** The kind of server to connect to, as libpq's `target_session_attrs` names it. */
export type SessionAttributes = keyof typeof ACCEPTS | 'prefer-standby';

/** How long a host has to answer before the next is tried beside it. */
const HEAD_START_MS = 1000;
/** How often a host of the wrong role is asked again, while another has yet to answer. */
const ASK_AGAIN_MS = 500;

/** What `Hosts` needs of a driver. */
export interface Dialer {
  /** Connects to one host, within the time limit. Fails with a `ConnectionError`. */
  open(target: Target): Promise<Wire>;
  isFull(error: unknown): boolean;
}

/** Connections of a driver's own, each to a host that has the role that is wanted. It keeps to a host while that suits. */
export class Hosts implements WireSource, Failover {
  readonly borrowed = false;
  readonly failover: Failover | undefined;
  current: Target;
  readonly #targets: readonly Target[];
  readonly #wanted: SessionAttributes;
  readonly #timeoutMs: number;
  readonly #dialer: Dialer;
  readonly #homes = new WeakMap<Wire, Target>();
  #hasConnected = false;
  #onSilent: ((target: Target) => void) | undefined;

  constructor(targets: readonly Target[], wanted: SessionAttributes, timeoutMs: number, dialer: Dialer) {
    this.current = targets[0];
    this.failover = targets.length > 1 || wanted !== 'any' ? this : undefined;
    this.#targets = targets;
    this.#wanted = wanted;
    this.#timeoutMs = timeoutMs;
    this.#dialer = dialer;
  }

  open(): Promise<Wire> {
    const wanted = this.#wanted;
    if (!this.failover) return this.#dialer.open(this.current);
    return wanted === 'prefer-standby' ? this.#find('standby').catch(() => this.#find('any')) : this.#find(wanted);
  }

  isFull(error: unknown): boolean {
    return this.#dialer.isFull(error);
  }

  targetOf(wire: Wire): Target | undefined {
    return this.#homes.get(wire);
  }

  suits(wire: Wire): Promise<boolean> {
    return hasRole(wire, this.#wanted === 'prefer-standby' ? 'any' : this.#wanted);
  }

  onSilent(listener: (target: Target) => void): void {
    this.#onSilent = listener;
  }

  /** A connection to `target`, or none if it has another role. */
  async #try(target: Target, wanted: keyof typeof ACCEPTS): Promise<Wire | undefined> {
    const wire = await this.#dialer.open(target);
    const asking = hasRole(wire, wanted);
    if (!(await succeedsWithin(this.#timeoutMs, asking))) {
      const reason = new Error('it did not say whether it accepts writes');
      wire.destroy(reason);
      throw driverErrors.unreachable(target, reason);
    }
    if (await asking) return wire;
    discard(wire);
    return undefined;
  }

  #find(wanted: keyof typeof ACCEPTS): Promise<Wire> {
    const { current } = this;
    const order = [current, ...this.#targets.filter((target) => target !== current)];
    const failures = new Map<Target, Error>();
    return new Promise((resolve, reject) => {
      let started = 0;
      let isOver = false;
      let headStart: ReturnType<typeof setTimeout> | undefined;
      const end = (settle: () => void): void => {
        isOver = true;
        clearTimeout(headStart);
        settle();
      };
      const startNext = (): void => {
        clearTimeout(headStart);
        if (started === order.length) return;
        headStart = setTimeout(startNext, HEAD_START_MS);
        void attempt(order[started++]);
      };
      const fail = (target: Target, error: Error): void => {
        const isNews = !failures.has(target);
        failures.set(target, error);
        // A server that is only full is no reason to leave it.
        if (target === current && this.#hasConnected && this.isFull(error)) end(() => reject(error));
        else if (failures.size === order.length) end(() => reject(this.#noHost([...failures.values()], wanted)));
        else if (isNews && target === order[started - 1]) startNext();
      };
      const attempt = async (target: Target): Promise<void> => {
        let wire: Wire | undefined;
        try {
          wire = await this.#try(target, wanted);
        } catch (error) {
          if (!isOver) fail(target, error as Error);
          else if (target === current && target !== this.current) this.#onSilent?.(target);
          return;
        }
        if (isOver) {
          if (wire) discard(wire);
        } else if (wire) {
          this.current = target;
          this.#hasConnected = true;
          this.#homes.set(wire, target);
          end(() => resolve(wire));
        } else {
          fail(target, driverErrors.wrongRole(target, wanted));
          // A standby may be promoted while the silent primary uses up its time limit.
          if (!isOver) setTimeout(() => isOver || attempt(target), ASK_AGAIN_MS).unref();
        }
      };
      startNext();
    });
  }

  #noHost(failures: readonly Error[], wanted: string): Error {
    const only = failures.length === 1 ? failures[0] : failures.find((error) => this.isFull(error));
    if (only) return only;
    const reasons = failures.map((error) => error.message).join('\n');
    return new ConnectionError(`None of the hosts can be used (target_session_attrs=${wanted}).\n${reasons}`, {
      cause: new AggregateError(failures, 'Each host failed'),
    });
  }
}

async function hasRole(wire: Wire, wanted: keyof typeof ACCEPTS): Promise<boolean> {
  if (wanted !== 'any' && wire.role) return ACCEPTS[wanted](await wire.role());
  await wire.command('SELECT 1');
  return true;
}

function discard(wire: Wire): void {
  void succeedsWithin(HEAD_START_MS, wire.close()).then((closed) => {
    if (!closed) wire.destroy(new Error('it did not close in time'));
  });
}
