package org.ringlet.gateway.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.TextNode;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.eclipse.californium.core.CoapResource;
import org.eclipse.californium.core.CoapServer;
import org.eclipse.californium.core.coap.CoAP;
import org.eclipse.californium.core.coap.CoAP.ResponseCode;
import org.eclipse.californium.core.coap.MediaTypeRegistry;
import org.eclipse.californium.core.coap.OptionSet;
import org.eclipse.californium.core.coap.Request;
import org.eclipse.californium.core.coap.Response;
import org.eclipse.californium.core.network.CoapEndpoint;
import org.eclipse.californium.core.network.Exchange;
import org.eclipse.californium.core.observe.ObserveRelation;
import org.eclipse.californium.core.server.ServerMessageDeliverer;
import org.eclipse.californium.core.server.resources.CoapExchange;
import org.eclipse.californium.core.server.resources.Resource;
import org.eclipse.californium.elements.Connector;
import org.eclipse.californium.elements.UDPConnector;
import org.eclipse.californium.elements.config.Configuration;
import org.eclipse.californium.elements.config.UdpConfig;
import org.eclipse.californium.elements.util.DaemonThreadFactory;
import org.eclipse.californium.scandium.DTLSConnector;
import org.eclipse.californium.scandium.config.DtlsConfig;
import org.eclipse.californium.scandium.config.DtlsConnectorConfig;
import org.eclipse.californium.scandium.dtls.pskstore.AdvancedSinglePskStore;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.Credentials;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.config.Listener;
import org.ringlet.gateway.mqtt.AnswerMessage;
import org.ringlet.gateway.mqtt.CommandMessage;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.coap.CoapAnswer;
import org.ringlet.node.coap.CoapCall;
import org.ringlet.node.coap.CoapCaller;
import org.ringlet.node.coap.MeshCoap;
import org.tinylog.Logger;

/**
 * Passes {@code coap://GATEWAY/NODE/PATH}, or the proxy request {@code coap://NODE/PATH}, to a node
 * named by its name or address, or to the group {@code @NAME}. With credentials it speaks DTLS and
 * nothing else.
 */
public final class CoapProxy implements AutoCloseable {
  private static final int MAX_OBSERVED = 64;

  /** A client repeats its request for at least 62 s (RFC 7252, section 4.8.2). */
  private static final int ACKNOWLEDGE_AFTER_S = 45;

  private record Target(Address node, String path, int accept) {
    CoapCall call(CoapCall.Method method) {
      return CoapCall.of(method, path).accepting(accept);
    }
  }

  private final CoapCaller mesh;
  private final RequestListener requests;
  private final Directory directory;
  private final CoapServer server;
  private final ScheduledThreadPoolExecutor thread =
      new ScheduledThreadPoolExecutor(1, new DaemonThreadFactory("coap proxy "));

  /** Used only on the proxy's one thread, as is everything in it. */
  private final Map<Target, Relay> relays = new HashMap<>();

  private String url = "";

  private CoapProxy(
      CoapCaller mesh, RequestListener requests, Directory directory, Configuration configuration) {
    this.mesh = mesh;
    this.requests = requests;
    this.directory = directory;
    server = new CoapServer(configuration);
    thread.setRemoveOnCancelPolicy(true);
    thread.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
  }

  public static CoapProxy start(
      Listener listener, CoapCaller mesh, RequestListener requests, Directory directory)
      throws IOException {
    Configuration configuration = MeshCoap.boundedConfiguration();
    CoapProxy proxy = new CoapProxy(mesh, requests, directory, configuration);
    CoapEndpoint endpoint = MeshCoap.boundedEndpoint(configuration, connector(listener));
    proxy.server.setExecutors(proxy.thread, proxy.thread, true);
    proxy.server.setMessageDeliverer(proxy.new Router(configuration));
    proxy.server.addEndpoint(endpoint);
    try {
      endpoint.start();
      proxy.server.start();
    } catch (IOException | IllegalStateException e) {
      proxy.close();
      throw listener.refused("the CoAP proxy", e);
    }
    proxy.url =
        listener.url(
            listener.credentials() == null ? "coap" : "coaps", endpoint.getAddress().getPort());
    return proxy;
  }

  private static Connector connector(Listener listener) {
    Configuration configuration = new Configuration(UdpConfig.DEFINITIONS, DtlsConfig.DEFINITIONS);
    Credentials key = listener.credentials();
    if (key == null) {
      return new UDPConnector(listener.address(), configuration);
    }
    configuration
        .set(DtlsConfig.DTLS_ROLE, DtlsConfig.DtlsRole.SERVER_ONLY)
        .set(DtlsConfig.DTLS_MAX_CONNECTIONS, 256);
    return new DTLSConnector(
        DtlsConnectorConfig.builder(configuration)
            .setAddress(listener.address())
            .setAdvancedPskStore(
                new AdvancedSinglePskStore(key.user(), key.secret().getBytes(UTF_8)))
            .build());
  }

  public String url() {
    return url;
  }

  @Override
  public void close() {
    server.destroy();
    thread.shutdown();
  }

  private static Response response(CoapAnswer answer) {
    Response response = new Response(ResponseCode.valueOfText(answer.code()));
    response
        .getOptions()
        .setContentFormat(answer.contentFormat())
        .setMaxAge(answer.maxAge().toSeconds());
    response.setPayload(answer.payload());
    return response;
  }

  private static Resource replying(Consumer<CoapExchange> handler) {
    return new CoapResource("") {
      @Override
      public void handleRequest(Exchange exchange) {
        handler.accept(new CoapExchange(exchange));
      }
    };
  }

  private final class Router extends ServerMessageDeliverer {
    Router(Configuration configuration) {
      super(new CoapResource(""), configuration);
    }

    @Override
    protected Resource findResource(Exchange exchange) {
      try {
        return route(exchange.getRequest());
      } catch (IllegalArgumentException e) {
        return replying(asked -> asked.respond(ResponseCode.BAD_REQUEST, e.getMessage()));
      }
    }
  }

  private Resource route(Request request) {
    OptionSet options = request.getOptions();
    List<String> path = new ArrayList<>(options.getUriPath());
    String query = options.getUriQueryString();
    boolean forward = options.hasProxyUri() || options.hasProxyScheme();
    if (options.hasProxyUri()) {
      URI uri = URI.create(options.getProxyUri());
      path =
          List.of(
              Objects.toString(uri.getAuthority(), "").replaceFirst(":\\d+$", ""),
              Objects.toString(uri.getPath(), "").replaceFirst("^/", ""));
      query = Objects.toString(uri.getQuery(), "");
    } else if (forward) {
      path.add(0, Objects.toString(options.getUriHost(), ""));
    }
    if (path.isEmpty() || path.get(0).equals(".well-known")) {
      return replying(this::listNodes);
    }
    String name = path.get(0);
    Optional<Address> node = directory.resolve(name);
    String rest =
        "/" + String.join("/", path.subList(1, path.size())) + (query.isEmpty() ? "" : "?" + query);
    if (node.isEmpty() && name.startsWith("@")) {
      CoapCall call =
          CoapCall.of(method(request), rest)
              .accepting(options.getAccept())
              .withPayload(options.getContentFormat(), request.getPayload());
      notifyListener(true, name.substring(1), rest, request);
      return replying(asked -> callGroup(name.substring(1), call, asked));
    }
    if (node.isEmpty()) {
      return replying(asked -> asked.respond(ResponseCode.NOT_FOUND, "no node has this name"));
    }
    Target target =
        new Target(node.get(), rest.equals("/") ? "/.well-known/core" : rest, options.getAccept());
    CoapCall call =
        target.call(method(request)).withPayload(options.getContentFormat(), request.getPayload());
    if (request.isObserve()
        && request.getCode() == CoAP.Code.GET
        && (relays.size() < MAX_OBSERVED || relays.containsKey(target))) {
      return relays.computeIfAbsent(target, Relay::new);
    }
    notifyListener(false, name, rest, request);
    return replying(
        asked -> {
          Future<?> acknowledgement = acknowledgeLate(asked);
          mesh.call(
              target.node,
              call,
              answer -> {
                acknowledgement.cancel(false);
                asked.respond(forward ? response(answer) : withProxyLinks(answer, name));
              });
        });
  }

  private void notifyListener(boolean group, String subject, String path, Request request) {
    TextNode payload = TextNode.valueOf(request.getPayloadString());
    requests.onRequest(
        group,
        subject,
        new CommandMessage(null, method(request).name(), path, payload, null, null, null),
        "CoAP from " + request.getSourceContext().getPeerAddress().getAddress().getHostAddress());
  }

  private void callGroup(String group, CoapCall call, CoapExchange asked) {
    Future<?> acknowledgement = acknowledgeLate(asked);
    try {
      mesh.callGroup(
          group,
          call,
          Set.of(),
          result -> {
            acknowledgement.cancel(false);
            ResponseCode code =
                switch (result.status()) {
                  case ANSWERED ->
                      asked.getRequestCode() == CoAP.Code.GET
                          ? ResponseCode.CONTENT
                          : ResponseCode.CHANGED;
                  case UNREACHABLE -> ResponseCode.BAD_GATEWAY;
                  case TIMED_OUT -> ResponseCode.GATEWAY_TIMEOUT;
                  case OVER_BUDGET -> ResponseCode.TOO_MANY_REQUESTS;
                };
            asked.respond(
                code,
                Json.bytes(AnswerMessage.of(null, result, directory)),
                MediaTypeRegistry.APPLICATION_JSON);
          });
    } catch (IllegalArgumentException e) {
      acknowledgement.cancel(false);
      asked.respond(ResponseCode.BAD_REQUEST, e.getMessage());
    }
  }

  /** libcoap 4.3.1 fetches no further blocks of an answer that follows an empty acknowledgement. */
  private Future<?> acknowledgeLate(CoapExchange exchange) {
    return thread.schedule(exchange::accept, ACKNOWLEDGE_AFTER_S, TimeUnit.SECONDS);
  }

  private static CoapCall.Method method(Request request) {
    return Arrays.stream(CoapCall.Method.values())
        .filter(each -> each.name().equals(request.getCode().name()))
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException("the method is GET, PUT, POST or DELETE"));
  }

  /** A node's links start at its own root, which here lies under its name. */
  private static Response withProxyLinks(CoapAnswer answer, String name) {
    Response response = response(answer);
    if (answer.contentFormat() == MediaTypeRegistry.APPLICATION_LINK_FORMAT) {
      response.setPayload(answer.text().replace("</", "</" + segment(name) + "/"));
    }
    return response;
  }

  private static String segment(String name) {
    return URLEncoder.encode(name, UTF_8).replace("+", "%20");
  }

  private void listNodes(CoapExchange exchange) {
    String links =
        directory.entries().stream()
            .map(node -> "</" + segment(node.name()) + ">;ct=40;ep=\"" + node.address() + "\"")
            .collect(Collectors.joining(","));
    exchange.respond(ResponseCode.CONTENT, links, MediaTypeRegistry.APPLICATION_LINK_FORMAT);
  }

  /** However many clients observe a resource, its node has one observer. */
  private final class Relay extends CoapResource {
    private final Target target;
    private final List<CoapExchange> waiting = new ArrayList<>();
    private Mesh.@Nullable Subscription upstream;
    private @Nullable CoapAnswer latest;

    Relay(Target target) {
      super("");
      this.target = target;
      setObservable(true);
    }

    @Override
    public void handleGET(CoapExchange exchange) {
      if (latest != null) {
        exchange.respond(response(latest));
      } else if (waiting.size() >= MAX_OBSERVED) {
        exchange.respond(response(CoapAnswer.OVER_BUDGET));
      } else {
        var unused = acknowledgeLate(exchange);
        waiting.add(exchange);
        if (upstream == null) {
          upstream =
              mesh.observe(
                  target.node,
                  target.call(CoapCall.Method.GET),
                  answer -> later(() -> update(answer)));
        }
      }
    }

    private void update(CoapAnswer answer) {
      latest = answer;
      changed();
      waiting.forEach(exchange -> exchange.respond(response(answer)));
      waiting.clear();
      // Responding only queues the work that makes a client an observer.
      later(this::endIfUnobserved);
    }

    @Override
    public void removeObserveRelation(ObserveRelation relation) {
      super.removeObserveRelation(relation);
      later(this::endIfUnobserved);
    }

    private void endIfUnobserved() {
      if (getObserverCount() == 0
          && waiting.isEmpty()
          && relays.remove(target, this)
          && upstream != null) {
        upstream.close();
      }
    }
  }

  private void later(Runnable task) {
    try {
      thread.execute(task);
    } catch (RejectedExecutionException e) {
      Logger.debug("the CoAP proxy has stopped");
    }
  }
}
