package org.ringlet.example;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Application;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Outcome;

/** Tells one other node of a frost, and keeps trying until that node has it. */
public final class FrostAlarm implements Application {
  public static final int PORT = 40;
  private static final Duration RETRY = Duration.ofSeconds(30);

  private final Address siren;

  public FrostAlarm(Address siren) {
    this.siren = siren;
  }

  @Override
  public void start(Mesh mesh) {
    mesh.sendConfirmed(
        siren,
        PORT,
        "frost".getBytes(UTF_8),
        outcome -> {
          if (outcome != Outcome.DELIVERED) {
            mesh.schedule(RETRY, () -> start(mesh));
          }
        });
  }
}
