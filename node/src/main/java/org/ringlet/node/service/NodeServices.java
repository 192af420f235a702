package org.ringlet.node.service;

import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.eclipse.californium.core.CoapResource;
import org.eclipse.californium.core.server.resources.Resource;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Storage;
import org.ringlet.hal.device.Output;
import org.ringlet.hal.device.Sensor;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.coap.CoapCaller;
import org.ringlet.node.coap.MeshCoap;

/**
 * Samples a node's sensors, submits their readings and serves CoAP. Boards and simulated nodes run
 * it alike. Closing it leaves the mesh and the devices to their owner.
 */
public final class NodeServices implements AutoCloseable {
  private final List<DeviceResource> devices;
  private final MeshCoap coap;

  private NodeServices(Builder builder) {
    Mesh mesh = builder.mesh;
    Intervals intervals = new Intervals(builder.storage);
    LastCommands commands = new LastCommands(builder.storage);
    Function<String, CommandSequencer> sequencer =
        device -> new CommandSequencer(mesh, device, commands, this::endpoint);
    CoapResource sensors = new CoapResource("sensors", false);
    CoapResource outputs = new CoapResource("outputs", false);
    devices = new ArrayList<>();
    builder.sensors.forEach(
        (name, each) ->
            add(
                sensors,
                new SensorResource(
                    mesh,
                    name,
                    each.sensor,
                    each.interval,
                    intervals,
                    sequencer.apply(name),
                    builder.worker(name))));
    builder.outputs.forEach(
        (name, each) ->
            add(
                outputs,
                new OutputResource(
                    mesh,
                    name,
                    each.output,
                    each.maxOn,
                    each.allowed,
                    sequencer.apply(name),
                    builder.worker(name))));
    List<Resource> resources = new ArrayList<>(List.of(sensors, outputs));
    resources.addAll(StateResource.all(mesh, builder.name));
    if (builder.management != null) {
      // No device's name has a slash.
      resources.addAll(builder.management.resources(mesh, sequencer.apply("/restart")));
    }
    coap = new MeshCoap(mesh, resources);
    mesh.schedule(Duration.ZERO, () -> devices.forEach(DeviceResource::begin));
  }

  private void add(CoapResource folder, DeviceResource device) {
    folder.add(device);
    devices.add(device);
  }

  /**
   * The storage keeps what is set over CoAP, in the files {@code intervals} and {@code commands}.
   */
  public static Builder builder(Mesh mesh, Storage storage, String nodeName) {
    return new Builder(mesh, storage, nodeName);
  }

  private MeshCoap endpoint() {
    return coap;
  }

  /** Whether every device has given its first reading, or its fault. Call it from a callback. */
  public boolean hasSampledAll() {
    return devices.stream().allMatch(DeviceResource::hasSample);
  }

  public CoapCaller coap() {
    return coap;
  }

  @Override
  public void close() {
    devices.forEach(device -> device.worker.close());
    coap.close();
  }

  /**
   * A device's name is up to 32 letters, digits, hyphens, underscores and dots. A name that is not,
   * or is given twice, throws {@link IllegalArgumentException}.
   */
  public static final class Builder {
    private record Sampled(Sensor sensor, Duration interval) {}

    private record Limited(Output output, @Nullable Duration maxOn, Predicate<Address> allowed) {}

    private final Mesh mesh;
    private final Storage storage;
    private final String name;
    private final Map<String, Sampled> sensors = new LinkedHashMap<>();
    private final Map<String, Limited> outputs = new LinkedHashMap<>();
    private boolean threaded = true;
    private @Nullable Management management;

    private Builder(Mesh mesh, Storage storage, String name) {
      this.mesh = mesh;
      this.storage = storage;
      this.name = name;
    }

    public Builder sensor(String name, Sensor sensor, Duration interval) {
      if (interval.toMillis() <= 0) {
        throw new IllegalArgumentException("the interval of " + name + " must be at least 1 ms");
      }
      sensors.put(unused(name), new Sampled(sensor, interval));
      return this;
    }

    public Builder output(String name, Output output) {
      return output(name, output, null);
    }

    /** The output returns to the state in which it opened {@code maxOn} after each command. */
    public Builder output(String name, Output output, @Nullable Duration maxOn) {
      return output(name, output, maxOn, anyone -> true);
    }

    /** Commands of nodes that are not {@code allowed} are refused. */
    public Builder output(
        String name, Output output, @Nullable Duration maxOn, Predicate<Address> allowed) {
      outputs.put(unused(name), new Limited(output, maxOn, allowed));
      return this;
    }

    /**
     * Works the devices as the node's own callbacks and starts no thread, as virtual time needs.
     * They must then never block.
     */
    public Builder withoutThreads() {
      threaded = false;
      return this;
    }

    /** Lets gateways read the recent warnings, and restart the node. */
    public Builder managed(Supplier<String> warnings, Runnable restart) {
      management = new Management(warnings, restart);
      return this;
    }

    public NodeServices start() {
      return new NodeServices(this);
    }

    private String unused(String device) {
      if (sensors.containsKey(device) || outputs.containsKey(device)) {
        throw new IllegalArgumentException("two devices are named " + device);
      }
      return Sample.requireDeviceName(device);
    }

    private DeviceWorker worker(String device) {
      return new DeviceWorker(mesh, device, threaded);
    }
  }
}
