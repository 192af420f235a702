package org.ringlet.node.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.ringlet.hal.Threads;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.coap.CoapCaller;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.copy.Copies;
import org.ringlet.node.text.BadInputException;
import org.tinylog.Logger;

/** Answers on a Unix domain socket. The caller must hold the lock of the state directory. */
public final class ControlServer implements AutoCloseable {
  private static final int MAX_CLIENTS = 16;
  private static final long RETRY_ACCEPT_NS = 1_000_000_000;

  /** One radio's condition; {@code problem} is empty once it has started. */
  public record RadioState(String label, String problem, Map<String, Long> counters) {}

  private final NodeSettings settings;
  private final Mesh mesh;
  private final CoreAccess core;
  private final Supplier<List<RadioState>> radios;
  private final Copies copies;
  private final Supplier<CoapCaller> groups;
  private final ServerSocketChannel server;
  private final Map<SocketChannel, Boolean> clients = new ConcurrentHashMap<>();

  private ControlServer(
      NodeSettings settings,
      Mesh mesh,
      CoreAccess core,
      Supplier<List<RadioState>> radios,
      Copies copies,
      Supplier<CoapCaller> groups)
      throws IOException {
    this.settings = settings;
    this.mesh = mesh;
    this.core = core;
    this.radios = radios;
    this.copies = copies;
    this.groups = groups;
    this.server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
  }

  public static ControlServer start(
      NodeSettings settings,
      Mesh mesh,
      CoreAccess core,
      Supplier<List<RadioState>> radios,
      Copies copies,
      Supplier<CoapCaller> groups)
      throws IOException {
    ControlServer control = new ControlServer(settings, mesh, core, radios, copies, groups);
    Path socket = SocketFile.in(settings.stateDirectory());
    try {
      Files.deleteIfExists(socket);
      SocketFile.use(settings.stateDirectory(), control.server::bind);
      Files.setPosixFilePermissions(socket, PosixFilePermissions.fromString("rw-------"));
    } catch (IOException e) {
      control.server.close();
      throw new IOException("cannot create the socket " + socket + ": " + e.getMessage(), e);
    }
    spawn(control::accept);
    return control;
  }

  private static void spawn(Runnable task) {
    Threads.daemon("node control", task).start();
  }

  private void accept() {
    while (server.isOpen()) {
      try {
        SocketChannel client = server.accept();
        if (clients.size() < MAX_CLIENTS) {
          clients.put(client, true);
          spawn(() -> serve(client));
        } else {
          client.close();
        }
      } catch (IOException e) {
        LockSupport.parkNanos(RETRY_ACCEPT_NS);
      }
    }
  }

  private void serve(SocketChannel client) {
    try (client) {
      Reply reply = new Reply(Channels.newWriter(client, UTF_8));
      try {
        DataInputStream in =
            new DataInputStream(new BufferedInputStream(Channels.newInputStream(client)));
        reply.exit(answer(Request.read(in), in, reply) ? 0 : 1);
      } catch (BadInputException wrong) {
        reply.error(String.valueOf(wrong.getMessage()));
        reply.exit(2);
      }
    } catch (IOException | InterruptedException gone) {
      Logger.debug("A control client has gone: {}", gone.getMessage());
    } finally {
      clients.remove(client);
    }
  }

  private boolean answer(Request request, DataInputStream in, Reply reply)
      throws IOException, InterruptedException {
    Naming naming = new Naming(settings);
    switch (request.verb()) {
      case STATUS ->
          new StateView(mesh.state(), naming, reply)
              .status(
                  settings,
                  core.get(node -> node.protocols().describeTrust()),
                  radios.get(),
                  request.json());
      case NEIGHBOURS -> new StateView(mesh.state(), naming, reply).neighbours(request.json());
      case PING -> {
        return new Probes(mesh, naming, request, reply).ping();
      }
      case GROUP -> {
        return new GroupView(naming, request, reply).call(groups.get(), in);
      }
      case COPY -> {
        return new CopyView(mesh, naming, request, reply)
            .copy(copies, settings.stateDirectory(), in);
      }
      case APPLY -> {
        return new OrderView(core, naming, request, reply).apply(in);
      }
      case LOGS -> {
        return new ManagementView(groups.get(), naming, request, reply).logs();
      }
      case RESTART -> {
        return new ManagementView(groups.get(), naming, request, reply).restart();
      }
      case TRACE -> {
        return new Probes(mesh, naming, request, reply).trace();
      }
    }
    return true;
  }

  @Override
  public void close() throws IOException {
    server.close();
    for (SocketChannel client : clients.keySet()) {
      client.close();
    }
    Files.deleteIfExists(SocketFile.in(settings.stateDirectory()));
  }
}
