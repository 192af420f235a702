package org.ringlet.gateway.web;

import java.io.IOException;
import java.util.Base64;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.collector.Collector;
import org.ringlet.gateway.collector.Snapshot;
import org.ringlet.gateway.order.GatewayOrders;
import org.ringlet.gateway.order.OrderStatus;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.order.OrderFile;

/**
 * Lists the gateway's orders, and takes a signed one: first to estimate it, and then to send it.
 */
final class OrderRoutes {
  static final String PREFIX = "/api/orders";

  /** The largest order in base64, and some JSON around it. */
  private static final int MAX_BODY_BYTES = OrderFile.MAX_BYTES / 3 * 4 + 1024;

  record Upload(@Nullable String file) {}

  private final Collector collector;
  private final GatewayOrders orders;

  OrderRoutes(Collector collector, GatewayOrders orders) {
    this.collector = collector;
    this.orders = orders;
  }

  void answer(Call call) throws IOException {
    Snapshot mesh = collector.snapshot();
    try {
      switch (call.path().substring(PREFIX.length())) {
        case "" -> {
          call.require("GET");
          call.json(orders.current(mesh));
        }
        case "/preview" -> call.json(orders.preview(file(call), mesh));
        case "/apply" -> {
          OrderStatus order = orders.apply(file(call), mesh);
          Address gateway = orders.gateway();
          collector.record(
              gateway,
              mesh.name(gateway),
              "was given %s order %d by %s".formatted(order.kind(), order.number(), call.who()));
          call.json(order);
        }
        default -> throw new Refusal(404, "there is no such route");
      }
    } catch (IllegalArgumentException refused) {
      throw new Refusal(400, String.valueOf(refused.getMessage()));
    }
  }

  private static byte[] file(Call call) throws IOException {
    String text = call.body(Upload.class, MAX_BODY_BYTES).file;
    byte[] file;
    try {
      file = Base64.getDecoder().decode(Objects.requireNonNullElse(text, ""));
    } catch (IllegalArgumentException notBase64) {
      file = new byte[0];
    }
    if (file.length == 0) {
      throw new Refusal(400, "send the order as \"file\", in base64");
    }
    if (file.length > OrderFile.MAX_BYTES) {
      throw new Refusal(413, "this is too large for an order");
    }
    return file;
  }
}
