package org.ringlet.node.provision;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.node.daemon.Desk.assertHas;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HexFormat;
import java.util.Random;
import java.util.function.Predicate;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.hal.Await;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.order.OrderFile;
import org.ringlet.node.daemon.Desk;

class OrderTest {
  @TempDir Path directory;

  private Desk.Result revoke(String names) {
    return Desk.ringlet(
        "order " + directory + " revoke " + names + " --out", directory.resolve("order"));
  }

  private static void assertRefused(Desk.Result result, String cause) {
    assertEquals(2, result.status(), result.err());
    assertHas(result.err(), cause);
  }

  @Test
  void theOwnersSecretIsInNoNodesFolderNorInAnOrder() throws IOException {
    Desk.provision(directory, "--gateway gw --node a,b");
    assertEquals(0, revoke("b").status());
    byte[] secret = OwnerFile.read(directory).orElseThrow().secret();

    try (Stream<Path> files = Files.walk(directory)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        byte[] bytes = Files.readAllBytes(file);
        String both =
            new String(bytes, StandardCharsets.ISO_8859_1) + HexFormat.of().formatHex(bytes);
        assertEquals(
            file.equals(directory.resolve(OwnerFile.NAME)),
            both.contains(HexFormat.of().formatHex(secret)),
            file.toString());
      }
    }
  }

  @Test
  void mistakesAreNamedAndChangeNothing() throws IOException {
    Desk.provision(directory, "--gateway gw --node pond");
    String keys = Files.readString(directory.resolve("network.keys"));

    assertRefused(revoke("pnod"), "pond");
    assertRefused(revoke("12345678"), "no node of this network");
    assertRefused(revoke("gw"), "no gateway would remain");
    assertRefused(
        Desk.ringlet(
            "order " + directory + " revoke pond --out", directory.resolve("no/such/folder")),
        "cannot be written");
    assertEquals(keys, Files.readString(directory.resolve("network.keys")));
    assertEquals(0, OwnerFile.read(directory).orElseThrow().order());
  }

  @Test
  void aRevokedNodeGetsNoLaterKeyAndItsNameIsNotUsedAgain() throws IOException {
    Desk.provision(directory, "--gateway gw --node a,b");
    String stolen = Files.readString(directory.resolve("b/network.keys"));
    revoke("B");
    assertRefused(revoke("b"), "already");
    assertHas(revoke("b --again").out(), "Order 2");
    assertEquals(0, Desk.provision(directory, "--rotate-key add").status());

    assertEquals(stolen, Files.readString(directory.resolve("b/network.keys")));
    assertRefused(Desk.provision(directory, "--node b"), "has been revoked");
    assertRefused(revoke("a"), "under way");
  }

  @Test
  void aLostOwnersKeyIsNotSilentlyReplaced() throws IOException {
    Desk.provision(directory, "--gateway gw --node a");
    Files.delete(directory.resolve(OwnerFile.NAME));

    assertRefused(Desk.provision(directory, "--upgrade"), "restore it from a backup");
    assertRefused(Desk.provision(directory, "--node b"), "restore it from a backup");
  }

  @Test
  void anyGatewayMeansThoseToComeTooAndNoOtherNode() throws IOException {
    try (Desk desk = new Desk(directory, "--gateway gw --node a,b")) {
      desk.append("b", "[copy]\nfolder = 'files'\nallow = ['Any Gateway']\n");
      Desk.provision(directory, "--gateway later");
      Predicate<Address> allowed = desk.settings("b").copy().orElseThrow().allowed();
      assertTrue(allowed.test(desk.settings("later").address()));
      assertFalse(allowed.test(desk.settings("a").address()));
    }
  }

  private Desk.Result order(String words) {
    return Desk.ringlet("order " + directory + " " + words + " --out", directory.resolve("order"));
  }

  @Test
  void settingsAndPackagesAreCheckedBeforeAnOrderIsWritten() throws IOException {
    try (Desk desk = new Desk(directory, "--gateway gw --node a,b,c")) {
      desk.append("a", "[[sensor]]\nname = 'cpu'\ntype = 'cpu-temperature'\nevery = 'often'\n");
      assertRefused(order("configure a"), "node.toml, line");
      byte[] large = new byte[OrderFile.MAX_BYTES];
      new Random(1).nextBytes(large);
      Path jar = Files.createDirectory(directory.resolve("b/plugins")).resolve("large.jar");
      Files.write(jar, large);
      assertRefused(order("configure b"), "not a jar");
      try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(jar))) {
        zip.putNextEntry(new ZipEntry("large"));
        zip.write(large);
      }
      assertRefused(
          Desk.ringlet(
              "order " + directory + " configure gw --out", directory.resolve(OwnerFile.NAME)),
          "is not an order");
      assertRefused(order("configure b"), "at most");
      Files.copy(desk.config("gw"), desk.config("c"), StandardCopyOption.REPLACE_EXISTING);
      assertRefused(order("configure c"), "identity");
      assertRefused(order("update new.deb"), "--from");
      assertRefused(order("update " + directory + " --from " + directory), "not a package");
      assertRefused(order("update new.deb --from old.deb --node gw"), "a gateway takes no");
      assertRefused(order("withdraw software"), "no order of software");
      assertFalse(Files.exists(directory.resolve("order")));

      assertHas(order("configure gw").out(), "Order 1 of settings");
      assertHas(order("withdraw settings").out(), "withdraws order 1");
    }
  }

  @Test
  void aNewChannelIsCheckedForEveryNodeBeforeAnyFolderChanges() throws IOException {
    Desk.provision(directory, "--gateway gw --node a,b --hat meshadv-mini --region EU868");
    Path file = directory.resolve("b/node.toml");
    String loud = Files.readString(file).replace("power_dbm = 14", "power_dbm = 22 # on a mast");
    Files.writeString(file, loud.replace("\n", "\r\n"), StandardCharsets.UTF_16);
    String before = Files.readString(directory.resolve("a/node.toml"));

    assertRefused(order("radio"), "give --frequency-mhz");
    assertRefused(order("radio --frequency-mhz 915"), "fits in no sub-band");
    assertRefused(order("radio --spreading-factor 9 --except gw"), "without a gateway");
    assertRefused(order("radio --frequency-mhz 868.1"), "b/node.toml, line");
    assertEquals(before, Files.readString(directory.resolve("a/node.toml")));

    assertHas(order("radio --spreading-factor 9").out(), "moves 3 nodes");
    assertEquals(
        loud.replace("factor = 7", "factor = 9"), Files.readString(file).replace("\r", ""));
    assertHas(order("radio --frequency-mhz 868.1 --except b").out(), "moves 2 nodes");
    Desk.provision(directory, "--node later");
    assertHas(
        Files.readString(directory.resolve("later/node.toml")),
        "frequency_mhz = 868.1\nspreading_factor = 9");
  }

  @Test
  void anIdentityMustBeTheNodesOwn() throws IOException {
    try (Desk desk = new Desk(directory, "--gateway gw --node a,b")) {
      desk.append("b", "[copy]\nfolder = 'files'\nallow = ['gw', 'nobody']\n");
      assertRefused(desk.ask("b", "node --check"), "nobody");
      Files.delete(directory.resolve("a/identity.keys"));
      Files.move(directory.resolve("b/identity.keys"), directory.resolve("a/identity.keys"));

      assertRefused(desk.ask("a", "node --check"), "is the identity of the node");
      assertRefused(desk.ask("b", "node --check"), "needs an identity");
    }
  }

  @Test
  void surveysAndCapturesUseTheKeyThatARevocationHasBrought() throws Exception {
    try (Desk desk = new Desk(directory, "--gateway gw --node stolen")) {
      revoke("stolen");
      Desk.provision(directory, "--node later");
      long newKey = desk.settings("later").keysInForce().get(0).fingerprint();
      assertNotEquals(newKey, desk.settings("gw").keysInForce().get(0).fingerprint());

      desk.start("gw");
      desk.ask("gw", "apply --timeout 1ms " + directory.resolve("order"));

      Await.until(
          "the new key", () -> desk.settings("gw").keysInForce().get(0).fingerprint() == newKey);
    }
  }

  @Test
  void aGatewayRefusesWhatIsNoOrderOfItsOwner() throws IOException {
    try (Desk desk = new Desk(directory.resolve("other"), "--gateway gw")) {
      Desk.provision(directory, "--gateway gw --node a");
      revoke("a");
      desk.start("gw");

      assertRefused(desk.ask("gw", "apply " + directory.resolve("order")), "another network");
      assertRefused(desk.ask("gw", "apply " + directory.resolve("names.toml")), "not an order");
      assertRefused(desk.ask("gw", "apply " + directory.resolve("missing")), "missing");
    }
  }
}
