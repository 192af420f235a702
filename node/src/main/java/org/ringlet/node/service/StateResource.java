package org.ringlet.node.service;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.eclipse.californium.core.CoapResource;
import org.eclipse.californium.core.coap.CoAP.ResponseCode;
import org.eclipse.californium.core.coap.MediaTypeRegistry;
import org.eclipse.californium.core.coap.OptionSet;
import org.eclipse.californium.core.server.resources.CoapExchange;
import org.eclipse.californium.core.server.resources.Resource;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.NodeState;

/** The node's own state, as JSON. */
final class StateResource extends CoapResource {
  private interface Fields {
    void write(NodeState state, JsonGenerator out) throws IOException;
  }

  private final Mesh mesh;
  private final Fields fields;

  private StateResource(String name, Mesh mesh, Fields fields) {
    super(name);
    this.mesh = mesh;
    this.fields = fields;
    getAttributes().addContentType(MediaTypeRegistry.APPLICATION_JSON);
  }

  static List<Resource> all(Mesh mesh, String nodeName) {
    return List.of(
        new StateResource("info", mesh, (state, out) -> info(nodeName, state, out)),
        new StateResource("routing", mesh, StateResource::routing),
        new StateResource("counters", mesh, StateResource::counters));
  }

  @Override
  public void handleGET(CoapExchange exchange) {
    OptionSet options = exchange.getRequestOptions();
    if (options.hasAccept() && options.getAccept() != MediaTypeRegistry.APPLICATION_JSON) {
      exchange.respond(ResponseCode.NOT_ACCEPTABLE, "ask for JSON: 50");
      return;
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (JsonGenerator out = new JsonFactory().createGenerator(bytes)) {
      out.writeStartObject();
      fields.write(mesh.state(), out);
      out.writeEndObject();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    exchange.setMaxAge(0);
    exchange.respond(ResponseCode.CONTENT, bytes.toByteArray(), MediaTypeRegistry.APPLICATION_JSON);
  }

  private static void info(String name, NodeState state, JsonGenerator out) throws IOException {
    out.writeStringField("name", name);
    out.writeStringField("address", state.address().toString());
    out.writeStringField("version", StateResource.class.getPackage().getImplementationVersion());
    out.writeBooleanField("gateway", state.isGateway());
    out.writeNumberField("uptime_s", state.uptime().toSeconds());
    out.writeNumberField("airtime_s", state.airtime().toMillis() / 1000.0);
    out.writeNumberField("outbox", state.outbox());
    out.writeNumberField("backlog", state.backlog());
  }

  private static void routing(NodeState state, JsonGenerator out) throws IOException {
    out.writeObjectFieldStart("ring");
    address("left", state.left(), out);
    address("right", state.right(), out);
    out.writeEndObject();
    out.writeNumberField("routes", state.routes());
    out.writeObjectFieldStart("uplink");
    out.writeStringField("status", state.uplink().status().label());
    out.writeNumberField("distance", state.uplink().distance());
    address("parent", state.uplink().parent(), out);
    out.writeArrayFieldStart("successors");
    for (Address successor : state.uplink().successors()) {
      out.writeString(successor.toString());
    }
    out.writeEndArray();
    out.writeEndObject();
    out.writeArrayFieldStart("neighbours");
    for (NodeState.Link link : state.neighbours()) {
      out.writeStartObject();
      out.writeStringField("address", link.address().toString());
      out.writeStringField("radio", link.radio());
      out.writeNumberField("cost", link.cost());
      measured("inbound", link.inbound(), out);
      measured("outbound", link.outbound(), out);
      measured("rssi_dbm", link.rssiDbm(), out);
      measured("snr_db", link.snrDb(), out);
      out.writeEndObject();
    }
    out.writeEndArray();
  }

  private static void counters(NodeState state, JsonGenerator out) throws IOException {
    for (Map.Entry<String, Long> counter : state.counters().entrySet()) {
      if (counter.getValue() != 0) {
        out.writeNumberField(counter.getKey(), counter.getValue());
      }
    }
  }

  private static void address(String field, Optional<Address> address, JsonGenerator out)
      throws IOException {
    out.writeStringField(field, address.map(Address::toString).orElse(null));
  }

  private static void measured(String field, double value, JsonGenerator out) throws IOException {
    if (Double.isFinite(value)) {
      out.writeNumberField(field, Math.round(value * 100) / 100.0);
    }
  }
}
