package org.ringlet.gateway.bridge;

import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import org.ringlet.gateway.mqtt.AnswerMessage;
import org.ringlet.gateway.mqtt.CommandMessage;
import org.ringlet.gateway.mqtt.EventCounts;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.coap.CoapAnswer;
import org.ringlet.node.coap.CoapCall;
import org.ringlet.node.coap.CoapCaller;
import org.ringlet.node.coap.GroupAnswer;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.text.Spelling;

/**
 * The one way from outside into the mesh. Proxy and commands share its budget, so that no flood of
 * requests can swamp the radio: what exceeds it is refused at once.
 */
final class Downlink implements CoapCaller {
  /** Radios whose frames are shorter than this move kilobits a second. */
  private static final int SMALL_FRAME_BYTES = 400;

  private static final int SLOW_PER_MINUTE = 6;
  private static final int FAST_PER_MINUTE = 600;
  private static final int BURSTS_PER_MINUTE = 6;
  private static final int MIN_BURST = 4;
  private static final int MAX_BURST = 32;

  /** A long body is charged as one more request for each so many bytes. */
  private final int bytesPerRequest;

  private final Mesh mesh;
  private final CoapCaller coap;
  private final EventCounts<BridgeEvent> counts;
  private final Function<String, Set<Address>> membersOf;
  private final double perNs;
  private final double burst;
  private final Set<Observation> observations = ConcurrentHashMap.newKeySet();
  private final RecentMap<List<Object>, String> bootMarkers =
      new RecentMap<>(2 * Reports.MAX_NODES);
  private double tokens;
  private long refilledNs = System.nanoTime();

  Downlink(
      Mesh mesh,
      CoapCaller coap,
      int requestsPerMinute,
      Function<String, Set<Address>> membersOf,
      EventCounts<BridgeEvent> counts) {
    this.mesh = mesh;
    this.coap = coap;
    this.membersOf = membersOf;
    this.counts = counts;
    bytesPerRequest = mesh.unfragmentedBytes();
    int usual = bytesPerRequest < SMALL_FRAME_BYTES ? SLOW_PER_MINUTE : FAST_PER_MINUTE;
    int perMinute = requestsPerMinute > 0 ? requestsPerMinute : usual;
    perNs = perMinute / (double) TimeUnit.MINUTES.toNanos(1);
    burst = Math.max(MIN_BURST, Math.min(MAX_BURST, perMinute / BURSTS_PER_MINUTE));
    tokens = burst;
  }

  synchronized boolean hasBudget() {
    long nowNs = System.nanoTime();
    tokens = Math.min(burst, tokens + (nowNs - refilledNs) * perNs);
    refilledNs = nowNs;
    return tokens >= 1;
  }

  private synchronized boolean admit() {
    if (!hasBudget()) {
      counts.add(BridgeEvent.OVER_BUDGET);
      return false;
    }
    tokens--;
    return true;
  }

  private synchronized void charge(int bodyBytes) {
    int furtherFrames = bodyBytes / bytesPerRequest;
    tokens -= furtherFrames;
  }

  @Override
  public void call(Address to, CoapCall call, Consumer<CoapAnswer> answer) {
    if (!admit()) {
      answer.accept(CoapAnswer.OVER_BUDGET);
      return;
    }
    charge(call.payloadBytes());
    coap.call(
        to,
        call,
        result -> {
          charge(result.payload().length);
          answer.accept(result);
        });
  }

  @Override
  public Mesh.Subscription observe(Address to, CoapCall call, Consumer<CoapAnswer> answers) {
    if (admit()) {
      Observation observation = new Observation(to, call, answers);
      observations.add(observation);
      observation.renew();
      return observation;
    }
    answers.accept(CoapAnswer.OVER_BUDGET);
    return () -> {};
  }

  /**
   * Takes a value that differs after each restart of a node. A node forgets its observers when it
   * restarts, and its outputs change to their safe state, so they register again at once.
   */
  void onBootMarker(Address node, String kind, String marker) {
    String before;
    synchronized (bootMarkers) {
      before = bootMarkers.get(List.of(node, kind));
      bootMarkers.put(List.of(node, kind), marker);
    }
    if (!marker.equals(before)) {
      observations.stream().filter(each -> each.node.equals(node)).forEach(Observation::renew);
    }
  }

  /** It holds no lock while it calls the mesh, whose callbacks come here too. */
  private final class Observation implements Mesh.Subscription {
    private final Address node;
    private final CoapCall call;
    private final Consumer<CoapAnswer> answers;
    private final AtomicReference<Mesh.Subscription> current = new AtomicReference<>(() -> {});

    Observation(Address node, CoapCall call, Consumer<CoapAnswer> answers) {
      this.node = node;
      this.call = call;
      this.answers = answers;
    }

    void renew() {
      replace(coap.observe(node, call, answers));
      if (!observations.contains(this)) {
        close();
      }
    }

    private void replace(Mesh.Subscription next) {
      Objects.requireNonNull(current.getAndSet(next)).close();
    }

    @Override
    public void close() {
      observations.remove(this);
      replace(() -> {});
    }
  }

  /** An answer is half of an exchange. */
  private synchronized void chargeAnswers(int count) {
    tokens -= count / 2.0;
  }

  /** The members that the nodes' reports name are expected too, and paid for in advance. */
  @Override
  public void callGroup(
      String typed, CoapCall call, Set<Address> expected, Consumer<GroupAnswer> result) {
    String group = Spelling.composed(typed);
    if (!admit()) {
      result.accept(GroupAnswer.unsent(CoapAnswer.Status.OVER_BUDGET));
      return;
    }
    Set<Address> members = new HashSet<>(expected);
    members.addAll(membersOf.apply(group));
    coap.callGroup(
        group,
        call,
        members,
        ended -> {
          chargeAnswers(Math.max(0, ended.answers().size() - members.size()));
          ended.answers().values().forEach(answer -> charge(answer.payload().length));
          result.accept(ended);
        });
    charge(call.payloadBytes());
    chargeAnswers(members.size());
  }

  /** Sends a command or a trace now. The reply comes exactly once. */
  void run(Address to, CommandMessage command, Consumer<AnswerMessage> reply) {
    String id = command.id();
    try {
      if (!command.asksForTrace()) {
        call(to, command.toCall(), answer -> reply.accept(AnswerMessage.of(id, answer)));
      } else if (admit()) {
        mesh.trace(to, trace -> reply.accept(AnswerMessage.of(id, trace)));
      } else {
        reply.accept(AnswerMessage.of(id, CoapAnswer.OVER_BUDGET));
      }
    } catch (IllegalArgumentException e) {
      reply.accept(AnswerMessage.refusal(id, e.getMessage()));
    }
  }

  Set<Address> membersOf(String group) {
    return membersOf.apply(Spelling.composed(group));
  }
}
