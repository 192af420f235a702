package org.ringlet.node.coap;

import java.util.concurrent.ScheduledExecutorService;
import org.eclipse.californium.core.network.Exchange;
import org.eclipse.californium.core.network.KeyMID;
import org.eclipse.californium.core.network.deduplication.Deduplicator;
import org.eclipse.californium.elements.util.ClockUtil;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.RecentMap;

/**
 * Recognises repeated CoAP messages. Californium's own tables are bounded for each peer at best, so
 * requests from ever new addresses would use up a board's memory.
 */
final class RecentExchanges implements Deduplicator {
  /** Each may hold a body of {@link CoapCall#MAX_BODY_BYTES}. */
  private static final int CAPACITY = 256;

  private final RecentMap<KeyMID, Exchange> exchanges = new RecentMap<>(CAPACITY);
  private final long lifetimeNs;

  RecentExchanges(long lifetimeNs) {
    this.lifetimeNs = lifetimeNs;
  }

  @Override
  public synchronized @Nullable Exchange findPrevious(KeyMID key, Exchange exchange) {
    Exchange previous = find(key);
    if (previous != null && previous.getOrigin() == exchange.getOrigin()) {
      return previous;
    }
    exchanges.put(key, exchange);
    return null;
  }

  @Override
  public synchronized boolean replacePrevious(KeyMID key, Exchange previous, Exchange exchange) {
    Exchange known = find(key);
    boolean replaced = known == null || known.equals(previous);
    if (replaced) {
      exchanges.put(key, exchange);
    }
    return replaced;
  }

  @Override
  public synchronized @Nullable Exchange find(KeyMID key) {
    long nowNs = ClockUtil.nanoRealtime();
    exchanges.expire(exchange -> nowNs - exchange.getNanoTimestamp() > lifetimeNs);
    return exchanges.get(key);
  }

  @Override
  public boolean isEmpty() {
    return size() == 0;
  }

  @Override
  public synchronized int size() {
    return exchanges.size();
  }

  @Override
  public synchronized void clear() {
    exchanges.expire(exchange -> true);
  }

  @Override
  public void stop() {
    clear();
  }

  @Override
  public void start() {
    // Entries expire as others are looked up, so there is no sweep to start.
  }

  @Override
  public void setExecutor(ScheduledExecutorService executor) {
    // As for start.
  }
}
