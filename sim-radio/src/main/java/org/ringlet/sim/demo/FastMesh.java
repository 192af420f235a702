package org.ringlet.sim.demo;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.Objects;
import java.util.function.Predicate;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Reading;
import org.ringlet.node.runtime.ReadingFallback;

/**
 * Shows a simulated gateway to a bridge, which goes by the wall clock, while the simulation runs
 * faster. A reading that is a virtual hour old was taken much less than an hour ago.
 */
final class FastMesh {
  private FastMesh() {}

  static Mesh of(Mesh mesh, int speed) {
    InvocationHandler handler =
        (self, method, arguments) -> {
          if (method.getName().equals("patience")) {
            return mesh.patience().dividedBy(speed);
          }
          if (method.getName().endsWith("Readings")) {
            arguments[arguments.length - 1] = withWallAges(arguments[arguments.length - 1], speed);
          }
          try {
            return method.invoke(mesh, arguments);
          } catch (InvocationTargetException e) {
            throw Objects.requireNonNull(e.getCause());
          }
        };
    return (Mesh)
        Proxy.newProxyInstance(
            Mesh.class.getClassLoader(),
            new Class<?>[] {Mesh.class, ReadingFallback.class},
            handler);
  }

  @SuppressWarnings("unchecked") // Both methods that listen for readings end in such a listener.
  private static Predicate<Reading> withWallAges(Object listener, int speed) {
    return reading ->
        ((Predicate<Reading>) listener)
            .test(
                new Reading(
                    reading.datagram(),
                    reading.stream(),
                    reading.sequence(),
                    reading.age().dividedBy(speed),
                    reading.ageUncertain()));
  }
}
