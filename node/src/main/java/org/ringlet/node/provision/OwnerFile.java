package org.ringlet.node.provision;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.ringlet.node.config.SecretFile;
import org.ringlet.node.core.crypto.Hkdf;
import org.ringlet.node.owner.Owner;

/** Reads and writes the owner's key, which stays in the network's folder. */
final class OwnerFile {
  static final String NAME = "owner.keys";

  private static final String HEADER = "ringlet-owner 1";

  private OwnerFile() {}

  /** Empty for a network from before identities. */
  static Optional<Owner> read(Path directory) {
    if (Files.notExists(directory.resolve(NAME))) {
      return Optional.empty();
    }
    SecretFile file = SecretFile.read(directory.resolve(NAME), HEADER);
    return Optional.of(
        new Owner(
            file.one("secret").bytes(1, Hkdf.BYTES),
            file.one("order").number(1),
            file.one("generation").number(1),
            file.addresses("known"),
            file.addresses("revoked"),
            file.addresses("unprotected"),
            file.all("retired").map(line -> line.key(1)).toList()));
  }

  static void write(Path directory, Owner owner) throws IOException {
    PrivateFiles.writeSecret(
        directory.resolve(NAME),
        new SecretFile.Builder(
                HEADER,
                "Secret: whoever holds this owns the network. Back it up, and put it on no board.")
            .bytes("secret", owner.secret())
            .line("order", owner.order())
            .line("generation", owner.generation())
            .addresses("known", owner.wellKnown())
            .addresses("revoked", owner.revoked())
            .addresses("unprotected", owner.unprotected())
            .keys("retired", owner.retired())
            .text());
  }
}
