package org.ringlet.gateway.twin;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.Base64;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.collector.NetJson;
import org.ringlet.gateway.collector.NodeView;
import org.ringlet.gateway.config.Credentials;
import org.ringlet.gateway.config.GatewayTables;
import org.ringlet.gateway.config.Listener;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.command.ConfigOption;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.EditableFile;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TomlSection;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code ringlet gateway export}. */
@Command(
    name = "export",
    description = "Writes the measured network as a scenario for 'ringlet sim run'.",
    sortOptions = false)
public final class ExportCommand implements Callable<Integer> {
  private static final Duration TIMEOUT = Duration.ofSeconds(30);
  private static final int MAX_BYTES = 64 << 20;

  @Spec CommandSpec spec = CommandSpec.create();

  @Mixin ConfigOption configOption = new ConfigOption();

  @Option(
      names = "--url",
      paramLabel = "URL",
      description = "Ask this dashboard, such as a demo's, and not the one that the file names.")
  @Nullable String url;

  @Option(names = "--out", paramLabel = "FILE", description = "Default: standard output.")
  @Nullable Path file;

  @Override
  public Integer call() throws IOException, InterruptedException, GeneralSecurityException {
    String dashboard = url;
    Credentials login = null;
    LoraSettings lora = null;
    HttpClient.Builder client = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1);
    // A password goes to another address only if its file was named as well.
    if (dashboard == null || spec.commandLine().getParseResult().hasMatchedOption("--config")) {
      NodeFolder folder = configOption.folder();
      TomlSection toml = NodeFolder.readVersioned(folder.configFile());
      Listener http = GatewayTables.read(toml, folder).http();
      dashboard = dashboard != null ? dashboard : http.url("http", http.address().getPort());
      login = http.credentials();
      if (url == null && http.tls() != null) {
        client.sslContext(http.tls().pinnedContext());
      }
      lora = toml.has("radio") ? loraOf(folder) : null;
    }
    NetJson mesh = fetch(client.build(), dashboard, login);
    if (mesh.nodes().stream()
        .noneMatch(node -> node.properties().status() == NodeView.Status.ONLINE)) {
      throw new IOException("no node is online yet, so there is nothing to export");
    }
    String scenario = Twin.scenario(mesh, lora);
    if (file == null) {
      spec.commandLine().getOut().print(scenario);
    } else {
      EditableFile.write(file, scenario, "gateway export")
          .ifPresent(kept -> spec.commandLine().getErr().println("warning: " + kept));
    }
    return 0;
  }

  private static @Nullable LoraSettings loraOf(NodeFolder folder) throws IOException {
    String[] tables = GatewayTables.TABLES.toArray(String[]::new);
    return GatewayTables.loraOf(NodeSettings.readGateway(folder, tables));
  }

  private static NetJson fetch(HttpClient client, String dashboard, @Nullable Credentials login)
      throws IOException, InterruptedException {
    HttpRequest.Builder request = requestTo(dashboard).timeout(TIMEOUT);
    if (login != null) {
      byte[] secret = (login.user() + ":" + login.secret()).getBytes(UTF_8);
      request.header("Authorization", "Basic " + Base64.getEncoder().encodeToString(secret));
    }
    HttpResponse<InputStream> response;
    try {
      response = client.send(request.build(), HttpResponse.BodyHandlers.ofInputStream());
    } catch (IOException e) {
      throw new IOException("no gateway answers at " + dashboard + "; is it running?", e);
    }
    try (InputStream body = response.body()) {
      if (response.statusCode() == 401) {
        throw new IOException(dashboard + " needs the password of its [http]; give --config");
      }
      NetJson mesh = Json.parse(body.readNBytes(MAX_BYTES), NetJson.class);
      WireReader.require("ringlet".equals(mesh.protocol()), "another protocol");
      return mesh;
    } catch (MalformedException e) {
      throw new IOException(dashboard + " is not a Ringlet dashboard", e);
    }
  }

  private static HttpRequest.Builder requestTo(String dashboard) {
    if (dashboard.contains("@")) {
      throw new BadInputException("--url takes no password; that comes from the file of --config");
    }
    try {
      return HttpRequest.newBuilder(
          URI.create(dashboard.replaceFirst("/*(#.*)?$", "/api/topology")));
    } catch (IllegalArgumentException e) {
      throw new BadInputException(
          "--url is such as http://localhost:8080, not " + Spelling.quote(dashboard));
    }
  }
}
