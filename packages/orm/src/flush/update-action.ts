import { channelFor, type QueryExecutor } from '../loading/executor.js';
import type { Link } from '../mapping/relationship.js';

/** What the database does to children when their parent's key changes. With no action, the flush must move them. */
export function updateAction(
  executor: QueryExecutor,
  { constraint, child, parent }: Link,
): 'cascade' | 'setNull' | undefined {
  const action = constraint?.onUpdate;
  if (action !== 'cascade' && action !== 'setNull') return undefined;
  return child !== parent || channelFor(executor, child).gateway.dialect.capabilities.selfReferentialOnUpdate
    ? action
    : undefined;
}
