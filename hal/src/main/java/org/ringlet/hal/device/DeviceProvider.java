package org.ringlet.hal.device;

import java.io.IOException;
import java.util.Set;
import org.ringlet.hal.PublicApi;

/**
 * Offers one type of sensor or output. A jar lists its implementations of {@link SensorProvider}
 * and {@link OutputProvider} under {@code META-INF/services}.
 */
@PublicApi
public interface DeviceProvider<D> {
  /** Opens a device whose settings have been checked. It may be called again after a failure. */
  @FunctionalInterface
  interface Opener<D> {
    D open() throws IOException;
  }

  /** The word that selects this provider in a node's configuration. */
  String type();

  /** Every key that {@link #configure} may ask for. Any other is refused as a mistake. */
  Set<String> keys();

  /**
   * Checks the settings and touches no hardware, so that a whole configuration can be checked
   * before anything is opened.
   *
   * @throws SettingException for a missing or unusable setting
   */
  Opener<D> configure(Settings settings);
}
