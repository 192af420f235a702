package org.ringlet.node.service;

import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import org.eclipse.californium.core.CoapResource;
import org.eclipse.californium.core.coap.CoAP.ResponseCode;
import org.eclipse.californium.core.coap.OptionSet;
import org.eclipse.californium.core.server.resources.CoapExchange;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.device.Measurement;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.coap.Senml;
import org.ringlet.node.core.base.Ports;
import org.tinylog.Logger;

/** A device whose latest sample goes to the gateways as a reading, and to CoAP clients as SenML. */
abstract class DeviceResource extends CoapResource {
  final Mesh mesh;
  final DeviceWorker worker;
  private final Sample.Kind kind;
  private @Nullable Sample latest;

  DeviceResource(Mesh mesh, Sample.Kind kind, String name, DeviceWorker worker) {
    super(name);
    this.mesh = mesh;
    this.kind = kind;
    this.worker = worker;
    setObservable(true);
    getAttributes().setObservable();
    getAttributes().addContentTypes(Senml.JSON, Senml.CBOR);
    // RFC 6690's interface descriptions, as CoRE names them.
    getAttributes().addInterfaceDescription(kind == Sample.Kind.SENSOR ? "core.s" : "core.a");
  }

  /** Called once, as a callback of the node. */
  abstract void begin();

  /** How long observers may go without a notification before they register again. */
  abstract Duration maxAge();

  final Sample sampleOf(List<Measurement> measurements) {
    return new Sample(kind, getName(), measurements, "");
  }

  final void fail(Throwable failure) {
    Sample sample = new Sample(kind, getName(), List.of(), DeviceWorker.describe(failure));
    // A lasting fault is told once.
    if (latest == null || latest.fault().isEmpty()) {
      Logger.warn("{}: {}", getName(), DeviceWorker.describe(failure));
      publish(sample);
    }
    latest = sample;
  }

  final boolean hasSample() {
    return latest != null;
  }

  final boolean isLatest(Sample sample) {
    return sample.equals(latest);
  }

  final void publish(Sample sample) {
    latest = sample;
    try {
      mesh.submitReading(Ports.SENSOR, sample.toBytes());
    } catch (UncheckedIOException e) {
      Logger.debug("a reading of {} is in memory only: {}", getName(), e.getMessage());
    }
    changed();
  }

  @Override
  public final void handleGET(CoapExchange exchange) {
    OptionSet options = exchange.getRequestOptions();
    int format = options.hasAccept() ? options.getAccept() : Senml.JSON;
    if (format != Senml.JSON && format != Senml.CBOR) {
      exchange.respond(ResponseCode.NOT_ACCEPTABLE, "ask for SenML: 110 or 112");
    } else if (latest == null || !latest.fault().isEmpty()) {
      exchange.respond(
          ResponseCode.SERVICE_UNAVAILABLE, latest == null ? "no sample yet" : latest.fault());
    } else {
      exchange.setMaxAge(maxAge().toSeconds());
      exchange.respond(ResponseCode.CONTENT, Senml.write(format, latest.measurements()), format);
    }
  }
}
