package org.ringlet.gateway.config;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.security.GeneralSecurityException;
import java.security.cert.Certificate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import org.eclipse.californium.elements.util.SslContextUtil;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.store.Retention;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.config.Names;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.config.RadioSettings;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;

/** Reads the gateway's part of a configuration file. Relative paths start at the file's folder. */
public final class GatewayTables {
  public static final List<String> TABLES =
      List.of("mqtt", "http", "coap", "store", "nodes", "alerts", "map");

  private static final int MAX_FILE_BYTES = 1 << 20;
  private static final int MIN_SECRET_CHARS = 8;
  private static final int MIN_STORE_MB = 10;

  private final TomlSection root;
  private final NodeFolder folder;

  private GatewayTables(TomlSection root, NodeFolder folder) {
    this.root = root;
    this.folder = folder;
  }

  /**
   * Also takes the names that provisioning left in the folder. Throws {@link BadInputException}.
   */
  public static GatewayConfig read(TomlSection root, NodeFolder folder) throws IOException {
    return new GatewayTables(root, folder).read();
  }

  public static GatewayConfig read(NodeFolder folder) throws IOException {
    return read(NodeFolder.readVersioned(folder.configFile()), folder);
  }

  /** Of the node's first LoRa radio. */
  public static @Nullable LoraSettings loraOf(NodeSettings node) {
    for (RadioSettings radio : node.radios()) {
      if (radio instanceof RadioSettings.OnHat hat) {
        return hat.lora();
      } else if (radio instanceof RadioSettings.Rnode rnode) {
        return rnode.lora();
      }
    }
    return null;
  }

  private GatewayConfig read() throws IOException {
    TomlSection mqtt =
        table(
            "mqtt",
            "url",
            "listen",
            "port",
            "username",
            "password",
            "password_file",
            "ca_file",
            "cert_file",
            "key_file",
            "receipts",
            "spool_readings",
            "ports",
            "home_assistant",
            "home_assistant_prefix");
    TomlSection http =
        table(
            "http",
            "listen",
            "port",
            "username",
            "password",
            "password_file",
            "viewer_username",
            "viewer_password",
            "viewer_password_file",
            "cert_file",
            "key_file");
    TomlSection coap =
        table("coap", "listen", "port", "identity", "psk", "psk_file", "requests_per_minute");
    TomlSection store = table("store", "directory", "retention", "hourly_retention", "max_size_mb");
    TomlSection alerts = table("alerts", AlertsTable.KEYS);
    Directory directory = directory(Names.read(folder));
    Credentials login = credentials(mqtt, "username", "password");
    Credentials psk = credentials(coap, "identity", "psk");
    if (mqtt.has("ca_file") && !(mqtt.has("url") && url(mqtt.get("url")).isTls())) {
      throw mqtt.get("ca_file").error("goes with a url that starts with mqtts://");
    }
    BrokerAccess broker = mqtt.has("url") ? broker(mqtt, login) : null;

    GatewayConfig.Bridging usual = GatewayConfig.Bridging.DEFAULT;
    return new GatewayConfig(
        root.find("network").map(GatewayTables::name).orElse("default"),
        directory,
        store
            .find("directory")
            .map(folder::resolve)
            .orElse(folder.stateDirectory(root).resolve("gateway")),
        broker,
        broker != null
            ? Listener.loopback(0)
            : listener(
                mqtt,
                mqtt.has("cert_file") ? GatewayConfig.MQTTS_PORT : GatewayConfig.MQTT_PORT,
                login,
                "username and password"),
        listener(
            http,
            GatewayConfig.HTTP_PORT,
            credentials(http, "username", "password"),
            "username and password"),
        listener(
            coap,
            psk == null ? GatewayConfig.COAP_PORT : GatewayConfig.COAPS_PORT,
            psk,
            "identity and psk, for DTLS"),
        new GatewayConfig.Bridging(
            integer(mqtt, "spool_readings", 1, 100_000_000, usual.spoolReadings()),
            mqtt.find("receipts").map(TomlValue::flag).orElse(usual.receipts()),
            integer(coap, "requests_per_minute", 1, 60_000, usual.requestsPerMinute()),
            mqtt.list("ports").stream()
                .map(port -> port.integer(Mesh.FIRST_USER_PORT, Mesh.LAST_PORT))
                .distinct()
                .toList()),
        retention(store),
        homeAssistantPrefix(mqtt),
        AlertsTable.read(alerts, secret(alerts, "token").orElse(null), directory),
        BaseMap.read(table("map", BaseMap.KEYS), folder));
  }

  private static Retention retention(TomlSection store) {
    Duration whole =
        store
            .find("retention")
            .map(GatewayTables::duration)
            .orElse(GatewayConfig.RETENTION.whole());
    Duration hourly =
        store.find("hourly_retention").map(GatewayTables::duration).orElse(Duration.ZERO);
    if (store.has("hourly_retention") && hourly.compareTo(whole) <= 0) {
      throw store
          .get("hourly_retention")
          .error(
              "must be longer than the retention, since readings become hourly figures only after that");
    }
    return new Retention(
        whole,
        hourly,
        store
            .find("max_size_mb")
            .map(size -> size.wholeNumber(MIN_STORE_MB, Integer.MAX_VALUE) << 20)
            .orElse(Long.MAX_VALUE));
  }

  private static Duration duration(TomlValue value) {
    return Duration.ofMillis(value.positiveDurationUs() / 1000);
  }

  private TomlSection table(String key, String... keys) {
    return root.find(key)
        .map(TomlValue::section)
        .orElseGet(() -> TomlSection.parse(TextFile.of(key, "")))
        .allowOnly(keys);
  }

  private static int integer(TomlSection table, String key, int min, int max, int absent) {
    return table.find(key).map(value -> value.integer(min, max)).orElse(absent);
  }

  private static String name(TomlValue value) {
    String name = Spelling.composed(value.text().strip());
    if (name.isEmpty() || name.length() > Directory.MAX_NAME_CHARS) {
      throw value.error("a name has 1 to " + Directory.MAX_NAME_CHARS + " characters");
    }
    return name;
  }

  private static @Nullable String homeAssistantPrefix(TomlSection mqtt) {
    Optional<TomlValue> prefix = mqtt.find("home_assistant_prefix");
    if (prefix.isPresent() && !prefix.get().text().matches("[\\w/-]{1,100}")) {
      throw prefix.get().error("may hold only letters, digits, '-', '_' and '/'");
    }
    return mqtt.find("home_assistant").map(TomlValue::flag).orElse(true)
        ? prefix.map(TomlValue::text).orElse(GatewayConfig.HOME_ASSISTANT_PREFIX)
        : null;
  }

  private @Nullable Credentials credentials(TomlSection table, String userKey, String secretKey) {
    Optional<String> secret = secret(table, secretKey);
    if (secret.isEmpty() && !table.has(userKey)) {
      return null;
    }
    return new Credentials(
        table.get(userKey).text(), secret.orElseGet(() -> secret(table.get(secretKey))));
  }

  /** It is given under this key, or in the file that the key with "_file" names. */
  private Optional<String> secret(TomlSection table, String key) {
    Optional<TomlValue> file = table.find(key + "_file");
    if (file.isPresent() && table.has(key)) {
      throw file.get().error("give either this or " + key);
    }
    return file.map(path -> TextFile.read(folder.resolve(path), MAX_FILE_BYTES).text().strip())
        .or(() -> table.find(key).map(GatewayTables::secret));
  }

  /** The usual message would repeat the value. */
  private static String secret(TomlValue value) {
    try {
      return value.text();
    } catch (BadInputException notText) {
      throw value.error("expected text in quotes");
    }
  }

  private Listener listener(
      TomlSection table, int usualPort, @Nullable Credentials credentials, String needed) {
    InetAddress host =
        table.find("listen").map(GatewayTables::host).orElse(InetAddress.getLoopbackAddress());
    if (credentials == null && !host.isLoopbackAddress()) {
      throw table.get("listen").error("listening beyond loopback needs " + needed);
    }
    Credentials viewer = credentials(table, "viewer_username", "viewer_password");
    if (viewer != null && (credentials == null || credentials.user().equals(viewer.user()))) {
      throw table.get("viewer_username").error("needs username and password for another account");
    }
    if (Stream.of(credentials, viewer)
        .anyMatch(each -> each != null && each.secret().length() < MIN_SECRET_CHARS)) {
      throw table.error("the secret must have at least " + MIN_SECRET_CHARS + " characters");
    }
    return new Listener(
        new InetSocketAddress(host, integer(table, "port", 0, 0xffff, usualPort)),
        credentials,
        viewer,
        table.has("cert_file") || table.has("key_file")
            ? TlsIdentity.read(table.get("cert_file"), table.get("key_file"), folder)
            : null);
  }

  /** Literals only: a gateway must start while no name server is in reach. */
  private static InetAddress host(TomlValue value) {
    String text = value.text().strip();
    byte[] bytes =
        NetUtil.createByteArrayFromIpAddressString(
            text.equalsIgnoreCase("localhost") ? "127.0.0.1" : text);
    try {
      return InetAddress.getByAddress(bytes);
    } catch (UnknownHostException e) {
      throw value.error(
          "expected an IP address such as \"127.0.0.1\" or \"0.0.0.0\", not "
              + Spelling.quote(text));
    }
  }

  private BrokerAccess broker(TomlSection mqtt, @Nullable Credentials login) {
    for (String key : List.of("listen", "port", "cert_file", "key_file")) {
      if (mqtt.has(key)) {
        throw mqtt.get(key)
            .error("is for the embedded broker, which does not run when url names another");
      }
    }
    BrokerAccess parsed = url(mqtt.get("url"));
    return new BrokerAccess(
        parsed.url(),
        login != null ? login : parsed.credentials(),
        mqtt.find("ca_file").map(this::trusting).orElse(null));
  }

  private static BrokerAccess url(TomlValue value) {
    String text = value.text();
    try {
      return BrokerAccess.parse(text);
    } catch (BadInputException e) {
      throw value.error(String.valueOf(e.getMessage()));
    }
  }

  private SSLContext trusting(TomlValue file) {
    Certificate[] roots = TlsIdentity.certificates(file, folder);
    try {
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, SslContextUtil.createTrustManager("broker", roots), null);
      return context;
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      throw file.error("holds no certificate in PEM or DER");
    }
  }

  private Directory directory(Names provisioned) {
    List<Directory.Entry> entries = new ArrayList<>();
    provisioned
        .members()
        .forEach(each -> entries.add(new Directory.Entry(each.address(), each.name(), null)));
    Map<Object, Integer> lines = new HashMap<>();
    for (TomlSection node : root.sections("nodes")) {
      node.allowOnly("name", "address", "position");
      String name = name(node.get("name"));
      Address address =
          node.find("address")
              .map(GatewayTables::address)
              .or(() -> provisioned.named(name).map(Names.Member::address))
              .orElseThrow(
                  () ->
                      node.get("name")
                          .error("no provisioned node has this name, so it needs an address"));
      requireNew(Directory.fold(name), node.get("name"), lines);
      requireNew(address, node.find("address").orElse(node.get("name")), lines);
      entries.add(
          new Directory.Entry(
              address, name, node.find("position").map(GatewayTables::place).orElse(null)));
    }
    return new Directory(entries);
  }

  private static void requireNew(Object key, TomlValue value, Map<Object, Integer> lines) {
    Integer line = lines.putIfAbsent(key, value.line());
    if (line != null) {
      throw value.error("is also given on line " + line);
    }
  }

  private static Address address(TomlValue value) {
    try {
      return Address.parse(value.text().strip());
    } catch (IllegalArgumentException e) {
      throw value.error(Spelling.printable(String.valueOf(e.getMessage())));
    }
  }

  private static Place place(TomlValue value) {
    if (!value.isSection()) {
      throw value.error("write {lat = 51.34, lon = 12.37}, or {x = 120, y = 40} in metres");
    }
    TomlSection at = value.section();
    if (at.has("x") || at.has("y")) {
      at.allowOnly("x", "y");
      return Place.metres(
          at.get("x").number(-Place.MAX_M, Place.MAX_M),
          at.get("y").number(-Place.MAX_M, Place.MAX_M));
    }
    at.allowOnly("lat", "lon");
    return Place.degrees(at.get("lat").number(-90, 90), at.get("lon").number(-180, 180));
  }
}
