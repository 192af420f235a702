package org.ringlet.node.coap;

import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.eclipse.californium.core.CoapResource;
import org.eclipse.californium.core.CoapServer;
import org.eclipse.californium.core.coap.CoAP;
import org.eclipse.californium.core.coap.MessageObserverAdapter;
import org.eclipse.californium.core.coap.Request;
import org.eclipse.californium.core.coap.Response;
import org.eclipse.californium.core.config.CoapConfig;
import org.eclipse.californium.core.network.CoapEndpoint;
import org.eclipse.californium.core.network.InMemoryMessageExchangeStore;
import org.eclipse.californium.core.observe.NotificationOrder;
import org.eclipse.californium.core.server.resources.CoapExchange;
import org.eclipse.californium.core.server.resources.Resource;
import org.eclipse.californium.elements.Connector;
import org.eclipse.californium.elements.config.Configuration;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;

/** One node's CoAP endpoint, as server and as client. */
public final class MeshCoap implements CoapCaller, AutoCloseable {
  private static final int MAX_CALLS = 64;
  private static final int RETRANSMISSIONS = 3;

  /** Header, token, a path and the block options. */
  private static final int OVERHEAD_BYTES = 40;

  /** Weak both ways, since a simulated node that loses power closes nothing. */
  private static final Map<Mesh, WeakReference<MeshCoap>> RUNNING =
      Collections.synchronizedMap(new WeakHashMap<>());

  private final Mesh mesh;
  private final MeshExecutor executor;
  private final CoapEndpoint endpoint;
  private final CoapServer server;
  private final Set<Observation> observations = new LinkedHashSet<>();
  private final GroupCalls groups;
  private final int boot = ThreadLocalRandom.current().nextInt();
  private long lastStampMs;
  private int calls;

  public MeshCoap(Mesh mesh, List<Resource> resources) {
    this.mesh = mesh;
    Configuration configuration = configure(mesh);
    executor = new MeshExecutor(mesh);
    endpoint = boundedEndpoint(configuration, new MeshConnector(mesh, executor));
    endpoint.addNotificationListener(
        (request, response) ->
            List.copyOf(observations).forEach(each -> each.notified(request, response)));
    server =
        new CoapServer(configuration) {
          @Override
          protected Resource createRoot() {
            return new CoapResource("");
          }
        };
    server.setExecutors(executor, executor, true);
    server.addEndpoint(endpoint);
    resources.forEach(server::add);
    server.add(
        new CoapResource(Stamp.CLOCK_RESOURCE, false) {
          @Override
          public void handleGET(CoapExchange exchange) {
            exchange.respond(CoAP.ResponseCode.CONTENT, stamp().toBytes());
          }
        });
    server.start();
    groups = new GroupCalls(mesh, this);
    RUNNING.put(mesh, new WeakReference<>(this));
  }

  static MeshCoap on(Mesh mesh) {
    return Optional.ofNullable(RUNNING.get(mesh))
        .map(WeakReference::get)
        .orElseThrow(() -> new IllegalStateException("this node serves no CoAP"));
  }

  /** Who has sent a request. On a node with an identity, that is proven. */
  public static Address sourceOf(CoapExchange exchange) {
    return MeshConnector.addressOf(exchange.getSourceSocketAddress());
  }

  /** The longest that one exchange takes, retransmissions included, before it times out. */
  public static Duration exchangeTime(Mesh mesh) {
    return ackTimeout(mesh).multipliedBy(RETRANSMISSIONS + 1);
  }

  private static Duration ackTimeout(Mesh mesh) {
    return Duration.ofMillis(Math.max(2000, mesh.patience().toMillis()));
  }

  /** Settings that keep a flood of requests from using up a board's memory. */
  public static Configuration boundedConfiguration() {
    return new Configuration(CoapConfig.DEFINITIONS)
        .set(CoapConfig.MAX_ACTIVE_PEERS, 256)
        .set(CoapConfig.MAX_SERVER_OBSERVES, 256)
        .set(CoapConfig.MAX_RESOURCE_BODY_SIZE, CoapCall.MAX_BODY_BYTES)

        // Every so often a notification is confirmable, which weeds out observers that have gone.
        .set(CoapConfig.NOTIFICATION_CHECK_INTERVAL_COUNT, 8);
  }

  /** An endpoint whose tables do not grow with the number of its peers. */
  public static CoapEndpoint boundedEndpoint(Configuration configuration, Connector connector) {
    InMemoryMessageExchangeStore exchanges = new InMemoryMessageExchangeStore(configuration);
    exchanges.setDeduplicator(
        new RecentExchanges(configuration.get(CoapConfig.EXCHANGE_LIFETIME, TimeUnit.NANOSECONDS)));
    // Californium's own counts for each peer, and refuses new peers while its table is full.
    AtomicInteger messageIds = new AtomicInteger(ThreadLocalRandom.current().nextInt());
    exchanges.setMessageIdProvider(peer -> messageIds.incrementAndGet() & 0xffff);
    return CoapEndpoint.builder()
        .setConfiguration(configuration)
        .setConnector(connector)
        .setMessageExchangeStore(exchanges)
        .build();
  }

  private static Configuration configure(Mesh mesh) {
    int room = mesh.unfragmentedBytes() - OVERHEAD_BYTES;
    int blockBytes = Integer.highestOneBit(Math.max(16, Math.min(512, room)));
    long lifetimeMs = Math.max(247_000, 2 * exchangeTime(mesh).toMillis());
    return boundedConfiguration()
        .set(CoapConfig.PREFERRED_BLOCK_SIZE, blockBytes)
        .set(CoapConfig.MAX_MESSAGE_SIZE, blockBytes)
        .set(CoapConfig.TOKEN_SIZE_LIMIT, 4)
        // The link layer backs off and retries at each hop, so CoAP's own timer stays plain.
        .set(CoapConfig.ACK_TIMEOUT, ackTimeout(mesh).toMillis(), TimeUnit.MILLISECONDS)
        .set(CoapConfig.MAX_ACK_TIMEOUT, ackTimeout(mesh).toMillis(), TimeUnit.MILLISECONDS)
        .set(CoapConfig.ACK_INIT_RANDOM, 1f)
        .set(CoapConfig.ACK_TIMEOUT_SCALE, 1f)
        .set(CoapConfig.MAX_RETRANSMIT, RETRANSMISSIONS)
        .set(CoapConfig.EXCHANGE_LIFETIME, lifetimeMs, TimeUnit.MILLISECONDS)
        .set(CoapConfig.BLOCKWISE_STATUS_LIFETIME, lifetimeMs, TimeUnit.MILLISECONDS)
        .set(CoapConfig.BLOCKWISE_STATUS_INTERVAL, 1, TimeUnit.MINUTES);
  }

  /** The time by which a call has ended, however many blocks it takes. */
  public static Duration deadline(Mesh mesh) {
    return exchangeTime(mesh).multipliedBy(4);
  }

  @Override
  public void call(Address to, CoapCall call, Consumer<CoapAnswer> answer) {
    executor.execute(() -> send(to, call, call.isCommand() ? stamp() : null, answer));
  }

  @Override
  public void callGroup(
      String group, CoapCall call, Set<Address> expected, Consumer<GroupAnswer> result) {
    GroupCalls.check(group, call);
    Set<Address> members = Set.copyOf(expected);
    executor.execute(() -> groups.call(group, call, members, result));
  }

  /** The present moment. Only the node's callbacks may call this. */
  public Stamp stamp() {
    lastStampMs = Math.max(lastStampMs + 1, mesh.state().uptime().toMillis());
    return new Stamp(mesh.address(), boot, lastStampMs);
  }

  void send(Address to, CoapCall call, @Nullable Stamp stamp, Consumer<CoapAnswer> answer) {
    Request request = call.toRequest(to);
    if (stamp != null) {
      stamp.addTo(request.getOptions());
    }
    send(request, answer);
  }

  private void send(Request request, Consumer<CoapAnswer> answer) {
    if (calls >= MAX_CALLS) {
      answer.accept(CoapAnswer.OVER_BUDGET);
      return;
    }
    calls++;
    request.addMessageObserver(new Pending(request, answer));
    endpoint.sendRequest(request);
  }

  @Override
  public Mesh.Subscription observe(Address to, CoapCall call, Consumer<CoapAnswer> answers) {
    Observation observation = new Observation(to, call, answers);
    executor.execute(
        () -> {
          observations.add(observation);
          observation.register();
        });
    return () -> executor.execute(observation::cancel);
  }

  @Override
  public void close() {
    RUNNING.remove(mesh);
    groups.close();
    server.destroy();
    executor.shutdown();
  }

  /** Turns the many ways in which a request can end into one answer. */
  private final class Pending extends MessageObserverAdapter {
    private final Consumer<CoapAnswer> answer;
    private final Mesh.Subscription timer;
    private boolean ended;

    Pending(Request request, Consumer<CoapAnswer> answer) {
      this.answer = answer;
      this.timer = mesh.schedule(deadline(mesh), request::cancel);
    }

    @Override
    public void onResponse(Response response) {
      end(CoapAnswer.of(response));
    }

    @Override
    public void onSendError(Throwable error) {
      end(
          error instanceof MeshConnector.UnreachableException
              ? CoapAnswer.UNREACHABLE
              : CoapAnswer.TIMED_OUT);
    }

    @Override
    public void onCancel() {
      failed();
    }

    @Override
    protected void failed() {
      end(CoapAnswer.TIMED_OUT);
    }

    private void end(CoapAnswer result) {
      if (!ended) {
        ended = true;
        calls--;
        timer.close();
        answer.accept(result);
      }
    }
  }

  private final class Observation {
    private final Address to;
    private final CoapCall call;
    private final Consumer<CoapAnswer> answers;
    private @Nullable Request current;
    private @Nullable NotificationOrder order;
    private Mesh.Subscription renewal = () -> {};

    Observation(Address to, CoapCall call, Consumer<CoapAnswer> answers) {
      this.to = to;
      this.call = call;
      this.answers = answers;
    }

    void register() {
      Request request = successor().setObserve();
      current = request;
      order = null;
      send(request, this::deliver);
    }

    /** Under the same token, the other node replaces its registration and does not add one. */
    private Request successor() {
      Request request = call.toRequest(to);
      if (current != null && current.getToken() != null) {
        endpoint.cancelObservation(current.getToken());
        request.setToken(current.getToken());
      }
      return request;
    }

    void notified(Request request, Response response) {
      if (current != null
          && request.getToken().equals(current.getToken())
          && (order == null || order.isNew(response))) {
        order = new NotificationOrder(response.getOptions().getObserve());
        deliver(CoapAnswer.of(response));
      }
    }

    private void deliver(CoapAnswer answer) {
      if (observations.contains(this)) {
        renewal.close();
        renewal = mesh.schedule(answer.maxAge().plus(exchangeTime(mesh)), this::register);
        answers.accept(answer);
      }
    }

    void cancel() {
      if (observations.remove(this)) {
        renewal.close();
        send(successor().setObserveCancel(), unused -> {});
      }
    }
  }
}
