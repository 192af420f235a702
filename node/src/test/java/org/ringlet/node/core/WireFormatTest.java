package org.ringlet.node.core;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.stream.Collectors;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.api.Test;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.link.Frame;
import org.ringlet.node.core.paths.Rules;
import org.ringlet.node.core.route.Envelope;
import org.ringlet.node.core.wire.Age;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** Pins what other releases rely on. If one of these must change, so must the frame's version. */
class WireFormatTest {
  private static void assertNumbered(String names, Enum<?>[] constants) {
    assertEquals(names, Arrays.stream(constants).map(Enum::name).collect(Collectors.joining(" ")));
  }

  @Test
  void constantsKeepTheirNumbers() {
    assertNumbered("BEACON HELLO DATA ACK", Frame.Type.values());
    assertNumbered(
        "STATE DUPLICATE UPLINK READING RECEIPT FLOW FLOW_ERROR ENVELOPE GROUP WIDEST STREAM",
        Kind.values());
    assertNumbered(
        "OPEN OPENED DEAD_END NOTIFY_LEFT NOTIFY_RIGHT ADOPTED TEAR_DOWN BROKEN TWIN",
        Envelope.Type.values());
    assertNumbered("ISOLATED CORRECT BROADCAST FEEDBACK", Rules.Status.values());
    assertNumbered("CLOSED REFUSED NO_LISTENER LOST", ReservedStream.Reason.values());
    assertNumbered("CONNECTED REPAIRING ISOLATED", NodeState.Status.values());
  }

  /** Built from docs/wire-format.md with the JDK's HMAC and Scandium's CCM, not with our code. */
  @Test
  void aDataFrameIsAsDocumented() throws GeneralSecurityException {
    HexFormat hex = HexFormat.of();
    byte[] secret = new byte[32];
    Mac hmac = Mac.getInstance("HmacSHA256");
    hmac.init(new SecretKeySpec(secret, "HmacSHA256"));
    hmac.update("ringlet sender key 1".getBytes(StandardCharsets.US_ASCII));
    byte[] derived = hmac.doFinal(hex.parseHex("9f3a01c2" + "0000000000000063" + "01"));
    String header = "33" + "9f3a01c2" + "2a" + "0005";
    byte[] sealed =
        org.eclipse.californium.scandium.dtls.cipher.CCMBlockCipher.encrypt(
            new SecretKeySpec(derived, 0, 16, "AES"),
            hex.parseHex("02" + "000000000000004d" + "00010005"),
            hex.parseHex(header),
            new byte[] {1, 2, 3},
            8);

    byte[] frame =
        new Frame(Frame.Type.DATA, 3, 0x9f3a01c2, 0, 0x10005, 42)
            .seal(new NetworkKey(3, secret).senderCipher(0x9f3a01c2, 99), 77, new byte[] {1, 2, 3});

    assertEquals(header + hex.formatHex(sealed), hex.formatHex(frame));
  }

  @Property(seed = "1")
  void varintsReadBack(@ForAll @IntRange(min = 0) int value) {
    assertEquals(value, new WireReader(new WireWriter().varint(value).toBytes()).varint());
  }

  @Property(seed = "1")
  void anAgeIsCloseAndSurvivesBeingPassedOn(@ForAll @LongRange(max = 30_000_000_000L) long us) {
    int code = Age.encode(us);
    assertEquals((double) us, (double) Age.decodeUs(code), Math.max(31_250, (double) us / 32));
    assertEquals(code, Age.encode(Age.decodeUs(code)));
  }
}
