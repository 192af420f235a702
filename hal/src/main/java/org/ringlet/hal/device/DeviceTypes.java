package org.ringlet.hal.device;

import java.io.IOException;
import java.util.Map;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.TreeMap;

/** The types of sensor or of output that a class loader offers, the built-in ones included. */
public final class DeviceTypes<D> {
  private final Map<String, DeviceProvider<D>> providers =
      new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

  private DeviceTypes(Iterable<? extends DeviceProvider<D>> offered) throws IOException {
    try {
      for (DeviceProvider<D> provider : offered) {
        DeviceProvider<D> rival = providers.put(provider.type(), provider);
        if (rival != null) {
          throw new IOException(
              "both %s and %s offer the type %s"
                  .formatted(
                      rival.getClass().getName(), provider.getClass().getName(), provider.type()));
        }
      }
    } catch (ServiceConfigurationError | LinkageError e) {
      throw new IOException("cannot load a sensor or output: " + e.getMessage(), e);
    }
  }

  public static DeviceTypes<Sensor> sensors(ClassLoader loader) throws IOException {
    return new DeviceTypes<>(ServiceLoader.load(SensorProvider.class, loader));
  }

  public static DeviceTypes<Output> outputs(ClassLoader loader) throws IOException {
    return new DeviceTypes<>(ServiceLoader.load(OutputProvider.class, loader));
  }

  /** The settings that a type has; none for an unknown type. */
  public Set<String> keysOf(String type) {
    DeviceProvider<D> provider = providers.get(type);
    return provider == null ? Set.of() : provider.keys();
  }

  /**
   * Checks one device's type, keys and values, and opens nothing.
   *
   * @param settings without the keys that are the caller's own, such as the type and the interval
   * @throws SettingException naming the key at fault, which is {@code type} for an unknown type
   */
  public DeviceProvider.Opener<D> configure(String type, Map<String, ?> settings) {
    DeviceProvider<D> provider = providers.get(type);
    if (provider == null) {
      throw new SettingException(
          "type", "must be one of " + String.join(", ", providers.keySet()) + ", not " + type);
    }
    for (String key : settings.keySet()) {
      if (!provider.keys().contains(key)) {
        String known = String.join(", ", provider.keys().stream().sorted().toList());
        throw new SettingException(
            key, "is no setting of " + type + ", which has " + (known.isEmpty() ? "none" : known));
      }
    }
    return provider.configure(Settings.of(settings));
  }
}
