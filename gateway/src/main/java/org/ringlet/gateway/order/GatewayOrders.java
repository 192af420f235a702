package org.ringlet.gateway.order;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.collector.NodeView;
import org.ringlet.gateway.collector.Snapshot;
import org.ringlet.node.api.Address;
import org.ringlet.node.control.CoreAccess;
import org.ringlet.node.core.Node;
import org.ringlet.node.core.Protocols;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.change.Changes;
import org.ringlet.node.core.change.InstallStatus;
import org.ringlet.node.core.change.Move;
import org.ringlet.node.core.order.OrderFile;
import org.ringlet.node.core.order.Rollout;
import org.ringlet.node.core.trust.KeyStore;
import org.ringlet.node.text.Spelling;

/**
 * The orders at the gateway's own node. Like {@code ringlet apply} it calls that node directly,
 * since an order may be far larger than a message on the broker.
 */
public final class GatewayOrders {
  private static final String REVOCATION = "revocation";

  private final CoreAccess core;

  public GatewayOrders(CoreAccess core) {
    this.core = core;
  }

  public Address gateway() {
    return core.get(Node::address);
  }

  /** The latest of each kind, if it was applied at this gateway. */
  public List<OrderStatus> current(Snapshot mesh) {
    return core.get(
        node -> {
          Protocols protocols = node.protocols();
          List<OrderStatus> orders = new ArrayList<>();
          for (ChangeKind kind : ChangeKind.values()) {
            protocols
                .changes
                .progress(kind)
                .ifPresent(each -> orders.add(ofChange(each, protocols.context.meshPace(), mesh)));
          }
          protocols
              .orders
              .progress()
              .ifPresent(
                  each ->
                      orders.add(
                          ofRevocation(
                              each.order(), protocols.trust.keys().revoked(), each.nodes(), mesh)));
          return orders;
        });
  }

  /**
   * What an order would do. Nothing is stored or sent.
   *
   * @throws IllegalArgumentException with a reason for the user, if it is refused
   */
  public OrderStatus preview(byte[] file, Snapshot mesh) throws IOException {
    return core.askAboutOrder(
        node -> {
          Protocols protocols = node.protocols();
          protocols.orders.requireGateway();
          if (ChangeKind.ofFile(file).isPresent()) {
            return ofChange(protocols.changes.preview(file), protocols.context.meshPace(), mesh);
          }
          KeyStore keys = protocols.trust.keys();
          OrderFile order = OrderFile.open(file, keys.identity().certificates().get().ownerKey());
          Map<Address, Rollout.Step> nodes = new LinkedHashMap<>();
          order
              .wraps()
              .keySet()
              .forEach(each -> nodes.put(new Address(each), Rollout.Step.WAITING));
          List<Address> revoked = order.revocation().revoked.stream().map(Address::new).toList();
          return ofRevocation(order.revocation().number, revoked, nodes, mesh);
        });
  }

  /**
   * Starts an order, and returns its {@link #preview}.
   *
   * @throws IllegalArgumentException with a reason for the user, if it is refused
   */
  public OrderStatus apply(byte[] file, Snapshot mesh) throws IOException {
    OrderStatus order = preview(file, mesh);
    boolean applied =
        core.askAboutOrder(
            node -> {
              // A node that has stopped runs nothing, and does not say so.
              AtomicBoolean running = new AtomicBoolean();
              node.run(() -> running.set(true));
              node.apply(file, false);
              return running.get();
            });
    if (!applied) {
      throw new IOException("the gateway's node has stopped");
    }
    return order;
  }

  private static OrderStatus ofChange(Changes.Progress progress, Pace pace, Snapshot mesh) {
    List<OrderStatus.Target> nodes = new ArrayList<>();
    progress
        .nodes()
        .forEach(
            (address, status) ->
                nodes.add(
                    new OrderStatus.Target(
                        address,
                        mesh.name(address),
                        version(address, mesh),
                        status.stage() == InstallStatus.Stage.KEPT ? "done" : label(status.stage()),
                        status.stage() == InstallStatus.Stage.FETCHING ? status.percent() : null,
                        status.reason().isEmpty() ? null : Spelling.printable(status.reason()))));
    return new OrderStatus(
        progress.kind().label(),
        progress.number(),
        progress.bytes(),
        pace.isSlow() ? Changes.airtimeUs(progress.bytes(), pace) / Pace.SECOND_US : null,
        pace.isSlow() ? Changes.leastTimeUs(progress.bytes(), pace) / Pace.SECOND_US : null,
        null,
        progress.move().step() == Move.Step.NONE ? null : progress.move().describe(mesh::names),
        nodes);
  }

  private static OrderStatus ofRevocation(
      int number, List<Address> revoked, Map<Address, Rollout.Step> steps, Snapshot mesh) {
    List<OrderStatus.Target> nodes = new ArrayList<>();
    steps.forEach(
        (address, step) ->
            nodes.add(
                new OrderStatus.Target(
                    address, mesh.name(address), version(address, mesh), label(step), null, null)));
    return new OrderStatus(
        REVOCATION,
        number,
        null,
        null,
        null,
        revoked.stream().map(mesh::name).toList(),
        null,
        nodes);
  }

  private static @Nullable String version(Address node, Snapshot mesh) {
    return Optional.ofNullable(mesh.nodes().get(node)).flatMap(NodeView::version).orElse(null);
  }

  private static String label(Enum<?> step) {
    return step.name().toLowerCase(Locale.ROOT);
  }
}
