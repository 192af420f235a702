package org.ringlet.node.service;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.eclipse.californium.core.coap.CoAP.ResponseCode;
import org.eclipse.californium.core.coap.Response;
import org.eclipse.californium.core.server.resources.CoapExchange;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.device.Measurement;
import org.ringlet.hal.device.Output;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.coap.Senml;
import org.ringlet.node.text.Numbers;

/** {@code /outputs/NAME}. The gateways learn its value at the start and after each change. */
final class OutputResource extends DeviceResource {
  private static final Duration RETRY_SAFE_STATE = Duration.ofSeconds(5);

  private final Output output;
  private final Predicate<Address> allowed;
  private final CommandSequencer sequencer;
  private final @Nullable Duration maxOn;

  /** The value in which it opened; NaN before that. Only the device's thread sets it. */
  private volatile double safeValue = Double.NaN;

  private Mesh.Subscription timeLimit = () -> {};
  private boolean setting;

  OutputResource(
      Mesh mesh,
      String name,
      Output output,
      @Nullable Duration maxOn,
      Predicate<Address> allowed,
      CommandSequencer sequencer,
      DeviceWorker worker) {
    super(mesh, Sample.Kind.OUTPUT, name, worker);
    this.output = output;
    this.maxOn = maxOn;
    this.allowed = allowed;
    this.sequencer = sequencer;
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
    double value = output.get();
    if (Double.isNaN(safeValue)) {
      safeValue = value;
    }
    return sampleOf(List.of(new Measurement("value", value, "")));
  }

  private Sample write(double value) throws IOException {
    if (Double.isNaN(safeValue)) {
      read();
    }
    output.set(value);
    return read();
  }

  @Override
  public void handlePUT(CoapExchange exchange) {
    OptionalDouble value = valueOf(exchange);
    if (value.isEmpty() || !Double.isFinite(value.getAsDouble())) {
      exchange.respond(ResponseCode.BAD_REQUEST, "send a number, on, off or one SenML value");
    } else {
      sequencer.submit(exchange, allowed, done -> set(value.getAsDouble(), done));
    }
  }

  private void set(double value, Consumer<Response> done) {
    setting = true;
    worker.run(
        () -> write(value),
        sample -> {
          setting = false;
          limitTime();
          publishIfChanged(sample);
          done.accept(new Response(ResponseCode.CHANGED));
        },
        failure -> {
          setting = false;
          boolean refused = failure instanceof IllegalArgumentException;
          if (!refused) {
            // It may have switched before it failed.
            limitTime();
            fail(failure);
          }
          done.accept(
              CommandSequencer.response(
                  refused ? ResponseCode.BAD_REQUEST : ResponseCode.SERVICE_UNAVAILABLE,
                  DeviceWorker.describe(failure)));
        });
  }

  private void publishIfChanged(Sample sample) {
    if (!isLatest(sample)) {
      publish(sample);
    }
  }

  private void limitTime() {
    if (maxOn != null) {
      returnToSafeStateAfter(maxOn);
    }
  }

  private void returnToSafeStateAfter(Duration delay) {
    timeLimit.close();
    timeLimit = mesh.schedule(delay, this::returnToSafeState);
  }

  private void returnToSafeState() {
    if (setting) {
      // Queued behind that command, this would undo it. If it is refused, the limit still holds.
      returnToSafeStateAfter(RETRY_SAFE_STATE);
    } else if (!worker.isClosed() && !Double.isNaN(safeValue)) {
      worker.run(
          () -> write(safeValue),
          this::publishIfChanged,
          failure -> {
            fail(failure);
            returnToSafeStateAfter(RETRY_SAFE_STATE);
          });
    }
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
