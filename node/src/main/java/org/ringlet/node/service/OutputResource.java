package org.ringlet.node.service;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import org.eclipse.californium.core.coap.CoAP.ResponseCode;
import org.eclipse.californium.core.server.resources.CoapExchange;
import org.ringlet.hal.device.Measurement;
import org.ringlet.hal.device.Output;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.coap.Senml;
import org.ringlet.node.text.Numbers;

/** {@code /outputs/NAME}. The gateways learn its value at the start and after each change. */
final class OutputResource extends DeviceResource {
  private final Output output;

  OutputResource(Mesh mesh, String name, Output output, DeviceWorker worker) {
    super(mesh, Sample.Kind.OUTPUT, name, worker);
    this.output = output;
  }

  @Override
  void begin() {
    worker.run(this::read, this::publish, this::fail);
  }

  @Override
  Duration maxAge() {
    return mesh.patience().multipliedBy(64);
  }

  private Sample read() throws IOException {
    return sampleOf(List.of(new Measurement("value", output.get(), "")));
  }

  @Override
  public void handlePUT(CoapExchange exchange) {
    OptionalDouble value = valueOf(exchange);
    if (value.isEmpty() || !Double.isFinite(value.getAsDouble())) {
      exchange.respond(ResponseCode.BAD_REQUEST, "send a number, on, off or one SenML value");
      return;
    }
    worker.run(
        () -> {
          output.set(value.getAsDouble());
          return read();
        },
        sample -> {
          exchange.respond(ResponseCode.CHANGED);
          if (!isLatest(sample)) {
            publish(sample);
          }
        },
        failure -> {
          boolean refused = failure instanceof IllegalArgumentException;
          exchange.respond(
              refused ? ResponseCode.BAD_REQUEST : ResponseCode.SERVICE_UNAVAILABLE,
              DeviceWorker.describe(failure));
          if (!refused) {
            fail(failure);
          }
        });
  }

  private static OptionalDouble valueOf(CoapExchange exchange) {
    int format = exchange.getRequestOptions().getContentFormat();
    if (format == Senml.JSON || format == Senml.CBOR) {
      return Senml.readValue(format, exchange.getRequestPayload());
    }
    String text = exchange.getRequestText().strip().toLowerCase(Locale.ROOT);
    return switch (text) {
      case "on", "true" -> OptionalDouble.of(1);
      case "off", "false" -> OptionalDouble.of(0);
      default -> Numbers.parse(text);
    };
  }
}
