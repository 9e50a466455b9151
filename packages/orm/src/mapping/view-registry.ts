import type { Source } from '@athanor/core/internal';
import type { View } from './view.js';

const views = new WeakMap<Source, View>();

export function registerView(view: View): void {
  views.set(view.source, view);
}

/** The view behind a source, if it is a model or an alias of one. */
export const viewOf = (source: Source): View | undefined => views.get(source);
