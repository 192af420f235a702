package org.ringlet.node.core.reading;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;

/**
 * A bounded set of sequence numbers. When it has too many gaps it forgets the range that was
 * extended longest ago. It never fills a gap, so it never claims a reading that has not come.
 */
final class Ranges {
  /** More than an origin can have awaiting a receipt, so what it may send again is remembered. */
  static final int CAPACITY = 48;

  /** Both ends are included. */
  record Range(int first, int last) {}

  /** Disjoint and never adjacent; the one that was extended last is at the end. */
  private final List<Range> ranges = new ArrayList<>(1);

  List<Range> all() {
    return ranges;
  }

  boolean contains(int sequence) {
    for (Range range : ranges) {
      if (range.first <= sequence && sequence <= range.last) {
        return true;
      }
    }
    return false;
  }

  /** Returns the range of which the new one is now a part. */
  Range add(Range added) {
    Range merged = added;
    for (Iterator<Range> each = ranges.iterator(); each.hasNext(); ) {
      Range range = each.next();
      if (range.first - 1 <= added.last && added.first - 1 <= range.last) {
        merged = new Range(Math.min(range.first, merged.first), Math.max(range.last, merged.last));
        each.remove();
      }
    }
    ranges.add(merged);
    if (ranges.size() > CAPACITY) {
      ranges.remove(0);
    }
    return merged;
  }

  /** The parts that lie in a span, highest first. */
  List<Range> within(Range span) {
    return ranges.stream()
        .filter(range -> range.first <= span.last && span.first <= range.last)
        .map(range -> new Range(Math.max(range.first, span.first), Math.min(range.last, span.last)))
        .sorted(Comparator.comparingInt(Range::last).reversed())
        .toList();
  }
}
