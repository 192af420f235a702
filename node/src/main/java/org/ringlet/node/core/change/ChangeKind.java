package org.ringlet.node.core.change;

import java.util.Locale;
import java.util.Optional;
import org.ringlet.node.core.order.OrderFile;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** What an order changes. Each kind has its own rising numbers. */
public enum ChangeKind {
  SETTINGS,
  SOFTWARE;

  private static final ChangeKind[] ALL = values();

  /** Its number on the air is one more than its place here, since 0 is a revocation. */
  static ChangeKind read(WireReader in) {
    int number = in.u8();
    WireReader.require(number > 0, "a revocation");
    return WireReader.choice(ALL, number - 1);
  }

  /** Empty for a revocation, and for whatever is no order that this release knows. */
  public static Optional<ChangeKind> ofFile(byte[] orderFile) {
    int number = OrderFile.kindOf(orderFile);
    return number > 0 && number <= ALL.length ? Optional.of(ALL[number - 1]) : Optional.empty();
  }

  WireWriter write(WireWriter out) {
    return out.u8(ordinal() + 1);
  }

  /** Its name in files and messages. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
