package org.ringlet.node.config;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.ringlet.hal.device.DeviceProvider.Opener;
import org.ringlet.hal.device.DeviceTypes;
import org.ringlet.hal.device.Output;
import org.ringlet.hal.device.Sensor;
import org.ringlet.hal.device.SettingException;
import org.ringlet.hal.device.Settings;
import org.ringlet.node.api.Address;
import org.ringlet.node.config.NodeSettings.OutputSettings;
import org.ringlet.node.config.NodeSettings.SensorSettings;
import org.ringlet.node.service.Sample;
import org.ringlet.node.text.Durations;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;

/** Reads {@code [[sensor]]} and {@code [[output]]}, and keeps their names and pins apart. */
final class DeviceTables {
  private static final int MAX_DEVICES = 32;
  private static final long MIN_INTERVAL_US = 100 * Durations.MILLISECOND_US;

  private final TomlSection toml;
  private final ClassLoader plugins;
  private final AllowLists allowLists;
  private final Set<String> names = new HashSet<>();
  private final Map<Integer, String> pinUsers = new HashMap<>();

  DeviceTables(
      TomlSection toml, List<RadioSettings> radios, ClassLoader plugins, AllowLists allowLists) {
    this.allowLists = allowLists;
    this.toml = toml;
    this.plugins = plugins;
    for (RadioSettings radio : radios) {
      if (radio instanceof RadioSettings.OnHat onHat) {
        onHat.hat().pins().forEach(pin -> pinUsers.put(pin, radio.label()));
      }
    }
  }

  List<SensorSettings> sensors() throws IOException {
    List<SensorSettings> sensors = new ArrayList<>();
    if (toml.has("sensor")) {
      DeviceTypes<Sensor> types = DeviceTypes.sensors(plugins);
      for (TomlSection table : toml.sections("sensor")) {
        Duration every = period(table.get("every"));
        sensors.add(
            new SensorSettings(
                name(table), every, configure(types, table, Set.of("name", "type", "every"))));
      }
    }
    return sensors;
  }

  List<OutputSettings> outputs() throws IOException {
    List<OutputSettings> outputs = new ArrayList<>();
    if (toml.has("output")) {
      DeviceTypes<Output> types = DeviceTypes.outputs(plugins);
      for (TomlSection table : toml.sections("output")) {
        // A plug-in may have had a setting of one of these names before the node did, and keeps it.
        Set<String> own = new HashSet<>(Set.of("max_on", "allow"));
        own.removeAll(types.keysOf(table.get("type").text()));
        own.addAll(Set.of("name", "type"));
        Optional<Predicate<Address>> allowed =
            own.contains("allow") ? allowLists.read(table) : Optional.empty();
        outputs.add(
            new OutputSettings(
                name(table),
                table
                    .find("max_on")
                    .filter(value -> own.contains("max_on"))
                    .map(DeviceTables::period),
                allowed.orElse(anyone -> true),
                configure(types, table, own)));
      }
    }
    return outputs;
  }

  private static Duration period(TomlValue value) {
    if (value.durationUs() < MIN_INTERVAL_US) {
      throw value.error("must be at least " + Durations.format(MIN_INTERVAL_US));
    }
    return Duration.ofMillis(value.durationUs() / 1000);
  }

  private String name(TomlSection table) {
    TomlValue name = table.get("name");
    name.blame(() -> Sample.requireDeviceName(name.text()));
    if (!names.add(name.text())) {
      throw name.error("two devices are named " + Spelling.quote(name.text()));
    }
    if (names.size() > MAX_DEVICES) {
      throw table.error("a node has at most " + MAX_DEVICES + " sensors and outputs");
    }
    return name.text();
  }

  /** The type's own message would name only its settings, and not the node's. */
  private static void refuseIfStray(
      TomlSection table, String key, Set<String> ownKeys, Set<String> typeKeys) {
    if (typeKeys.contains(key)) {
      return;
    }
    if (NodeSettings.KEYS.contains(key)) {
      throw table.get(key).error("is a setting of the whole node; move it above the first table");
    }
    Optional<String> meant = Spelling.nearest(key, ownKeys);
    if (meant.isPresent()) {
      throw table.get(key).error("is unknown; did you mean " + Spelling.quote(meant.get()) + "?");
    }
  }

  private <D> Opener<D> configure(DeviceTypes<D> types, TomlSection table, Set<String> ownKeys) {
    String type = table.get("type").text();
    Map<String, String> settings = new LinkedHashMap<>();
    for (String key : table.keys()) {
      if (!ownKeys.contains(key)) {
        refuseIfStray(table, key, ownKeys, types.keysOf(type));
        settings.put(key, table.get(key).scalar());
      }
    }
    Opener<D> opener;
    try {
      opener = types.configure(type, settings);
    } catch (SettingException wrong) {
      String cause = Spelling.printable(String.valueOf(wrong.getMessage()));
      throw table
          .find(wrong.key())
          .map(value -> value.error(cause.substring(wrong.key().length() + 1)))
          .orElse(table.error(cause));
    } catch (RuntimeException | LinkageError broken) {
      throw table.error("the provider of " + Spelling.quote(type) + " failed: " + broken);
    }
    if (type.equalsIgnoreCase("gpio")) {
      int pin = Settings.of(settings).integer("pin", 0, Integer.MAX_VALUE);
      String user = pinUsers.putIfAbsent(pin, table.get("name").text());
      if (user != null) {
        throw table.get("pin").error("pin " + pin + " is taken by " + user);
      }
    }
    return opener;
  }
}
