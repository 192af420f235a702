package example;

import java.util.List;
import java.util.Set;
import org.ringlet.hal.device.Measurement;
import org.ringlet.hal.device.Output;
import org.ringlet.hal.device.OutputProvider;
import org.ringlet.hal.device.Sensor;
import org.ringlet.hal.device.SensorProvider;
import org.ringlet.hal.device.Settings;
import org.ringlet.node.api.Application;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.coap.CoapCall;
import org.ringlet.node.coap.CoapCaller;

/** A plug-in as a user writes it. It implements every interface that users may implement. */
public final class Tank implements Application {
  @Override
  public void start(Mesh mesh) {
    mesh.acceptStreams(Mesh.FIRST_USER_PORT, new Echo());
    CoapCaller.of(mesh)
        .call(
            mesh.address(),
            CoapCall.put("/outputs/inlet", "on"),
            answer -> System.out.println("the tank's inlet answered " + answer.code()));
  }

  private static final class Echo implements ReservedStream.Handler {
    @Override
    public void onOpen(ReservedStream stream) {}

    @Override
    public void onMessage(ReservedStream stream, byte[] payload) {
      stream.send(payload, outcome -> {});
    }

    @Override
    public void onEnd(ReservedStream stream, ReservedStream.End end) {}
  }

  /** Reads the level that its settings give. */
  public static final class Level implements SensorProvider {
    @Override
    public String type() {
      return "tank";
    }

    @Override
    public Set<String> keys() {
      return Set.of("metres");
    }

    @Override
    public Opener<Sensor> configure(Settings settings) {
      int metres = settings.integer("metres", 0, 100);
      return () -> () -> List.of(new Measurement("level", metres, "m"));
    }
  }

  public static final class Inlet implements OutputProvider {
    @Override
    public String type() {
      return "inlet";
    }

    @Override
    public Set<String> keys() {
      return Set.of();
    }

    @Override
    public Opener<Output> configure(Settings settings) {
      return Valve::new;
    }
  }

  private static final class Valve implements Output {
    private double value;

    @Override
    public void set(double value) {
      this.value = value;
    }

    @Override
    public double get() {
      return value;
    }

    @Override
    public void close() {
      value = 0;
    }
  }
}
