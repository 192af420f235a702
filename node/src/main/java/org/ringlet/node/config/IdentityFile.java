package org.ringlet.node.config;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.crypto.Curves;
import org.ringlet.node.core.crypto.Hkdf;
import org.ringlet.node.core.trust.Certificate;
import org.ringlet.node.core.trust.Identity;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;
import org.ringlet.node.text.BadInputException;

/** Reads and writes a node's {@value NodeFolder#IDENTITY}. */
public final class IdentityFile {
  private static final String HEADER = "ringlet-identity 1";

  private IdentityFile() {}

  /** Empty for a folder from before identities. Reading it loads no elliptic curve. */
  static Optional<Identity> read(Path path, Names.Member node) throws IOException {
    if (Files.notExists(path)) {
      return Optional.empty();
    }
    SecretFile file = SecretFile.read(path, HEADER);
    SecretFile.requirePrivate(path);
    Certificate own = certificate(file.one("certificate"));
    boolean gateway = file.all("gateways").findAny().isPresent();
    if (own.address != node.address().value() || gateway != node.gateway()) {
      throw new BadInputException(
          path.toString(),
          0,
          "is the identity of the %s %s, and %s describes the %s %s; provision a new node for another address or role"
              .formatted(
                  role(gateway),
                  new Address(own.address),
                  NodeFolder.CONFIG,
                  role(node.gateway()),
                  node.address()));
    }
    Identity.Certificates certificates =
        new Identity.Certificates(
            file.one("owner").bytes(1, Curves.KEY_BYTES),
            own,
            file.all("known").map(IdentityFile::certificate).toList());
    return Optional.of(
        new Identity(
            file.one("seed").bytes(1, Hkdf.BYTES),
            file.one(gateway ? "gateways" : "readings").bytes(1, Hkdf.BYTES),
            () -> certificates,
            file.one("order").number(1),
            Set.copyOf(file.addresses("revoked")),
            Set.copyOf(file.addresses("unprotected")),
            file.all("retired").map(line -> line.key(1)).toList()));
  }

  private static String role(boolean gateway) {
    return gateway ? "gateway" : "node";
  }

  private static Certificate certificate(SecretFile.Line line) {
    try {
      return Certificate.read(new WireReader(line.bytes(1, Certificate.BYTES)));
    } catch (MalformedException e) {
      throw line.error("this is not a certificate");
    }
  }

  public static String text(Identity identity, boolean gateway) {
    Identity.Certificates certificates = identity.certificates().get();
    SecretFile.Builder out =
        new SecretFile.Builder(
                HEADER, "Secret: whoever holds this can act as this node, until it is revoked.")
            .bytes("seed", identity.seed())
            .bytes(gateway ? "gateways" : "readings", identity.readingSecret())
            .bytes("owner", certificates.ownerKey())
            .bytes("certificate", certificates.own().write(new WireWriter()).toBytes());
    certificates
        .wellKnown()
        .forEach(each -> out.bytes("known", each.write(new WireWriter()).toBytes()));
    return out.line("order", identity.order())
        .addresses("revoked", identity.revoked())
        .addresses("unprotected", identity.unprotected())
        .keys("retired", identity.retired())
        .text();
  }
}
