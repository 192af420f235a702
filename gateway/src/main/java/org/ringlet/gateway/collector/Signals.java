package org.ringlet.gateway.collector;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.store.SignalSample;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.base.RecentMap;

/** Takes samples of one node's links from its reports, and follows their margins. */
final class Signals {
  private static final int MAX_LINKS = 6;

  /** A leaf reports at every wake. This gives it about as many samples as a relay on LoRa has. */
  private static final Duration LEAF_INTERVAL = Duration.ofHours(4);

  private final RecentMap<Address, MarginTrend> trends = new RecentMap<>(MAX_LINKS);
  private Instant sampled = Instant.EPOCH;

  /** Returns the samples that are to be stored. */
  List<SignalSample> sample(StateMessage state) {
    if (state.leaf() != null
        && Duration.between(sampled, state.time()).abs().compareTo(LEAF_INTERVAL) < 0) {
      return List.of();
    }
    List<SignalSample> samples = new ArrayList<>();
    for (StateMessage.Neighbour link : state.neighbours()) {
      link.signal()
          .ifPresent(
              signal ->
                  samples.add(
                      new SignalSample(state.address(), link.address(), state.time(), signal)));
    }
    samples.forEach(this::add);
    return samples;
  }

  void add(SignalSample sample) {
    MarginTrend trend =
        Objects.requireNonNullElseGet(trends.get(sample.neighbour()), MarginTrend::new);
    trend.add(sample.signal().marginDb());
    trends.put(sample.neighbour(), trend);
    sampled = sample.time();
  }

  /** The usual margin of the link to the parent, while that link is below it. */
  Optional<Integer> usualMarginDb(StateMessage state) {
    return state
        .parentLink()
        .map(link -> trends.get(link.address()))
        .flatMap(MarginTrend::usualMarginDb);
  }
}
