package org.ringlet.node.config;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.ringlet.hal.FileStorage;
import org.ringlet.hal.device.DeviceProvider.Opener;
import org.ringlet.hal.device.Output;
import org.ringlet.hal.device.Sensor;
import org.ringlet.node.api.Address;
import org.ringlet.node.copy.CopyFolder;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.base.Role;
import org.ringlet.node.core.crypto.LinkKeys;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.trust.Identity;
import org.ringlet.node.core.trust.KeyStore;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;

/**
 * A {@code node.toml} with its keys, checked in full. Reading it opens no device, and throws {@link
 * BadInputException} for any mistake in it.
 *
 * @param toml the whole file, for a gateway's further tables
 * @param plugins sees the jars in the folder's {@code plugins}
 */
public record NodeSettings(
    NodeFolder folder,
    TomlSection toml,
    String network,
    String name,
    Address address,
    boolean gateway,
    Optional<LeafSettings> leaf,
    List<NetworkKey> keys,
    Optional<Identity> identity,
    Path stateDirectory,
    List<RadioSettings> radios,
    List<SensorSettings> sensors,
    List<OutputSettings> outputs,
    List<String> groups,
    Optional<CopyFolder> copy,
    ClassLoader plugins) {

  public static final List<String> KEYS =
      List.of(
          "format", "network", "name", "address", "gateway", "keys", "state", "radio", "lora",
          "sensor", "output", "groups", "copy", "leaf");

  public record SensorSettings(String name, Duration interval, Opener<Sensor> opener) {}

  public record OutputSettings(
      String name, Optional<Duration> maxOn, Predicate<Address> allowed, Opener<Output> opener) {}

  /** Reads a node's file. In a gateway's, it leaves further tables to {@code ringlet gateway}. */
  public static NodeSettings read(Path file) throws IOException {
    return read(NodeFolder.of(file));
  }

  public static NodeSettings read(NodeFolder folder) throws IOException {
    TomlSection toml = NodeFolder.readVersioned(folder.configFile());
    boolean gateway = toml.find("gateway").map(TomlValue::flag).orElse(false);
    return read(
        folder,
        toml,
        toml.keys().stream().filter(key -> gateway && isTable(toml.get(key))).toList());
  }

  private static boolean isTable(TomlValue value) {
    return value.list().stream().allMatch(TomlValue::isSection);
  }

  /** Reads a gateway's file, which may have these tables too. The caller checks what is in them. */
  public static NodeSettings readGateway(NodeFolder folder, String... furtherTables)
      throws IOException {
    TomlSection toml = NodeFolder.readVersioned(folder.configFile());
    NodeSettings settings = read(folder, toml, List.of(furtherTables));
    if (!settings.gateway) {
      throw toml.error("this is not a gateway's file; 'ringlet provision --gateway' makes one");
    }
    return settings;
  }

  private static NodeSettings read(NodeFolder folder, TomlSection toml, List<String> further)
      throws IOException {
    List<String> allowed = new ArrayList<>(KEYS);
    allowed.addAll(further);
    toml.allowOnly(allowed.toArray(String[]::new));
    Names.Member self = Names.member(toml);
    TomlValue network = toml.get("network");
    List<RadioSettings> radios = RadioTables.read(toml, folder);
    ClassLoader plugins = folder.plugins();
    Optional<Identity> identity = IdentityFile.read(folder.identityFile(), self);
    AllowLists allowLists = new AllowLists(folder, self, identity.isPresent());
    DeviceTables devices = new DeviceTables(toml, radios, plugins, allowLists);
    List<SensorSettings> sensors = devices.sensors();
    List<OutputSettings> outputs = devices.outputs();
    return new NodeSettings(
        folder,
        toml,
        network.blame(() -> Names.requireName(network.text())),
        self.name(),
        self.address(),
        self.gateway(),
        LeafSettings.read(toml, self.gateway()),
        KeyFile.readPrivate(folder.keyFile(toml)).keys(),
        identity,
        folder.stateDirectory(toml),
        radios,
        sensors,
        outputs,
        SharingTables.groups(toml),
        SharingTables.copy(toml, folder, allowLists),
        plugins);
  }

  public Role role() {
    return leaf.map(each -> each.sleeps() ? Role.SLEEPING_LEAF : Role.LEAF)
        .orElse(gateway ? Role.GATEWAY : Role.RELAY);
  }

  /**
   * The link keys that the node accepts, the one that it sends with first. After a revocation they
   * are no longer those of the folder.
   */
  public List<NetworkKey> keysInForce() throws IOException {
    LinkKeys inForce =
        new KeyStore(
                address.value(),
                gateway,
                keys,
                identity.orElse(null),
                FileStorage.at(stateDirectory),
                new Counters())
            .linkKeys();
    return Stream.concat(Stream.of(inForce.sending()), inForce.accepted().stream())
        .distinct()
        .toList();
  }

  /** Reads the folder's names files afresh. */
  public Names names() throws IOException {
    return Names.read(folder);
  }
}
