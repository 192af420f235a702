package org.ringlet.node.service;

import java.io.IOException;
import java.time.Duration;
import java.util.SplittableRandom;
import org.eclipse.californium.core.CoapResource;
import org.eclipse.californium.core.coap.CoAP.ResponseCode;
import org.eclipse.californium.core.coap.Response;
import org.eclipse.californium.core.server.resources.CoapExchange;
import org.ringlet.hal.device.Sensor;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Durations;

/** {@code /sensors/NAME}, which samples its sensor, and {@code interval} below it. */
final class SensorResource extends DeviceResource {

  private final Sensor sensor;
  private final Intervals intervals;
  private final CommandSequencer sequencer;
  private final Duration configured;
  private Duration interval;
  private Mesh.Subscription next = () -> {};
  private boolean reading;

  SensorResource(
      Mesh mesh,
      String name,
      Sensor sensor,
      Duration configured,
      Intervals intervals,
      CommandSequencer sequencer,
      DeviceWorker worker) {
    super(mesh, Sample.Kind.SENSOR, name, worker);
    this.sensor = sensor;
    this.intervals = intervals;
    this.configured = configured;
    this.sequencer = sequencer;
    this.interval = intervals.of(name, configured);
    add(new IntervalResource());
  }

  @Override
  void begin() {
    sample();
    // Boards that get their power back together must not send together for ever.
    double phase =
        new SplittableRandom(31L * mesh.address().value() + getName().hashCode())
            .nextDouble(0.5, 1);
    plan(Duration.ofMillis((long) (interval.toMillis() * phase)));
  }

  @Override
  Duration maxAge() {
    return interval.plusSeconds(1);
  }

  private void plan(Duration delay) {
    next.close();
    next =
        mesh.schedule(
            delay,
            () -> {
              if (!worker.isClosed()) {
                plan(interval);
                sample();
              }
            });
  }

  private void sample() {
    if (reading) {
      return;
    }
    reading = true;
    worker.run(
        () -> sampleOf(sensor.read()),
        sample -> {
          reading = false;
          publish(sample);
        },
        failure -> {
          reading = false;
          fail(failure);
        });
  }

  private final class IntervalResource extends CoapResource {
    IntervalResource() {
      super("interval");
    }

    @Override
    public void handleGET(CoapExchange exchange) {
      exchange.respond(Durations.format(interval.toNanos() / 1000));
    }

    @Override
    public void handlePUT(CoapExchange exchange) {
      try {
        Duration wanted = parse(exchange.getRequestText().strip());
        sequencer.submit(exchange, anyone -> true, done -> done.accept(choose(wanted)));
      } catch (BadInputException e) {
        exchange.respond(ResponseCode.BAD_REQUEST, e.getMessage());
      }
    }

    private Response choose(Duration wanted) {
      try {
        intervals.store(SensorResource.this.getName(), configured, wanted);
      } catch (IOException e) {
        return CommandSequencer.response(
            ResponseCode.INTERNAL_SERVER_ERROR, "not stored: " + e.getMessage());
      }
      interval = wanted;
      plan(interval);
      return new Response(ResponseCode.CHANGED);
    }

    private Duration parse(String text) {
      Duration wanted =
          Duration.ofMillis(Durations.parseUs(text.matches("[0-9.]+") ? text + "s" : text) / 1000);
      if (!Intervals.isAllowed(wanted)) {
        throw new BadInputException("the interval must be from 1s to 7d");
      }
      return wanted;
    }
  }
}
