package org.ringlet.gateway.broker;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.util.Map;
import java.util.UUID;
import org.ringlet.gateway.config.TlsIdentity;

/** Artemis takes a key only from a file. This one's password is random, and only in memory. */
final class KeyStoreFile implements AutoCloseable {
  private final Path file;
  private final String password = UUID.randomUUID().toString();

  private KeyStoreFile(Path file) {
    this.file = file;
  }

  static KeyStoreFile of(TlsIdentity identity) throws IOException {
    KeyStoreFile keys = new KeyStoreFile(Files.createTempFile("ringlet-broker", ".p12"));
    char[] password = keys.password.toCharArray();
    try (OutputStream out = Files.newOutputStream(keys.file)) {
      identity.keyStore(password).store(out, password);
    } catch (GeneralSecurityException | IOException e) {
      keys.close();
      throw new IOException("the MQTT broker cannot use its certificate: " + e.getMessage(), e);
    }
    return keys;
  }

  Map<String, Object> acceptorSettings() {
    return Map.of(
        "sslEnabled",
        true,
        "keyStoreType",
        "PKCS12",
        "keyStorePath",
        file.toString(),
        "keyStorePassword",
        password);
  }

  @Override
  public void close() throws IOException {
    Files.deleteIfExists(file);
  }
}
